"""The data term of ``fractional``, ½ χ², as a small dense quadratic form."""

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.covariance import Basis, Covariance


class DataTerm:
    """½ χ² = ½ mᵀ H m − gᵀ m + constant, with m = (mixtureᵀ modes).ravel().

    The spectra are confined to a few basis spectra, called colours. ``modes``, shape (n_components,
    n_modes), holds each map's coefficients on ``basis.curves``. ``mixture``, shape
    (n_components, n_colours), holds each spectrum's coefficients on ``basis.colours``. The form
    is exact for any covariance, and its cost does not depend on the number of times or bands.

    The *response*, shape (n_components, n_colours, n_colours, n_modes), is H times each map in each
    colour. It is linear in the maps, so the solver updates it instead of recomputing it.
    """

    def __init__(self, covariance: Covariance, basis: Basis, weighted: np.ndarray) -> None:
        """Build H and g. ``weighted`` is Σ⁻¹ times the flux, where Σ is the ``covariance``."""
        self.hessian = covariance.gram(basis, basis)
        self.linear = basis.overlaps(weighted).reshape(len(basis.colours), -1)
        colours, rank = self.linear.shape
        self._by_mode = self.hessian.reshape(colours, rank, -1).swapaxes(0, 1).reshape(rank, -1)
        self._rounded = self._by_mode.astype(np.float32)
        self._eigenvector: np.ndarray | None = None

    def response(self, modes: np.ndarray) -> np.ndarray:
        """Return the response to these maps."""
        return (modes @ self._by_mode).reshape(len(modes), -1, *self.linear.shape)

    def response_to_change(self, moved: np.ndarray) -> np.ndarray:
        """Return the response, in float32, to a small change whose components sum to zero."""
        return _response_to_change(self._rounded, moved).reshape(len(moved), -1, *self.linear.shape)

    def normal_equations(
        self, modes: np.ndarray, response: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the Hessian and the linear term in ``mixture.ravel()``, for these maps."""
        count, colours = response.shape[:2]
        hessian = (response.reshape(-1, modes.shape[1]) @ modes.T).reshape(-1, colours, count)
        return hessian.swapaxes(1, 2).reshape(count * colours, -1), (modes @ self.linear.T).ravel()

    def force(self, response: np.ndarray, mixture: np.ndarray) -> np.ndarray:
        """Return the negative gradient of ½ χ² with respect to the modes."""
        explained = mixture.ravel() @ response.reshape(mixture.size, -1)
        return mixture @ (self.linear - explained.reshape(self.linear.shape))

    def curvature(self, mixture: np.ndarray) -> float:
        """Estimate the Hessian's largest eigenvalue by power iteration, warm-started."""
        vector, steps = self._eigenvector, 1
        if vector is None:
            vector = np.random.default_rng(0).normal(size=(len(mixture), self.linear.shape[1]))
            steps = 20
        for _ in range(steps):
            image = mixture @ (self.hessian @ (mixture.T @ vector).ravel()).reshape(
                self.linear.shape
            )
            size = np.linalg.norm(image)
            if size == 0:
                return 0.0
            vector = image / size
        self._eigenvector = vector
        return float(size)


@compiled
def _response_to_change(by_mode: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """Compute the response for all components but the first, which is minus their sum."""
    found = np.zeros((len(moved), by_mode.shape[1]), dtype=np.float32)
    for mode in range(len(by_mode)):
        for k in range(1, len(moved)):
            amount = np.float32(moved[k, mode])
            for i in range(by_mode.shape[1]):
                found[k, i] += amount * by_mode[mode, i]
    for k in range(1, len(moved)):
        for i in range(by_mode.shape[1]):
            found[0, i] -= found[k, i]
    return found
