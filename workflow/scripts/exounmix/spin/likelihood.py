"""The likelihood of a spin, with the map integrated out, under a fixed model of the weather.

With D the whitened light curves of the map's harmonics in each fixed colour, y the whitened flux
and G = I + DᵀD, the most probable map is a = G⁻¹ Dᵀ y, and

    log likelihood = −½ (‖y − D a‖² + ‖a‖² + log det G) + constant

Each map has one colour by Lambert's law, and another by the glint's. At crescent glint makes the
darkest surface the brightest, which a matt map could explain only by another axis.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import least_squares

from exounmix.forward.geometry import Spin
from exounmix.gp.kalman import KalmanCovariance
from exounmix.solvers.covariance import Basis
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.space import Space

NUDGE = 1e-5  # radians
MOST_STEPS = 15
BLOCKS = 24


class Noise(NamedTuple):
    """``departure`` is the flux less the mean spectrum's, and ``colours`` the fixed maps'.

    Those are law × map × band: Lambert's law, and then the glint's if there is any.
    ``evidence`` is the whole log likelihood, at the spin for which all this was fitted.
    ``unsteady`` is the share by which the features change with the seasons.
    """

    covariance: KalmanCovariance
    departure: np.ndarray
    colours: np.ndarray
    cloudy: bool
    evidence: float
    unsteady: float = 0


class _Solved(NamedTuple):
    value: float
    curves: list[np.ndarray]
    design: np.ndarray
    factor: tuple[np.ndarray, bool]
    residual: np.ndarray  # the rows', and then the prior's


class Likelihood:
    """Call it with a spin."""

    def __init__(self, harmonics: Harmonics, noise: Noise, space: Space) -> None:
        self.harmonics, self.noise, self.space = harmonics, noise, space
        self._flux = noise.covariance.whitened(noise.departure[None])[:, 0]
        self._laws = [harmonics] if len(noise.colours) == 1 else [harmonics, harmonics.glinting]
        self._at = lru_cache(1)(lambda spin: self._solve([law.curves(spin) for law in self._laws]))

    def __call__(self, spin: Spin) -> float:
        """The log likelihood."""
        return self._at(spin).value

    def with_prior(self, spin: Spin) -> float:
        """The log posterior, but for a constant."""
        return self(spin) + self.space.log_prior(spin)

    def without_features(self, spin: Spin) -> float:
        """The log likelihood if the map had only belts, which show no rotation."""
        return self._solve([law.tilted(spin)[:, : law.degree + 1] for law in self._laws]).value

    def polished(self, start: Spin) -> Spin:
        """The nearest peak, by Gauss–Newton steps. They leave out the slowly varying log det G."""

        def spin(step: np.ndarray) -> Spin:
            return self.space.moved(start, step)

        found = least_squares(
            lambda step: self._at(spin(step)).residual,
            np.zeros(self.space.size),
            lambda step: self._slopes(self.space, start, step),  # type: ignore[arg-type]
            x_scale=0.3,
            ftol=0.05 / len(self._flux),
            max_nfev=MOST_STEPS,
        )
        return spin(found.x)

    def tops(self, starts: list[Spin]) -> list[Spin]:
        """Each of these polished, from the best."""
        heights = ((self(top), top) for top in map(self.polished, starts))
        return [spin for _, spin in sorted(heights, reverse=True)]

    def curvature(self, spin: Spin) -> tuple[np.ndarray, float]:
        """The Gauss–Newton Hessian at a peak, and by how much it overstates what the data know.

        That is the scatter of the gradient between blocks of time, over the scatter expected.
        """
        space, rows = self.space, len(self._flux)
        unbounded = space if space.knows_period else replace(space, periods=(1e-9, np.inf))
        slopes = self._slopes(unbounded, spin, np.zeros(space.size))
        hessian = slopes.T @ slopes + np.diag(space.spreads**-2)
        scores = slopes[:rows] * self._at(spin).residual[:rows, None]
        sums = np.array([block.sum(axis=0) for block in np.array_split(scores, BLOCKS)])
        return hessian, float(np.trace(np.linalg.solve(hessian, sums.T @ sums)) / len(hessian))

    def _solve(self, curves: list[np.ndarray]) -> _Solved:
        design = self.noise.covariance.whitened(list(map(Basis, self.noise.colours, curves)))
        factor = cho_factor(design.T @ design + np.eye(design.shape[1]), check_finite=False)
        residual = _unexplained(design, factor, self._flux)
        value = -0.5 * residual @ residual - np.log(factor[0].diagonal()).sum()
        return _Solved(float(value), curves, design, factor, residual)

    def _slopes(self, space: Space, start: Spin, step: np.ndarray) -> np.ndarray:
        """The residual's derivatives, as Kaufman (1975) approximates them."""
        here = self._at(space.moved(start, step))
        amounts, changes = here.residual[len(self._flux) :], []
        for nudge in NUDGE * np.eye(len(step)):
            spin = space.moved(start, step + nudge)
            moved = np.subtract([law.curves(spin) for law in self._laws], here.curves) / NUDGE
            changes.append([one.summed(amounts) for one in map(Basis, self.noise.colours, moved)])
        rows = self.noise.covariance.whitened(np.sum(changes, axis=1))
        return -_unexplained(here.design, here.factor, rows)


def with_glint(colours: np.ndarray, glint: np.ndarray, band: int, likeness: float) -> np.ndarray:
    """``Noise.colours``, for glint of one colour whose map is so like the darkness in this band."""
    dark = -colours[:, band] / np.linalg.norm(colours[:, band])
    shares = np.append(likeness * dark, np.sqrt(1 - likeness**2))
    return np.array([np.pad(colours, [(0, 1), (0, 0)]), np.outer(shares, glint)])


def _unexplained(
    design: np.ndarray, factor: tuple[np.ndarray, bool], rows: np.ndarray
) -> np.ndarray:
    amounts = cho_solve(factor, design.T @ rows, check_finite=False)
    return np.concatenate([rows - design @ amounts, amounts])
