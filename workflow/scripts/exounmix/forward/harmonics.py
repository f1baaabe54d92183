"""Real spherical harmonics. The zonal ones are listed first, then the pairs (cos mφ, sin mφ)."""

from functools import cache

import numpy as np
from scipy.special import sph_harm_y_all

RINGS = 48  # The Gauss–Legendre grid has this many rings of latitude.


def pair_indices(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the degree l and the order m of each pair."""
    below, order = np.tril_indices(degree)
    return below + 1, order + 1


def degrees_to(degree: int) -> np.ndarray:
    """Return the degree l of each harmonic up to ``degree``."""
    return np.append(np.arange(degree + 1), np.repeat(pair_indices(degree)[0], 2))


def real_harmonics(points: np.ndarray, degree: int) -> np.ndarray:
    """Evaluate the orthonormal harmonics (point × harmonic) at these unit vectors."""
    x, y, z = points.T
    values = sph_harm_y_all(degree, degree, np.arccos(np.clip(z, -1, 1)), np.arctan2(y, x))
    pairs = np.ascontiguousarray(np.sqrt(2) * values[pair_indices(degree)].T)
    return np.hstack([values[:, 0].real.T, pairs.view(float)])


@cache
def quadrature(rings: int = RINGS) -> tuple[np.ndarray, np.ndarray]:
    """Return the unit vectors of a Gauss–Legendre grid on the sphere, and their solid angles."""
    z, weights = np.polynomial.legendre.leggauss(rings)
    ring = np.outer(np.sqrt(1 - z**2), np.exp(1j * np.pi * np.arange(2 * rings) / rings)).ravel()
    points = np.column_stack([ring.real, ring.imag, np.repeat(z, 2 * rings)])
    return points, np.repeat(weights, 2 * rings) * np.pi / rings
