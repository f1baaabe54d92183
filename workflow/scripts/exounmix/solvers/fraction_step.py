"""The compiled loops over pixels that ``fractional`` uses to update its area fractions."""

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.laplacian import Stencil, apply_laplacian
from exounmix.solvers.simd import LANES, descend, project


@compiled
def to_pixels(blocks: np.ndarray, modes: np.ndarray, pixels: np.ndarray) -> None:
    """Compute ``pixels = modes @ right`` in float32, for components that sum to zero."""
    pixels[:], rounded = 0, modes.astype(np.float32)
    for block in range(len(blocks)):
        for k in range(1, len(modes)):
            descend(blocks, block, pixels[k], rounded[k], np.float32(-1e30))
    for k in range(1, len(modes)):
        for j in range(pixels.shape[1]):
            pixels[0, j] -= pixels[k, j]


@compiled
def to_modes(blocks: np.ndarray, pixels: np.ndarray, modes: np.ndarray) -> None:
    """Compute ``modes = pixels @ rightᵀ`` in float32, for components that sum to zero."""
    partial = np.zeros((len(modes), modes.shape[1], LANES), dtype=np.float32)
    # Go backwards, to start with the blocks that ``to_pixels`` left in the cache.
    for block in range(len(blocks) - 1, -1, -1):
        for k in range(1, len(modes)):
            project(blocks, block, pixels[k], partial[k])
    modes[:] = 0
    for k in range(1, len(modes)):
        for i in range(modes.shape[1]):
            for lane in range(LANES):
                modes[k, i] += partial[k, i, lane]
            modes[0, i] -= modes[k, i]


@compiled
def step_fractions(
    stencil: Stencil,
    maps: np.ndarray,
    ahead: np.ndarray,
    pull: np.ndarray,
    tsv: float,
    mixing: float,
    change: np.ndarray,
) -> tuple[float, float]:
    """Take one projected gradient step from the extrapolated point y = maps + ahead, in place.

    Parameters
    ----------
    stencil : Stencil
        The graph Laplacian L. All maps here are in its order of pixels.
    maps : ndarray, shape (n_components, n_pixels)
        The area fractions. They are replaced by the projection onto the unit simplex of y + pull −
        2 tsv L y + 2 mixing y.
    ahead, pull : ndarray, shape (n_components, n_pixels)
        The momentum term, and the step size times the negative gradient of the data term.
    tsv, mixing : float
        The step size times the weights of the smoothness and purity penalties.
    change : ndarray, shape (n_components, n_pixels)
        Receives the change in ``maps``.

    Returns
    -------
    length : float
        The squared length of the step from y.
    agreement : float
        The step's inner product with the change. It is negative if the momentum has overshot.
    """
    count, pixels = maps.shape
    y, moved, cells = maps + ahead, np.empty_like(maps), np.empty(stencil.cells)
    for k in range(count):
        apply_laplacian(stencil, y[k], cells, moved[k])
        for j in range(pixels):
            moved[k, j] = (1 + 2 * mixing) * y[k, j] - 2 * tsv * moved[k, j] + pull[k, j]
    # Michelot's (1986) projection: raise a threshold until the entries above it sum to one.
    level, total, above = np.full(pixels, -1e30), np.empty(pixels), np.empty(pixels)
    for _ in range(count):
        total[:], above[:] = -1, 0
        for k in range(count):
            for j in range(pixels):
                kept = 1.0 if moved[k, j] > level[j] else 0.0
                total[j] += kept * moved[k, j]
                above[j] += kept
        np.divide(total, above, level)
    length = agreement = 0.0
    for k in range(count):
        for j in range(pixels):
            new = max(moved[k, j] - level[j], 0.0)
            length += (new - y[k, j]) ** 2
            agreement += (new - y[k, j]) * (new - maps[k, j])
            change[k, j] = new - maps[k, j]
            maps[k, j] = new
    return length, agreement
