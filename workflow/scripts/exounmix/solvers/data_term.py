"""½ χ² as a small dense quadratic, for spectra that are mixtures of a few fixed colours."""

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.covariance import Basis, Covariance


class DataTerm:
    """½ χ² = ½ mᵀ H m − gᵀ m + constant, with m = (mixtureᵀ modes).ravel().

    ``modes`` (component × mode) holds each map's amount of each of ``patterns.curves``, and
    ``mixture`` (component × colour) each spectrum's amount of each of ``patterns.colours``. It is
    exact for any covariance, and its cost does not depend on the number of times or bands.

    The *response* (component × colour × colour × mode) is H times each map in each colour. Being
    linear in the maps, it is carried through their steps rather than found anew.
    """

    def __init__(self, covariance: Covariance, patterns: Basis, weighted: np.ndarray) -> None:
        """``weighted`` is Σ⁻¹ times the flux."""
        self.hessian = covariance.gram(patterns, patterns)
        self.pull = patterns.overlaps(weighted).reshape(len(patterns.colours), -1)
        colours, rank = self.pull.shape
        self._by_mode = self.hessian.reshape(colours, rank, -1).swapaxes(0, 1).reshape(rank, -1)
        self._rounded = self._by_mode.astype(np.float32)
        self._stiffest: np.ndarray | None = None

    def response(self, modes: np.ndarray) -> np.ndarray:
        """The response to these maps."""
        return (modes @ self._by_mode).reshape(len(modes), -1, *self.pull.shape)

    def response_to_change(self, moved: np.ndarray) -> np.ndarray:
        """The same, in float32, for a small change whose components sum to zero."""
        return _response_to_change(self._rounded, moved).reshape(len(moved), -1, *self.pull.shape)

    def normal_equations(
        self, modes: np.ndarray, response: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The Hessian and the linear term in ``mixture.ravel()``, for these maps."""
        count, colours = response.shape[:2]
        hessian = (response.reshape(-1, modes.shape[1]) @ modes.T).reshape(-1, colours, count)
        return hessian.swapaxes(1, 2).reshape(count * colours, -1), (modes @ self.pull.T).ravel()

    def force(self, response: np.ndarray, mixture: np.ndarray) -> np.ndarray:
        """Minus the gradient in the modes."""
        met = mixture.ravel() @ response.reshape(mixture.size, -1)
        return mixture @ (self.pull - met.reshape(self.pull.shape))

    def curvature(self, mixture: np.ndarray) -> float:
        """The largest eigenvalue of the Hessian in the modes, by power steps from the last call."""
        vector, steps = self._stiffest, 1
        if vector is None:
            vector = np.random.default_rng(0).normal(size=(len(mixture), self.pull.shape[1]))
            steps = 20
        for _ in range(steps):
            image = mixture @ (self.hessian @ (mixture.T @ vector).ravel()).reshape(self.pull.shape)
            size = np.linalg.norm(image)
            if size == 0:
                return 0.0
            vector = image / size
        self._stiffest = vector
        return float(size)


@compiled
def _response_to_change(by_mode: np.ndarray, moved: np.ndarray) -> np.ndarray:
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
