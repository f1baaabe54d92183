"""The likelihood of a spin, with the map integrated out, under a fixed model of the weather.

With D the whitened light curves of the map's harmonics in each fixed colour, y the whitened flux
and G = I + DᵀD, the most probable map is a = G⁻¹ Dᵀ y, and

    log likelihood = −½ (‖y − D a‖² + ‖a‖² + log det G) + constant
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import least_squares

from exounmix.forward.geometry import Spin
from exounmix.solvers.covariance import Patterns
from exounmix.solvers.weather import Cloudy
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.space import Space

NUDGE = 1e-5  # radians
MOST_STEPS = 15
BLOCKS = 24


class Noise(NamedTuple):
    """``departure`` is the flux less the mean spectrum's, and ``colours`` the fixed map's.

    ``distinct`` says whether any of those stands clear of the weather. ``evidence`` is the whole
    log likelihood, at the spin for which all this was fitted.
    """

    covariance: Cloudy
    departure: np.ndarray
    colours: np.ndarray
    cloudy: bool
    distinct: bool
    evidence: float


class _Solved(NamedTuple):
    value: float
    curves: np.ndarray
    design: np.ndarray
    factor: tuple[np.ndarray, bool]
    residual: np.ndarray  # the rows', and then the prior's


class Likelihood:
    """Call it with a spin."""

    def __init__(self, harmonics: Harmonics, noise: Noise, space: Space) -> None:
        self.harmonics, self.noise, self.space = harmonics, noise, space
        self._flux = noise.covariance.whitened(noise.departure[None])[:, 0]
        self._at = lru_cache(1)(lambda spin: self._solve(harmonics.curves(spin)))

    def __call__(self, spin: Spin) -> float:
        """The log likelihood."""
        return self._at(spin).value

    def without_features(self, spin: Spin) -> float:
        """The log likelihood if the map had only belts, which show no rotation."""
        return self._solve(self.harmonics.tilted(spin)[:, : self.harmonics.degree + 1]).value

    def polished(self, start: Spin) -> Spin:
        """The nearest peak, by Gauss–Newton steps. They leave out the slowly varying log det G."""

        def spin(step: np.ndarray) -> Spin:
            return self.space.moved(start, step)

        found = least_squares(
            lambda step: self._at(spin(step)).residual,
            np.zeros(self.space.size),
            lambda step: self._slopes(start, step),  # type: ignore[arg-type]
            x_scale=0.3,
            ftol=0.05 / len(self._flux),
            max_nfev=MOST_STEPS,
        )
        return spin(found.x)

    def curvature(self, spin: Spin) -> tuple[np.ndarray, float]:
        """The Gauss–Newton Hessian at a peak, and by how much it overstates what the data know.

        That is the scatter of the gradient between blocks of time, over the scatter expected.
        """
        slopes, rows = self._slopes(spin, np.zeros(self.space.size)), len(self._flux)
        hessian = slopes.T @ slopes + np.eye(self.space.size)  # no wider than a radian
        scores = slopes[:rows] * self._at(spin).residual[:rows, None]
        sums = np.array([block.sum(axis=0) for block in np.array_split(scores, BLOCKS)])
        return hessian, float(np.trace(np.linalg.solve(hessian, sums.T @ sums)) / len(hessian))

    def _solve(self, curves: np.ndarray) -> _Solved:
        design = self.noise.covariance.whitened(Patterns(self.noise.colours, curves))
        factor = cho_factor(design.T @ design + np.eye(design.shape[1]), check_finite=False)
        residual = _unexplained(design, factor, self._flux)
        value = -0.5 * residual @ residual - np.log(factor[0].diagonal()).sum()
        return _Solved(float(value), curves, design, factor, residual)

    def _slopes(self, start: Spin, step: np.ndarray) -> np.ndarray:
        """The residual's derivatives, as Kaufman (1975) approximates them."""
        here = self._at(self.space.moved(start, step))
        amounts, changes = here.residual[len(self._flux) :], []
        for nudge in NUDGE * np.eye(len(step)):
            change = self.harmonics.curves(self.space.moved(start, step + nudge)) - here.curves
            changes.append(Patterns(self.noise.colours, change / NUDGE).summed(amounts))
        rows = self.noise.covariance.whitened(np.array(changes))
        return -_unexplained(here.design, here.factor, rows)


def _unexplained(
    design: np.ndarray, factor: tuple[np.ndarray, bool], rows: np.ndarray
) -> np.ndarray:
    amounts = cho_solve(factor, design.T @ rows, check_finite=False)
    return np.concatenate([rows - design @ amounts, amounts])
