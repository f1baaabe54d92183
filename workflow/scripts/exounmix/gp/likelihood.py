"""The marginal likelihood of a light curve, with a Gaussian map integrated out.

Let the data be y = B a + ε, where the columns of B are the light curves of the map's basis
functions, the coefficients a are standard normal, and the noise ε has the covariance Σ. With
G = I + BᵀΣ⁻¹B and b = BᵀΣ⁻¹y, the most probable coefficients are G⁻¹ b, and

    log p(y) = −½ (yᵀΣ⁻¹y − bᵀG⁻¹b + log det G + log det Σ) + constant

(Rasmussen and Williams 2006, sections 2.1 and 5.4).
"""

import numpy as np
from scipy.linalg import cho_solve

from exounmix.solvers.covariance import Basis, Covariance


class MarginalLikelihood:
    """The marginal likelihood, from the inner products of the data and the basis functions.

    Any leading axes hold a stack of independent problems, and the arrays may be complex.

    Parameters
    ----------
    gram : ndarray, shape (..., n_functions, n_functions)
        BᵀΣ⁻¹B.
    overlaps : ndarray, shape (..., n_functions, n_series)
        BᵀΣ⁻¹y, for one or more series of data, each of which has its own coefficients.
    squares : ndarray, shape (n_series, n_series)
        yᵀΣ⁻¹y.
    """

    def __init__(self, gram: np.ndarray, overlaps: np.ndarray, squares: np.ndarray) -> None:
        size, self._series = overlaps.shape[-2:]
        # Bordering G with b makes one batched Cholesky factorisation do the triangular solve too.
        # The corner only has to keep the bordered matrix positive definite.
        bordered = np.zeros((*gram.shape[:-2], *2 * [size + self._series]), gram.dtype)
        bordered[..., :size, :size] = gram + np.eye(size)
        bordered[..., size:, :size] = overlaps.conj().mT
        bordered[..., size:, size:] = 2 * squares + np.eye(self._series)
        self._root, solved = np.split(np.linalg.cholesky(bordered)[..., :size], [size], axis=-2)
        self._scatter = squares - solved @ solved.conj().mT
        self._log_volume = np.log(self._root.diagonal(axis1=-2, axis2=-1).real).sum(axis=-1)

    @property
    def log_likelihood(self) -> np.ndarray:
        """The logarithm of p(y), without the term in log det Σ."""
        return -np.trace(self._scatter, axis1=-2, axis2=-1) / 2 - self._series * self._log_volume

    def profiled(self, count: int) -> np.ndarray:
        """Return the same, maximised over an unknown covariance between the series.

        That covariance multiplies both the noise and the prior. Each series has ``count`` values.
        """
        return -count / 2 * np.linalg.slogdet(self._scatter)[1] - self._series * self._log_volume

    def coefficients(self, overlaps: np.ndarray) -> np.ndarray:
        """Return the most probable coefficients, G⁻¹ b, for any data with these overlaps b."""
        return cho_solve((self._root, True), overlaps, check_finite=False)


def log_marginal_likelihood(noise: Covariance, basis: Basis, flux: np.ndarray) -> float:
    """Return log p(flux) for a light curve (time × band) from which the mean is subtracted."""
    alpha = noise.solve(flux)
    products = noise.gram(basis, basis), basis.overlaps(alpha)[:, None], np.sum(flux * alpha)
    return float(MarginalLikelihood(*products).log_likelihood - noise.log_determinant / 2)
