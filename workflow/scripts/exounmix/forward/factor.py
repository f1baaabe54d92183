"""The singular value decomposition of a kernel, from three passes over its blocks."""

import numpy as np
from scipy.linalg import qr, svd
from scipy.linalg.blas import dgemm

from exounmix.forward.kernel import Kernel

OVERSAMPLING = 32


def factor_kernel(
    kernel: Kernel, tolerance: float = 1e-5, max_rank: int = 512
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Compute the truncated singular value decomposition W ≈ left · diag(singular) · right.

    This is the randomised range finder of Halko, Martinsson and Tropp (2011) with one power
    iteration. It is exact when W has no more than ``max_rank`` rows or columns.

    Parameters
    ----------
    kernel : Kernel
        W, shape (n_times, n_pixels).
    tolerance : float
        Modes whose singular value is below this fraction of the largest are dropped.
    max_rank : int
        The largest number of modes to keep.

    Returns
    -------
    left : ndarray, shape (n_times, n_modes)
    singular : ndarray, shape (n_modes,)
        In decreasing order, and in the unit of W.
    right : ndarray, shape (n_modes, n_pixels)
    """
    times, pixels = kernel.shape
    width = min(times, pixels, max_rank + OVERSAMPLING)
    sketch = np.random.default_rng(0).standard_normal((times, width))
    basis = _row_space(kernel, sketch)
    if width < min(times, pixels):
        sketch = kernel.times(basis)
        del basis
        basis = _row_space(kernel, sketch)
    del sketch
    left, singular, turn = svd(kernel.times(basis), full_matrices=False, overwrite_a=True)
    rank = min(max_rank, int(np.sum(singular >= tolerance * singular[0])))
    return left[:, :rank], singular[:rank], turn[:rank] @ basis.T


def _row_space(kernel: Kernel, sketch: np.ndarray) -> np.ndarray:
    """Build an orthonormal basis for the columns of ``Wᵀ sketch``, in place."""
    total = np.zeros((kernel.shape[1], sketch.shape[1]), order="F")
    for span, block in kernel.blocks():
        total = dgemm(1.0, block.T, sketch[span], beta=1.0, c=total, overwrite_c=True)
    return qr(total, mode="economic", overwrite_a=True, check_finite=False)[0]
