"""Undo label switching: the surfaces are exchangeable, so the draws list them in any order."""

import numpy as np
from scipy.optimize import linear_sum_assignment

MAX_ITERATIONS = 40


def common_order(lights: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """Find, for each draw, the order in which its surfaces best match those of the other draws.

    The orders and the surfaces' means are improved in turn (Stephens 2000). The first pass uses
    the maps alone. The second adds the spectra, and measures distances in units of the scatter
    within a surface, so that whatever best separates the surfaces counts most.

    Parameters
    ----------
    lights : ndarray, shape (n_draws, n_components, n_modes)
        The light curve of each map, in the kernel's modes.
    spectra : ndarray, shape (n_draws, n_components, n_bands)

    Returns
    -------
    ndarray of int, shape (n_draws, n_components)
    """
    order = np.tile(np.arange(lights.shape[1]), (len(lights), 1))
    order = _relabel(lights, order, whiten=False, means=lights[-1])
    features = np.concatenate([lights, np.log(spectra)], axis=2)
    features /= features.std(axis=(0, 1)) + np.finfo(float).tiny
    return _relabel(features, order, whiten=True, means=_ordered(features, order).mean(axis=0))


def _relabel(points: np.ndarray, order: np.ndarray, whiten: bool, means: np.ndarray) -> np.ndarray:
    """Assign each draw's surfaces to the nearest means, and update those, until nothing changes."""
    for _ in range(MAX_ITERATIONS):
        if whiten:
            left = np.vstack(_ordered(points, order) - means)
            means = np.linalg.solve(left.T @ left + np.eye(left.shape[1]), means.T).T
        found = np.array([linear_sum_assignment(-one)[1] for one in means @ points.mT])
        if np.array_equal(found, order):
            break
        order, means = found, _ordered(points, found).mean(axis=0)
    return order


def _ordered(points: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Put each draw's surfaces in the given order."""
    return np.take_along_axis(points, order[:, :, None], axis=1)
