"""The exact Tikhonov maps for given spectra, by a semismooth Newton method on the dual problem.

This solves the map subproblem of Kuwata et al. (2022), equation D5, for all components at once. The
paper takes proximal gradient steps instead.

Let K be the kernel and Y the light curve, both in the basis of the kernel's modes. The minimum over
A ≥ 0 of ½‖Y − K Aᵀ X‖² + ½ λ ‖A‖² is at A = max(0, Z K) / λ, where Z = X Rᵀ and R is the residual.
The dual variable Z minimises the convex function

    ½ tr(Zᵀ G⁻¹ Z) − tr(Zᵀ G⁻¹ X Yᵀ) + ½ λ ‖A(Z)‖²,   G = X Xᵀ,

which has a few hundred unknowns for each component, however many pixels there are.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

MOST_STEPS = 200


class RidgeMaps:
    """The solver for the maps. It keeps parts of its Newton matrix from one call to the next."""

    def __init__(self, kernel: np.ndarray, ridge: float, components: int) -> None:
        """Take Kᵀ, shape (n_pixels, n_modes), the weight λ and the number of components."""
        self.kernel, self.ridge = kernel, ridge
        self._active = np.zeros((components, len(kernel)), dtype=bool)
        self._grams = np.zeros((components, kernel.shape[1], kernel.shape[1]))

    def solve(self, spectrum: np.ndarray, data: np.ndarray, dual: np.ndarray) -> np.ndarray:
        """Return the optimal Z, shape (n_components, n_modes), starting from the guess ``dual``."""
        inverse = np.linalg.inv(spectrum @ spectrum.T)
        projected = spectrum @ data.T
        field = dual @ self.kernel.T
        for _ in range(MOST_STEPS):
            smooth = inverse @ (dual - projected)
            gradient = smooth + np.maximum(field, 0) @ self.kernel / self.ridge
            self._factor(inverse, field > 0)
            step = -self.divide(gradient[None])[0]
            change = step @ self.kernel.T
            if np.array_equal(field + change > 0, self._active):
                return dual + step
            length = self._length(field, change, np.vdot(step, smooth), step * (inverse @ step))
            dual, field = dual + length * step, field + length * change
            if np.abs(change).max() <= 1e-9 * field.max():
                break
        return dual

    def maps(self, dual: np.ndarray) -> np.ndarray:
        """Return the maps A(Z), shape (n_components, n_pixels)."""
        return np.maximum(dual @ self.kernel.T, 0) / self.ridge

    def divide(self, vectors: np.ndarray) -> np.ndarray:
        """Apply the last Newton matrix's inverse to each of a stack of arrays shaped like Z."""
        flat = vectors.reshape(len(vectors), -1).T
        return cho_solve(self._cholesky, flat, check_finite=False).T.reshape(vectors.shape)

    def _factor(self, inverse: np.ndarray, active: np.ndarray) -> None:
        """Update and factorise the Newton matrix for the pixels that are ``active`` (positive)."""
        count, rank = self._grams.shape[:2]
        matrix = np.zeros((count, rank, count, rank))
        diagonal = np.arange(rank)
        matrix[:, diagonal, :, diagonal] = inverse
        for k, (now, before) in enumerate(zip(active, self._active, strict=True)):
            joined, left = self.kernel[now & ~before], self.kernel[before & ~now]
            self._grams[k] += (joined.T @ joined - left.T @ left) / self.ridge
            matrix[k, :, k] += self._grams[k]
        self._active = active
        square = matrix.reshape(count * rank, -1).T
        self._cholesky = cho_factor(square, lower=True, overwrite_a=True, check_finite=False)

    def _length(
        self, field: np.ndarray, change: np.ndarray, slope: float, curvature: np.ndarray
    ) -> float:
        """Find the minimum along the step, up to its full length, by bisecting the derivative."""
        second, low, high = curvature.sum(), 0.0, 1.0
        for _ in range(20):
            middle = (low + high) / 2
            kinks = np.vdot(np.maximum(field + middle * change, 0), change) / self.ridge
            low, high = (middle, high) if slope + middle * second + kinks < 0 else (low, middle)
        return high
