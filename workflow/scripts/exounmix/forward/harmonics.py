"""Real spherical harmonics: the zonal ones first, and then pairs (cos mφ, sin mφ)."""

import numpy as np
from scipy.special import sph_harm_y_all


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
