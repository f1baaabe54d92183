"""The inverse problem D = W A X of Kuwata et al. (2022), equation 11, as every solver takes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exounmix.solvers.covariance import CorrelatedNoise, Covariance, WhiteNoise


class Factors(NamedTuple):
    """The two factors that a fit seeks.

    Attributes
    ----------
    abundance : ndarray, shape (n_components, n_pixels)
        The maps in HEALPix RING order. This is the transpose of the paper's A.
    spectrum : ndarray, shape (n_components, n_bands)
        The endmember spectra X. A map times its spectrum has the unit of the flux over that of the
        kernel.
    """

    abundance: np.ndarray
    spectrum: np.ndarray


def weighted(flux: np.ndarray, error: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the flux with zeros in its gaps, and inverse-variance weights with a mean of one."""
    present = np.isfinite(flux)
    weight = present * 1.0
    if error is not None:
        weight[present] = (np.median(error[present]) / error[present]) ** 2
        weight /= weight[present].mean()
    return np.where(present, flux, 0.0), weight


@dataclass(frozen=True)
class Problem:
    """A light curve D and its kernel W = left · diag(singular) · right. See ``from_flux``.

    Parameters
    ----------
    flux : ndarray, shape (n_times, n_bands)
        The light curve, in any unit. It must be finite even where a measurement is missing.
    weight : ndarray, shape (n_times, n_bands)
        The inverse variance of each measurement, up to a constant factor. Zero marks a gap.
    left : ndarray, shape (n_times, n_modes)
    singular : ndarray, shape (n_modes,)
    right : ndarray, shape (n_modes, n_pixels)
        The singular value decomposition of W, from ``forward.factor.factor_kernel``.
    tiles : ndarray, shape (12, nside + 2, nside + 2)
        The pixels' neighbours, from ``forward.sphere.face_tiles``.
    weather : CorrelatedNoise, optional
        Further noise from clouds, in units of the white noise at weight one. ``fractional`` and
        ``posterior`` use it, and the paper's solvers ignore it.
    """

    flux: np.ndarray
    weight: np.ndarray
    left: np.ndarray
    singular: np.ndarray
    right: np.ndarray
    tiles: np.ndarray
    weather: CorrelatedNoise | None = None

    @classmethod
    def from_flux(
        cls,
        flux: np.ndarray,
        kernel: tuple[np.ndarray, np.ndarray, np.ndarray],
        tiles: np.ndarray,
        error: np.ndarray | None = None,
    ) -> "Problem":
        """Build a problem from a light curve that may have gaps and uncertainties.

        Parameters
        ----------
        flux : ndarray, shape (n_times, n_bands)
            The light curve in any unit, with NaN where a measurement is missing.
        kernel : tuple of ndarray
            The result of ``forward.factor.factor_kernel``.
        tiles : ndarray, shape (12, nside + 2, nside + 2)
            The result of ``forward.sphere.face_tiles``.
        error : ndarray, shape (n_times, n_bands), optional
            The standard deviation of each measurement. Only their ratios are used.

        Returns
        -------
        Problem
            Its weights have a mean of one over the measurements that are present.
        """
        return cls(*weighted(flux, error), *kernel, tiles)

    def covariance(self, noise: float) -> Covariance:
        """Return the covariance of the measurements, given the white noise at weight one."""
        if self.weather is None:
            return WhiteNoise(self.weight / noise**2)
        return self.weather.scaled(noise).covariance(self.weight / noise**2)

    def rank(self, tolerance: float) -> int:
        """Count the kernel's modes whose singular value reaches this fraction of the largest."""
        return int(np.sum(self.singular >= tolerance * self.singular[0]))

    def model(self, factors: Factors) -> np.ndarray:
        """Return the model light curve W A X (equation 11), shape (n_times, n_bands)."""
        modes = self.singular[:, None] * (self.right @ factors.abundance.T)
        return self.left @ modes @ factors.spectrum

    def misfit(self, model: np.ndarray) -> float:
        """Return the data term ½‖D − model‖² of equation 12, with each measurement weighted."""
        return 0.5 * float(np.sum(self.weight * (self.flux - model) ** 2))

    def mean_residual(self, model: np.ndarray) -> float:
        """Return the root-mean-square residual over the mean flux (equation E1), both weighted."""
        total = self.weight.sum()
        return float(np.sqrt(2 * self.misfit(model) * total) / np.sum(self.weight * self.flux))

    @cached_property
    def uniform_curve(self) -> np.ndarray:
        """The light curve of a map of ones, shape (n_times,), which is the kernel's row sums."""
        return self.left @ (self.singular * self.right.sum(axis=1))

    @cached_property
    def mean_spectrum(self) -> np.ndarray:
        """The spectrum of the uniform planet that fits best, shape (n_bands,)."""
        curve = self.uniform_curve
        return curve @ (self.weight * self.flux) / np.maximum(curve**2 @ self.weight, 1e-300)

    @property
    def uniform_model(self) -> np.ndarray:
        """The light curve of the uniform planet that fits best, shape (n_times, n_bands)."""
        return np.outer(self.uniform_curve, self.mean_spectrum)


class Reduced:
    """The problem in the basis of the kernel's leading singular vectors, where W is diagonal.

    The data term becomes ½‖target − singular · (right Aᵀ) (X · gain)‖² plus a constant, where
    ``gain`` is the square root of each band's weight. This is exact when the weights are a factor
    for each time multiplied by a factor for each band. Otherwise it is an upper bound that touches
    the true term at the current model, so lowering it lowers the true term, and both have the same
    stationary points.

    Parameters
    ----------
    problem : Problem
        The full problem.
    tolerance : float
        Modes whose singular value is below this fraction of the largest are left out.
    """

    def __init__(self, problem: Problem, tolerance: float) -> None:
        self.tolerance = tolerance
        rank = problem.rank(tolerance)
        self.left = np.ascontiguousarray(problem.left[:, :rank])
        self.singular, self.right = problem.singular[:rank], problem.right[:rank]
        by_band = np.array([np.median(w[w > 0]) if w.any() else 1 for w in problem.weight.T])
        by_time = (problem.weight / by_band).max(axis=1)
        if np.any(by_time != 1):
            weighted = np.sqrt(by_time)[:, None] * self.left * self.singular
            left, singular, turn = np.linalg.svd(weighted, full_matrices=False)
            kept = singular > 1e-8 * singular[0]
            self.left, self.singular = left[:, kept], singular[kept]
            self.right = turn[kept] @ self.right
        bound = np.outer(by_time, by_band)
        self.gain = np.sqrt(by_band)
        self._flux = np.sqrt(bound) * problem.flux
        self._slack = np.where(bound > 0, 1 - problem.weight / np.where(bound > 0, bound, 1), 0)
        self._exact = self._slack.max() < 1e-12
        self._target = self.left.T @ self._flux

    def curves(self, abundance: np.ndarray) -> np.ndarray:
        """Return W a for each map, shape (n_components, n_modes)."""
        return abundance @ self.right.T * self.singular

    def data(self, curves: np.ndarray, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the weighted data at this model, shapes (n_times, n_bands), (n_modes, n_bands)."""
        if self._exact:
            return self._flux, self._target
        model = self.left @ curves.T @ (spectrum * self.gain)
        filled = self._flux + self._slack * (model - self._flux)
        return filled, self.left.T @ filled
