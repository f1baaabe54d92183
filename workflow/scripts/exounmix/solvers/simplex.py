"""The simplex of the spectra in ``fractional``: its log volume, and bounded least squares."""

import numpy as np
from scipy.optimize import nnls

from exounmix.solvers.compiled import compiled


def log_volume(colours: np.ndarray, thinnest: float) -> float:
    """Return ½ log det(I + C Cᵀ / δ²), the volume penalty of ``fractional``.

    Parameters
    ----------
    colours : ndarray, shape (n_components, n_bands)
        The spectra. C is these minus their mean over the components.
    thinnest : float
        δ, in the unit of the spectra. The simplex gains nothing by becoming thinner than this.
    """
    spread = np.linalg.svd(colours - colours.mean(axis=0), compute_uv=False)
    return float(0.5 * np.log1p((spread / thinnest) ** 2).sum())


@compiled
def add_volume_tangent(
    hessian: np.ndarray, near: np.ndarray, thinnest: float, weight: float
) -> None:
    """Add to ``hessian`` the quadratic upper bound on weight × ``log_volume`` at ``near``."""
    count, size = near.shape
    centring = np.eye(count) - 1 / count
    centred = centring @ near
    tangent = centring @ np.linalg.inv(centred @ centred.T + thinnest**2 * np.eye(count)) @ centring
    for k in range(count):
        for m in range(count):
            for i in range(size):
                hessian[k * size + i, m * size + i] += weight * tangent[k, m]


def bounded_mixture(
    hessian: np.ndarray, linear: np.ndarray, basis: np.ndarray, top: np.ndarray
) -> np.ndarray:
    """Minimise ½ zᵀ hessian z − linearᵀ z, with z = Z.ravel(), subject to 0 ≤ Z basis ≤ top.

    The bounds that the unconstrained minimum violates are imposed first, and then any that the
    result violates.
    """
    free = found = np.linalg.solve(hessian, linear).reshape(-1, len(basis))
    colours = free @ basis
    if colours.min() >= 0 and (colours <= top).all():
        return free
    shortfalls = np.stack([-colours, colours - top])
    imposed = np.zeros(shortfalls.shape, dtype=bool)
    while (crossed := np.stack([found @ basis < 0, found @ basis > top]) & ~imposed).any():
        imposed |= crossed
        side, row, band = np.nonzero(imposed)
        normals = np.zeros((len(row), *free.shape))
        normals[np.arange(len(row)), row] = (1 - 2 * side[:, None]) * basis.T[band]
        move = _least_move(hessian, normals.reshape(len(row), -1), shortfalls[imposed])
        found = free + move.reshape(free.shape)
    return found


def _least_move(hessian: np.ndarray, normals: np.ndarray, shortfall: np.ndarray) -> np.ndarray:
    """Minimise dᵀ hessian d subject to normals d ≥ shortfall (Lawson and Hanson 1974, ch. 23).

    The normals need not be independent.
    """
    root = np.linalg.cholesky(hessian)
    whitened = np.linalg.solve(root, normals.T)
    lengths = np.linalg.norm(whitened, axis=0)
    scale = np.max(shortfall / lengths)
    design = np.vstack([whitened, shortfall / scale]) / lengths
    goal = np.append(np.zeros(len(root)), 1.0)
    residual = design @ nnls(design, goal, maxiter=30 * len(lengths))[0] - goal
    return np.linalg.solve(root.T, -scale * residual[:-1] / residual[-1])
