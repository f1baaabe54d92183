"""The volume penalty and the spectrum update, which the paper's three solvers share."""

import numpy as np
from scipy.optimize import nnls

from exounmix.solvers.problem import Factors


class DegenerateError(Exception):
    """The fit cannot go on: a component has vanished, or the spectra are linearly dependent."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


def volume(spectrum: np.ndarray) -> float:
    """Return det(X Xᵀ), the volume penalty of Kuwata et al. (2022), section 2.2, equation 14.

    It is computed from singular values, so that rounding never makes it negative.

    Parameters
    ----------
    spectrum : ndarray, shape (n_components, n_bands)
        The endmember spectra X. The result has their unit to the power 2 n_components.
    """
    return float(np.prod(np.linalg.svd(spectrum, compute_uv=False) ** 2))


def normalised_volume(spectrum: np.ndarray) -> float:
    """Return the dimensionless volume of spectra that each sum to one (equation E2).

    Parameters
    ----------
    spectrum : ndarray, shape (n_components, n_bands)
        The endmember spectra X, in any unit.
    """
    return volume(spectrum / np.maximum(spectrum.sum(axis=1, keepdims=True), 1e-300))


def checked(factors: Factors, thinnest: float = 1e-10) -> Factors:
    """Return the factors, or raise ``DegenerateError`` if a component is empty or redundant."""
    norms = np.linalg.norm(factors.spectrum, axis=1)
    sizes = np.linalg.norm(factors.abundance, axis=1) * norms
    if not np.all(np.isfinite(sizes)) or sizes.min() <= 1e-12 * sizes.max():
        raise DegenerateError("collapsed")
    if np.linalg.svd(factors.spectrum / norms[:, None], compute_uv=False)[-1] < thinnest:
        raise DegenerateError("singular")
    return factors


def update_spectrum(
    k: int,
    spectrum: np.ndarray,
    curves: np.ndarray,
    target: np.ndarray,
    gain: np.ndarray,
    lambda_x: float,
) -> np.ndarray:
    """Update one spectrum x_k: Kuwata et al. (2022), section 3.1, equations 33 to 35.

    This minimises ½‖D − W A X‖² + ½ λ_X det(X Xᵀ) over x_k ≥ 0. The determinant is that of the
    other spectra times the squared distance of x_k from their span, so the problem is a small
    non-negative least-squares one. It is solved exactly, which gives the limit of the paper's
    iteration (equations 36 and 37).

    Parameters
    ----------
    k : int
        The component to update.
    spectrum : ndarray, shape (n_components, n_bands)
        The current spectra X.
    curves : ndarray, shape (n_components, n_modes)
        W a for each map, from ``Reduced.curves``.
    target : ndarray, shape (n_modes, n_bands)
        The weighted light curve D, from ``Reduced.data``.
    gain : ndarray, shape (n_bands,)
        The square root of each band's weight, which is one in the paper.
    lambda_x : float
        λ_X, the weight of the volume penalty.

    Returns
    -------
    ndarray, shape (n_bands,)
        The new x_k.
    """
    others = np.arange(len(spectrum)) != k
    size = np.linalg.norm(curves[k])
    if size == 0:
        raise DegenerateError("collapsed")
    projected = (curves[k] @ target - curves[others] @ curves[k] @ spectrum[others] * gain) / size
    _, spread, axes = np.linalg.svd(spectrum[others])
    outside = np.sqrt(lambda_x) * np.prod(spread) * axes[len(spread) :]
    design = np.vstack([outside, np.diag(size * gain)])
    found = nnls(
        design, np.concatenate([np.zeros(len(outside)), projected]), maxiter=30 * len(gain)
    )[0]
    if not found.any():
        raise DegenerateError("collapsed")
    return found
