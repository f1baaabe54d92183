"""The light curve, reduced once to a few numbers for each of the kernel's modes in each band.

A map's light is linear in its amounts of the modes, so the log likelihood is a quadratic in the
table Z = Σ_k (spectrum k over the mean, less one) ⊗ (map k's amounts). Its size does not depend on
the number of times.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exounmix.gp.kalman import Weather
from exounmix.gp.terms import changing_cloud
from exounmix.sampling.prior import (
    NOT_MATT,
    PRIORS,
    SCATTER,
    colour_covariance,
    field_power,
    knots_of,
)
from exounmix.sampling.seas import Blink, Seas, no_blink
from exounmix.solvers.covariance import Basis, LowRankCovariance
from exounmix.solvers.problem import Problem

GROUP = 4  # the density takes the modes in fours
MOST_MODES, MOST_SAMPLED = 96, 64
TYPICAL = 0.3  # of a map's spread times its contrast
FAINT = 0.1  # a mode with less than this squared S/N is not sampled


class Likelihood(NamedTuple):
    """log L = overlaps · Z − ½ Z · gram · Z, where Z is knot × mode.

    ``modes`` are on the prior's grid, and a mode's ``strength`` is the size of its light curve.
    """

    gram: np.ndarray
    overlaps: np.ndarray
    modes: np.ndarray
    strength: np.ndarray
    knots: np.ndarray
    blink: Blink


@dataclass(frozen=True)
class Observed:
    """``noise`` is that of a cell of weight one.

    ``modes`` are the problem's first, summed over each pixel of the prior's grid, where the fields
    have these ``harmonics``.
    """

    problem: Problem
    noise: float
    microns: np.ndarray
    modes: np.ndarray
    harmonics: np.ndarray
    seas: Seas | None = None

    @cached_property
    def mean_spectrum(self) -> np.ndarray:
        """The uniform planet's, or its uncertainty in a band where that is more."""
        known = self.problem.uniform_curve**2 @ self.problem.weight
        return np.maximum(self.problem.mean_spectrum, self.noise / np.sqrt(known))

    @cached_property
    def covariance(self) -> LowRankCovariance:
        """The noise, the weather, and what the sampled maps leave out.

        That is the pixels' scatter, the modes that are not sampled, and the kernel's own error.
        """
        variance = SCATTER**2 * np.sum(self.modes**2, axis=1)
        variance[self._sampled :] += self._variance[self._sampled :]
        # A law other than Lambert's lights the weak modes as much as the strong ones.
        singular = self.problem.singular[: len(variance)]
        variance += (
            np.sum(self.modes[0] ** 2) * (NOT_MATT * self.cloudiness * singular[0] / singular) ** 2
        )
        root = np.linalg.cholesky(colour_covariance(knots_of(self.microns)[0]))
        detail = Basis(root.T @ self._patterns.colours, self._patterns.curves * np.sqrt(variance))
        return LowRankCovariance(self.problem.covariance(self.noise), detail)

    @property
    def cloudiness(self) -> float:
        """The changing cloud's share of the flux."""
        weather, uniform = self.problem.weather, self.problem.uniform_model
        size = self.noise * changing_cloud(weather) if isinstance(weather, Weather) else 0
        return float(size * np.sqrt(len(uniform)) / np.linalg.norm(uniform))

    def reduced(self) -> Likelihood:
        """All that a chain needs of the data."""
        count, (colours, curves) = self._sampled, self._patterns
        spare = -count % GROUP
        patterns = Basis(colours, np.pad(curves[:, :count], [(0, 0), (0, spare)]))
        left = self.problem.flux - np.outer(self.problem.uniform_curve, self.mean_spectrum)
        gram = self.covariance.gram(patterns, patterns)
        return Likelihood(
            (gram + gram.T).reshape(2 * (len(colours), count + spare)) / 2,
            patterns.overlaps(self.covariance.solve(left)).reshape(len(colours), -1),
            np.pad(self.modes[:count], [(0, spare), (0, 0)]),
            np.linalg.norm(patterns.curves, axis=0),
            knots_of(self.microns)[0],
            self.seas.reduced(self.covariance, patterns, left)
            if self.seas
            else no_blink(self.modes.shape[1], len(gram)),
        )

    @cached_property
    def _patterns(self) -> Basis:
        curves = (self.problem.left * self.problem.singular)[:, : len(self.modes)]
        return Basis(knots_of(self.microns)[1] * self.mean_spectrum, curves)

    @cached_property
    def _variance(self) -> np.ndarray:
        """Of each mode's amount, on a typical planet."""
        return TYPICAL**2 * (self.modes @ self.harmonics.T) ** 2 @ field_power(PRIORS.smoothness)

    @cached_property
    def _sampled(self) -> int:
        precision = self.problem.weight @ (self.mean_spectrum / self.noise) ** 2
        signal = precision @ self._patterns.curves**2 * self._variance
        return min(
            1 + int(np.flatnonzero(signal > FAINT).max(initial=GROUP)), MOST_SAMPLED, len(signal)
        )
