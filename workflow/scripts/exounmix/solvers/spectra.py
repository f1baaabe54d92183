"""The determinant volume term, and the spectrum step that the paper's three methods share."""

import numpy as np
from scipy.optimize import nnls

from exounmix.solvers.problem import Factors


class DegenerateError(Exception):
    """The fit cannot go on: a component has vanished, or the spectra are linearly dependent."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


def volume(spectrum: np.ndarray) -> float:
    """det(X Xᵀ), from singular values, so that it is never negative."""
    return float(np.prod(np.linalg.svd(spectrum, compute_uv=False) ** 2))


def normalised_volume(spectrum: np.ndarray) -> float:
    """The volume once each spectrum sums to one."""
    return volume(spectrum / np.maximum(spectrum.sum(axis=1, keepdims=True), 1e-300))


def checked(factors: Factors, thinnest: float = 1e-10) -> Factors:
    """Raise ``DegenerateError`` unless each component has a map and a spectrum of its own."""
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
    """The exact minimiser over x_k ≥ 0 of ½‖target − curvesᵀ X·gain‖² + ½ λ_X det(X Xᵀ).

    The determinant is that of the other spectra times the squared distance of x_k from their
    span, so this is a small non-negative least-squares problem.
    """
    others = np.arange(len(spectrum)) != k
    size = np.linalg.norm(curves[k])
    if size == 0:
        raise DegenerateError("collapsed")
    pull = (curves[k] @ target - curves[others] @ curves[k] @ spectrum[others] * gain) / size
    _, spread, axes = np.linalg.svd(spectrum[others])
    outside = np.sqrt(lambda_x) * np.prod(spread) * axes[len(spread) :]
    design = np.vstack([outside, np.diag(size * gain)])
    found = nnls(design, np.concatenate([np.zeros(len(outside)), pull]), maxiter=30 * len(gain))[0]
    if not found.any():
        raise DegenerateError("collapsed")
    return found
