"""The posterior's likelihood, and its reduction to a form whose size is independent of time.

The light curve is linear in the table Z = Σ_k (x_k / x̄ − 1) ⊗ m_k, where x_k is the spectrum of
surface k, x̄ is the planet's mean spectrum, and m_k holds the coefficients of the kernel's modes
(its right singular vectors) in the surface's map. So the log likelihood is quadratic in Z, and the
data need to be read only once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exounmix.gp.clouds import cloud_amplitude
from exounmix.gp.glint import GlintModel
from exounmix.gp.kalman import GaussianProcess, rms
from exounmix.gp.maps import grid_harmonics, grid_modes
from exounmix.sampling.glint_likelihood import ReducedGlint, no_glint, reduce_glint
from exounmix.sampling.prior import (
    NON_LAMBERTIAN,
    SCATTER,
    colour_covariance,
    field_power,
    knots_of,
)
from exounmix.solvers.covariance import Basis, LowRankCovariance
from exounmix.solvers.problem import Problem

GROUP = 4  # The compiled density takes the modes in groups of four.
MAX_SAMPLED = 64  # At most this many modes are sampled. The rest are treated as Gaussian noise.
TYPICAL_CONTRAST = 0.3  # This is the typical r.m.s. variation of albedo over a planet, relatively.
MIN_SIGNAL = 0.1  # A mode whose expected squared S/N is lower than this is not sampled.


class ReducedLikelihood(NamedTuple):
    """The quadratic form log L = overlaps · Z − ½ Z · gram · Z, which is all that a chain needs.

    Attributes
    ----------
    gram : ndarray, shape (n_knots, n_modes, n_knots, n_modes)
    overlaps : ndarray, shape (n_knots, n_modes)
    modes : ndarray, shape (n_modes, n_pixels)
        The kernel's modes, on the grid of ``gp.maps``.
    strength : ndarray, shape (n_modes,)
        The norm of each mode's light curve.
    knots : ndarray, shape (n_knots,)
        The wavelengths at which the spectra are sampled, in µm.
    glint : ReducedGlint
        The further terms for glint.
    """

    gram: np.ndarray
    overlaps: np.ndarray
    modes: np.ndarray
    strength: np.ndarray
    knots: np.ndarray
    glint: ReducedGlint


@dataclass(frozen=True)
class FullLikelihood:
    """A light curve with its whole covariance.

    Attributes
    ----------
    problem : Problem
        The fluxes, their weights, the factored kernel and the cloud model.
    noise : float
        The white noise of a measurement with unit weight, in units of flux.
    microns : ndarray, shape (n_bands,)
        The wavelengths, in µm.
    glint : GlintModel, optional
        A user's own kernel has none.
    """

    problem: Problem
    noise: float
    microns: np.ndarray
    glint: GlintModel | None = None

    @cached_property
    def mean_spectrum(self) -> np.ndarray:
        """The spectrum of the best uniform planet, or its uncertainty where that is larger."""
        known = self.problem.uniform_curve**2 @ self.problem.weight
        return np.maximum(self.problem.mean_spectrum, self.noise / np.sqrt(known))

    @cached_property
    def covariance(self) -> LowRankCovariance:
        """The covariance of the white noise, the cloud, and what the sampled maps leave out.

        They leave out the pixels' scatter, the modes that are not sampled, and the kernel's error.
        """
        variance = SCATTER**2 * np.sum(self._modes**2, axis=1)
        variance[self._sampled :] += self._variance[self._sampled :]
        # Light that is not Lambertian falls on the weak modes as much as on the strong ones.
        singular, cloud = self.problem.singular[: len(variance)], self.problem.weather
        if isinstance(cloud, GaussianProcess):
            error = NON_LAMBERTIAN * self.noise * cloud_amplitude(cloud)
            error /= rms(self.problem.uniform_model)
            variance += np.sum(self._modes[0] ** 2) * (error * singular[0] / singular) ** 2
        root = np.linalg.cholesky(colour_covariance(knots_of(self.microns)[0]))
        detail = Basis(root.T @ self._basis.colours, self._basis.curves * np.sqrt(variance))
        return LowRankCovariance(self.problem.covariance(self.noise), detail)

    def reduced(self) -> ReducedLikelihood:
        """Reduce the likelihood to a quadratic form in the modes that are sampled."""
        count, (colours, curves) = self._sampled, self._basis
        spare = -count % GROUP
        basis = Basis(colours, np.pad(curves[:, :count], [(0, 0), (0, spare)]))
        departure = self.problem.flux - np.outer(self.problem.uniform_curve, self.mean_spectrum)
        gram = self.covariance.gram(basis, basis)
        return ReducedLikelihood(
            (gram + gram.T).reshape(2 * (len(colours), count + spare)) / 2,
            basis.overlaps(self.covariance.solve(departure)).reshape(len(colours), -1),
            np.pad(self._modes[:count], [(0, spare), (0, 0)]),
            np.linalg.norm(basis.curves, axis=0),
            knots_of(self.microns)[0],
            reduce_glint(self.glint, self.covariance, basis, departure)
            if self.glint
            else no_glint(self._modes.shape[1], len(gram)),
        )

    @cached_property
    def _modes(self) -> np.ndarray:
        """The kernel's leading modes, on the prior's grid."""
        return grid_modes(self.problem)

    @cached_property
    def _basis(self) -> Basis:
        """The light curve of each mode at each knot."""
        curves = (self.problem.left * self.problem.singular)[:, : len(self._modes)]
        return Basis(knots_of(self.microns)[1] * self.mean_spectrum, curves)

    @cached_property
    def _variance(self) -> np.ndarray:
        """The prior variance of each mode's coefficient, on a typical planet."""
        return TYPICAL_CONTRAST**2 * (self._modes @ grid_harmonics().T) ** 2 @ field_power()

    @cached_property
    def _sampled(self) -> int:
        """The number of modes that the data could constrain."""
        precision = self.problem.weight @ (self.mean_spectrum / self.noise) ** 2
        signal = precision @ self._basis.curves**2 * self._variance
        last = int(np.flatnonzero(signal > MIN_SIGNAL).max(initial=GROUP))
        return min(1 + last, MAX_SAMPLED, len(signal))
