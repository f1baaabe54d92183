"""The marginal likelihood of a spin, with the map integrated out and the cloud model held fixed.

Each random map has one colour in Lambertian light and another in glint. At crescent phase, glint
makes the darkest surface the brightest, which a Lambertian map could explain only by a wrong axis.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from exounmix.forward.geometry import Spin
from exounmix.gp.kalman import KalmanCovariance
from exounmix.gp.likelihood import MarginalLikelihood
from exounmix.solvers.covariance import Basis
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space

FINITE_STEP = 1e-5  # Derivatives are taken over this many radians.


class NoiseModel(NamedTuple):
    """The hyperparameters, as they were fitted at one spin.

    Attributes
    ----------
    covariance : KalmanCovariance
        The covariance of the white noise, the cloud and the slow trends.
    departure : ndarray, shape (n_times, n_bands)
        The flux minus that of the uniform planet.
    colours : ndarray, shape (n_brdfs, n_maps, n_bands)
        The static maps' colours in Lambertian light, and then in glint if there is any.
    cloudy : bool
        Whether cloud is detected.
    log_likelihood : float
        The whole log marginal likelihood at that spin, for the flux in its own unit.
    seasonal_fraction : float
        The fraction by which the map's features change with the seasons.
    covariance_at : callable, optional
        It gives the ``covariance`` with the same hyperparameters, for clouds with another spin.
    """

    covariance: KalmanCovariance
    departure: np.ndarray
    colours: np.ndarray
    cloudy: bool
    log_likelihood: float
    seasonal_fraction: float = 0
    covariance_at: Callable[[Spin], KalmanCovariance] | None = None


class _Solution(NamedTuple):
    """The linear problem for the map, at one spin."""

    curves: list[np.ndarray]
    design: np.ndarray
    marginal: MarginalLikelihood

    def residuals(self, rows: np.ndarray) -> np.ndarray:
        """Fit the map to whitened data, and return the residuals and then its coefficients."""
        coefficients = self.marginal.coefficients(self.design.T @ rows)
        return np.concatenate([rows - self.design @ coefficients, coefficients])


class SpinLikelihood:
    """The log marginal likelihood as a function of the spin, up to a constant."""

    def __init__(self, harmonics: Harmonics, noise: NoiseModel, space: Space) -> None:
        self.harmonics, self.noise, self.space = harmonics, noise, space
        self._flux = noise.covariance.whitened(noise.departure[None])[:, 0]
        self._brdfs = [harmonics] if len(noise.colours) == 1 else [harmonics, harmonics.glint]
        self._at = lru_cache(1)(lambda spin: self._solve([one.curves(spin) for one in self._brdfs]))
        self._value = cache(lambda spin: float(self._at(spin).marginal.log_likelihood))

    def __call__(self, spin: Spin) -> float:
        """Return the log likelihood."""
        return self._value(spin)

    def log_posterior(self, spin: Spin) -> float:
        """Return the log likelihood plus the log prior."""
        return self(spin) + self.space.log_prior(spin)

    def cloud_gain(self, spin: Spin) -> float:
        """Return what the log likelihood gains if the clouds rotate with this spin too."""
        if self.noise.covariance_at is None:
            return 0.0
        moved = self.noise._replace(covariance=self.noise.covariance_at(spin))
        volume = moved.covariance.log_determinant - self.noise.covariance.log_determinant
        return SpinLikelihood(self.harmonics, moved, self.space)(spin) - self(spin) - volume / 2

    def zonal(self, spin: Spin) -> float:
        """Return the log likelihood of a map of latitudinal bands, which shows no rotation."""
        bands = [one.tilted(spin)[:, : one.degree + 1] for one in self._brdfs]
        return float(self._solve(bands).marginal.log_likelihood)

    def local_maximum(self, start: Spin) -> Spin:
        """Climb by Gauss–Newton steps, which ignore the slowly varying log determinant."""
        found = least_squares(
            lambda step: self._at(self.space.moved(start, step)).residuals(self._flux),
            np.zeros(self.space.size),
            lambda step: self._jacobian(self.space, start, step),  # type: ignore[arg-type]
            x_scale=0.3,
            ftol=2 * SEARCH.least_step_gain / len(self._flux),
            max_nfev=SEARCH.optimiser_steps,
        )
        return self.space.moved(start, found.x)

    def local_maxima(self, starts: list[Spin]) -> list[Spin]:
        """Climb from each start, and return the maxima from the highest to the lowest."""
        found = ((self(spin), spin) for spin in map(self.local_maximum, starts))
        return [spin for _, spin in sorted(found, reverse=True)]

    def curvature(self, spin: Spin) -> tuple[np.ndarray, float]:
        """Return the Gauss–Newton Hessian at a maximum, and the factor by which it is too large.

        That factor is the scatter of the gradient between blocks of time, divided by the scatter
        that the model expects. It is near one if the model of the noise is right.
        """
        space, rows = self.space, len(self._flux)
        unbounded = space if space.knows_period else replace(space, periods=(1e-9, np.inf))
        jacobian = self._jacobian(unbounded, spin, np.zeros(space.size))
        hessian = jacobian.T @ jacobian + np.diag(space.spreads**-2)
        scores = jacobian[:rows] * self._at(spin).residuals(self._flux)[:rows, None]
        sums = np.array([part.sum(axis=0) for part in np.array_split(scores, SEARCH.time_blocks)])
        return hessian, float(np.trace(np.linalg.solve(hessian, sums.T @ sums)) / len(hessian))

    def _solve(self, curves: list[np.ndarray]) -> _Solution:
        """Whiten the harmonics' light curves, and integrate out their coefficients."""
        design = self.noise.covariance.whitened(list(map(Basis, self.noise.colours, curves)))
        products = design.T @ design, design.T @ self._flux[:, None], self._flux @ self._flux
        return _Solution(curves, design, MarginalLikelihood(*products))

    def _jacobian(self, space: Space, start: Spin, step: np.ndarray) -> np.ndarray:
        """Differentiate the residuals with respect to the spin, as Kaufman (1975) approximates."""
        here = self._at(space.moved(start, step))
        fitted, changes = here.residuals(self._flux)[len(self._flux) :], []
        for nudge in FINITE_STEP * np.eye(len(step)):
            spin = space.moved(start, step + nudge)
            moved = np.subtract([one.curves(spin) for one in self._brdfs], here.curves)
            bases = map(Basis, self.noise.colours, moved / FINITE_STEP)
            changes.append([basis.light_curve(fitted) for basis in bases])
        return -here.residuals(self.noise.covariance.whitened(np.sum(changes, axis=1)))
