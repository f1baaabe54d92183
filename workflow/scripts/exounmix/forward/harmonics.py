"""Real spherical harmonics: the zonal ones first, and then pairs (cos mφ, sin mφ)."""

from functools import cache

import numpy as np
from scipy.special import sph_harm_y_all

from exounmix.forward.light import BRDF, Light

RINGS = 48  # of the Gauss–Legendre grid


def pair_indices(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """The degree l and the order m of each pair."""
    below, order = np.tril_indices(degree)
    return below + 1, order + 1


def degrees_to(degree: int) -> np.ndarray:
    """The degree l of each harmonic."""
    return np.append(np.arange(degree + 1), np.repeat(pair_indices(degree)[0], 2))


def real_harmonics(points: np.ndarray, degree: int) -> np.ndarray:
    """The orthonormal harmonics at these unit vectors (point × harmonic)."""
    x, y, z = points.T
    values = sph_harm_y_all(degree, degree, np.arccos(np.clip(z, -1, 1)), np.arctan2(y, x))
    pairs = np.ascontiguousarray(np.sqrt(2) * values[pair_indices(degree)].T)
    return np.hstack([values[:, 0].real.T, pairs.view(float)])


@cache
def quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors, and the area of each."""
    z, weights = np.polynomial.legendre.leggauss(RINGS)
    ring = np.outer(np.sqrt(1 - z**2), np.exp(1j * np.pi * np.arange(2 * RINGS) / RINGS)).ravel()
    points = np.column_stack([ring.real, ring.imag, np.repeat(z, 2 * RINGS)])
    return points, np.repeat(weights, 2 * RINGS) * np.pi / RINGS


def random_map_curves(light: Light, degree: int, law: BRDF) -> np.ndarray:
    """The light (time × harmonic) of a map whose power falls as 1 / l(l + 1), like the land's."""
    return light.kernel(quadrature()[0], law).times(_random_maps(degree))


@cache
def _random_maps(degree: int) -> np.ndarray:
    (points, areas), degrees = quadrature(), degrees_to(degree)
    sizes = 1 / np.sqrt(degrees * (degrees + 1) + 1.5)
    return areas[:, None] * real_harmonics(points, degree) * sizes
