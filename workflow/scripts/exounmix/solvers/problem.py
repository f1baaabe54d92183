"""The data and the factored kernel, in the form that every solver takes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exounmix.solvers.covariance import CorrelatedNoise, Covariance, WhiteNoise


class Factors(NamedTuple):
    """Maps (component × pixel) and spectra (component × band)."""

    abundance: np.ndarray
    spectrum: np.ndarray


def weighted(flux: np.ndarray, error: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The flux with zeros for its NaN, and weights that have a mean of one where it is present."""
    present = np.isfinite(flux)
    weight = present * 1.0
    if error is not None:
        weight[present] = (np.median(error[present]) / error[present]) ** 2
        weight /= weight[present].mean()
    return np.where(present, flux, 0.0), weight


@dataclass(frozen=True)
class Problem:
    """Find maps A and spectra X with ``flux ≈ W Aᵀ X``, where ``W = left · singular · right``.

    ``weight`` is each cell's inverse variance, in any unit. A cell of weight zero is missing,
    and its flux must be finite. ``tiles`` comes from ``forward.sphere.face_tiles``. ``weather`` is
    further noise, in units of the white noise at weight one. Only ``fractional`` heeds it.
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
        """A problem from fluxes with NaN in the gaps. Weights get a mean of one."""
        return cls(*weighted(flux, error), *kernel, tiles)

    def covariance(self, noise: float) -> Covariance:
        """Of the cells, given the white noise at weight one."""
        if self.weather is None:
            return WhiteNoise(self.weight / noise**2)
        return self.weather.scaled(noise).covariance(self.weight / noise**2)

    def rank(self, tolerance: float) -> int:
        """How many of the kernel's modes reach this share of the strongest."""
        return int(np.sum(self.singular >= tolerance * self.singular[0]))

    def model(self, factors: Factors) -> np.ndarray:
        """The light curve of these maps and spectra."""
        modes = self.singular[:, None] * (self.right @ factors.abundance.T)
        return self.left @ modes @ factors.spectrum

    def misfit(self, model: np.ndarray) -> float:
        """Half the weighted sum of squared residuals."""
        return 0.5 * float(np.sum(self.weight * (self.flux - model) ** 2))

    def mean_residual(self, model: np.ndarray) -> float:
        """The root-mean-square residual over the mean flux, both weighted."""
        total = self.weight.sum()
        return float(np.sqrt(2 * self.misfit(model) * total) / np.sum(self.weight * self.flux))

    @cached_property
    def uniform_curve(self) -> np.ndarray:
        """The light curve of a map of ones: the kernel's row sums."""
        return self.left @ (self.singular * self.right.sum(axis=1))

    @cached_property
    def mean_spectrum(self) -> np.ndarray:
        """The spectrum of the uniform planet that fits best."""
        curve = self.uniform_curve
        return curve @ (self.weight * self.flux) / np.maximum(curve**2 @ self.weight, 1e-300)

    @property
    def uniform_model(self) -> np.ndarray:
        """The light curve of that planet."""
        return np.outer(self.uniform_curve, self.mean_spectrum)


class Reduced:
    """The problem in the kernel's leading singular directions, where it is small and diagonal.

    The data term becomes ½‖target − singular · (right Aᵀ) (X · gain)‖² plus a constant. That is
    exact when the weights are a factor for each time multiplied by a factor for each band.
    Otherwise it is an upper bound that touches the true term at the current model, so lowering
    it lowers the true term, and both have the same stationary points.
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
        """W a for each map, in the reduced space (component × mode)."""
        return abundance @ self.right.T * self.singular

    def data(self, curves: np.ndarray, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted data at this model: by time, and reduced (mode × band)."""
        if self._exact:
            return self._flux, self._target
        model = self.left @ curves.T @ (spectrum * self.gain)
        filled = self._flux + self._slack * (model - self._flux)
        return filled, self.left.T @ filled
