"""Fit the hyperparameters of a list of covariance terms, by maximising the marginal likelihood.

The static surface is a Gaussian random map here, so no map has to be fitted first. Let α = Σ⁻¹ y,
and let K be a term's covariance in time. The gradient of the log likelihood with respect to the
term's CᵀC is half of αᵀKα minus its expectation. Each iteration multiplies CᵀC by the ratio of
those two (MacKay 1992), and updates the white noise in the same way. The expectations are
estimated from simulated light curves, with a fixed seed.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from exounmix.gp.kalman import GaussianProcess, Terms, rms
from exounmix.gp.likelihood import log_marginal_likelihood
from exounmix.solvers.completion import completed
from exounmix.solvers.covariance import Basis, LowRankCovariance
from exounmix.solvers.noise import FLOOR, estimate_noise
from exounmix.solvers.problem import Problem

MAX_COLOURS = 6
SIMULATIONS = 12  # Each expectation is the mean over this many simulated light curves.
CONFIRMATIONS = 4  # An outlier must be confirmed with this many further sets of simulations.
MIN_DEGREES_OF_FREEDOM = 0.2  # A colour that takes fewer from the data is dropped.
OUTLIER_SIGMAS = 8
# The terms in each group share one correlation time.
TIME_SCALES = {"clouds": ("clouds",), "seasons": ("seasons", "regions")}
MIN_TIME_RATIO = 5  # The second group's correlation time is at least this times the first's.
FEW_BANDS = 10  # With more bands than this, the penalties grow in proportion.
MAX_ROTATION = 1.0  # In one iteration, a colour vector rotates by at most the arctangent of this.


class Start(NamedTuple):
    """The values from which the fit starts, which come from the flux's principal components.

    Attributes
    ----------
    mean : ndarray, shape (n_bands,)
        The spectrum of the uniform planet that fits best.
    basis : ndarray, shape (n_colours, n_bands)
        The orthonormal colours that vary by more than the noise.
    colours : ndarray, shape (n_colours, n_bands)
        The same colours, multiplied by their amplitudes.
    noise, floor : float
        The white noise of a measurement with unit weight, and the lowest value that it may take.
    """

    mean: np.ndarray
    basis: np.ndarray
    colours: np.ndarray
    noise: float
    floor: float


def starting_values(problem: Problem, stated_noise: float) -> Start:
    """Find the flux's principal components. The white noise may not fall below ``stated_noise``."""
    floor = max(stated_noise, FLOOR * np.average(problem.flux, weights=problem.weight))
    noise, (times, bands) = estimate_noise(problem), problem.flux.shape
    filled = completed(problem, min(bands, MAX_COLOURS - 1), noise)
    by_time = filled.weight.mean(axis=1, keepdims=True) / filled.weight.mean()
    table = np.sqrt(by_time / times) * (filled.flux - filled.uniform_model)
    _, sizes, basis = np.linalg.svd(table, full_matrices=False)
    count = min(len(sizes), MAX_COLOURS)
    if filled is not problem:
        count = min(count, MAX_COLOURS - 1)
    elif len(sizes) > 4:
        # Noise alone spreads the singular values up to the Marchenko–Pastur edge. A colour is
        # kept if it exceeds that by 15%.
        noise = min(noise, np.median(sizes[3:]))
        count = np.clip(np.sum(sizes > 1.15 * noise * (1 + np.sqrt(bands / times))), 3, count)
    colours = np.maximum(sizes[:count], noise)[:, None] * basis[:count]
    return Start(filled.mean_spectrum, basis[:count], colours, max(noise, floor), floor)


class NoiseFit:
    """The state of the fit: the mean spectrum, the terms, the white noise and the outliers.

    Parameters
    ----------
    problem : Problem
        The light curve and its factored kernel.
    days : ndarray, shape (n_times,)
        The times of the exposures.
    terms : dict of Term
        The terms. Unless one is ``rigid``, its colours must lie in the span of the start's basis.
        The one named ``surface`` is the static map. Their curves are scaled to an ``rms`` of one.
    start : Start
        The other starting values.

    Attributes
    ----------
    noise : ndarray, shape (n_bands,)
        The white noise of a measurement with unit weight.
    kept : ndarray of bool, shape (n_times,)
        False for the exposures that are rejected as outliers.
    log_likelihood : float
        The log marginal likelihood when ``evaluate`` was last called.
    """

    def __init__(self, problem: Problem, days: np.ndarray, terms: Terms, start: Start) -> None:
        self.problem, self.days, self.basis, self.mean = problem, days, start.basis, start.mean
        self.terms = {
            name: term._replace(curves=term.curves / rms(term.curves))
            for name, term in terms.items()
            if rms(term.curves) > 1e-9 * rms(problem.uniform_curve)
        }
        self.noise, self.floor = np.full(len(self.mean), start.noise), start.floor
        self.kept, self.log_likelihood = np.ones(len(days), dtype=bool), -np.inf
        self._random = np.random.default_rng(0)
        self._steps = dict.fromkeys(TIME_SCALES, 0.4)

    @property
    def precision(self) -> np.ndarray:
        """The inverse variance of the white noise (time × band), which is zero for outliers."""
        return self.problem.weight * self.kept[:, None] / self.noise**2

    @property
    def band_factor(self) -> float:
        """The number of bands over ``FEW_BANDS``, or one if that is larger."""
        return max(1, len(self.mean) / FEW_BANDS)

    @property
    def process(self) -> GaussianProcess:
        """The sum of all the terms except the static map."""
        return GaussianProcess(self.days, {k: v for k, v in self.terms.items() if k != "surface"})

    @property
    def surface(self) -> Basis:
        """The light curves of the static map."""
        return Basis(*self.terms["surface"][:2])

    @property
    def departure(self) -> np.ndarray:
        """The flux minus that of the uniform planet."""
        return self.problem.flux - np.outer(self.problem.uniform_curve, self.mean)

    def covariance(self) -> LowRankCovariance:
        """Return the covariance of the ``departure``."""
        return LowRankCovariance(self.process.covariance(self.precision), self.surface)

    def evaluate(self) -> None:
        """Set ``log_likelihood`` for the present hyperparameters."""
        noise = self.process.covariance(self.precision)
        self.log_likelihood = log_marginal_likelihood(noise, self.surface, self.departure)

    def alphas(self, covariance: LowRankCovariance, simulations: int = 0) -> np.ndarray:
        """Return α = Σ⁻¹ y for the data, followed by α for each of some simulated light curves."""
        precision = self.precision
        fluxes = self._random.normal(size=(1 + simulations, *precision.shape))
        fluxes /= np.sqrt(np.where(precision > 0, precision, 1))
        fitted = {name: term for name, term in self.terms.items() if term.fitted}
        fluxes += sum(GaussianProcess(self.days, fitted).draw(self._random, len(fluxes)))
        fluxes[0] = self.departure
        return covariance.solve(fluxes)

    def iterate(self, reject_outliers: bool = False) -> None:
        """Update every hyperparameter once, and drop the colours and terms that are not needed."""
        alphas, rejected = self._alphas_and_outliers(reject_outliers)
        if rejected:
            alphas, _ = self._alphas_and_outliers(reject=False)
        # These are each term's conditional means (time × light curve × colour).
        series = {
            name: term.matvec(self.days, alphas.swapaxes(0, 1) @ term.colours.T)
            for name, term in self.terms.items()
        }
        moments = {
            name: np.einsum("tnq,ntb->nqb", s, alphas, optimize=True) for name, s in series.items()
        }
        times, rotation = (
            self._correlation_times(alphas),
            self._rotation(series, moments, alphas[0]),
        )
        for name, term in list(self.terms.items()):
            colours, days = term.colours, times.get(name, term.correlation_days)
            if term.rigid:
                colours = _scaled(colours, moments[name] @ colours.T)
            elif term.fitted:
                colours = _rescaled(colours, moments[name] @ colours.T, name == "surface")
            colours = colours if term.rigid else colours @ rotation
            self.terms[name] = term._replace(colours=colours, correlation_days=days)
            if not len(colours):
                del self.terms[name]
        self.basis = np.linalg.qr((self.basis @ rotation).T)[0].T
        squares = np.sum(alphas**2 / np.where(self.precision > 0, self.precision, 1), axis=1)
        ratio = squares[0] / np.maximum(squares[1:].mean(axis=0), 1e-300)
        self.noise = np.maximum(self.noise * np.sqrt(ratio), self.floor)

    def review_outliers(self) -> None:
        """Test every exposure again, because an early iteration may have rejected a good one."""
        if not self.kept.all():
            self.kept = np.ones_like(self.kept)
            while self._alphas_and_outliers(reject=True)[1]:
                pass

    def _alphas_and_outliers(self, reject: bool) -> tuple[np.ndarray, bool]:
        """Return the ``alphas``, and whether an exposure was then rejected, which outdates them."""
        covariance = self.covariance()
        alphas = self.alphas(covariance, SIMULATIONS)
        if not reject or not self._outliers([alphas]).any():
            return alphas, False
        # With so few simulations, a good exposure is occasionally misjudged.
        bad = self._outliers(self.alphas(covariance, SIMULATIONS) for _ in range(CONFIRMATIONS))
        self.kept = self.kept & ~bad
        return alphas, bool(bad.any())

    def _outliers(self, sets: Iterable[np.ndarray]) -> np.ndarray:
        """Flag the exposures that their neighbours and the other bands fail to predict.

        α is a measurement's leave-one-out residual divided by its variance. An outlier spoils its
        neighbours' residuals too, so one is flagged only if its residual is at least 0.6 times the
        worst among the nine nearest exposures.
        """
        variances = []
        for alphas in sets:
            along = np.concatenate([alphas, alphas @ self.basis.T], axis=2)
            variances.append(np.mean(along[1:] ** 2, axis=0))
        spread = np.sqrt(np.mean(variances, axis=0))
        scores = np.ma.array(np.abs(along[0]), mask=spread == 0) / spread
        typical = np.maximum(1.4826 * np.ma.median(scores, axis=0), 0.2)
        worst = (scores / typical).max(axis=1).filled(0)
        return (worst > OUTLIER_SIGMAS) & (worst >= 0.6 * maximum_filter1d(worst, 9))

    def _correlation_times(self, alphas: np.ndarray) -> dict[str, float]:
        """Step each correlation time uphill. The step is halved when the gradient changes sign."""
        found, span = {}, self.days[-1] - self.days[0]
        limits = np.median(np.diff(np.unique(self.days), append=np.inf)) / 4, span / MIN_TIME_RATIO
        for group, names in TIME_SCALES.items():
            terms = {name: self.terms[name] for name in names if name in self.terms}
            slope = np.zeros(len(alphas))
            for term in terms.values():
                series = alphas.swapaxes(0, 1) @ term.colours.T
                longer = term._replace(correlation_days=1.01 * term.correlation_days)
                change = longer.matvec(self.days, series) - term.matvec(self.days, series)
                slope += np.sum(series * change, axis=(0, 2))
            step = self._steps[group]
            step *= 1.2 if (slope[0] - slope[1:].mean()) * step > 0 else -0.5
            self._steps[group] = step = np.clip(step, -0.7, 0.7)
            for name, term in terms.items():
                found[name] = float(np.clip(term.correlation_days * np.exp(step), *limits))
            limits = MIN_TIME_RATIO * found.get("clouds", limits[0]), span
        return found

    def _rotation(
        self, series: dict[str, np.ndarray], moments: dict[str, np.ndarray], alpha: np.ndarray
    ) -> np.ndarray:
        """Update the mean spectrum, and return the matrix (band × band) that rotates the colours.

        Both follow from regressing each band on the terms' conditional means.
        """
        inside = {name: t.colours @ self.basis.T for name, t in self.terms.items() if not t.rigid}
        uniform = self.problem.uniform_curve
        parts = np.column_stack([sum(series[k][:, 0] @ c for k, c in inside.items()), uniform])
        slope = sum(c.T @ (moments[k][0] - moments[k][1:].mean(axis=0)) for k, c in inside.items())
        # The ridge allows for the conditional means' own uncertainty, which is about the noise. It
        # grows with the number of bands, or else a faint colour would be rotated by noise alone.
        ridge = np.diag([len(parts) / 4 * self.band_factor] * len(self.basis) + [0.0])
        normal = np.einsum("tb,ti,tj->bij", self.precision, parts, parts, optimize=True) + ridge
        step = (np.linalg.pinv(normal) @ np.vstack([slope, uniform @ alpha]).T[..., None])[..., 0].T
        self.mean = self.mean + step[-1]
        step = step[:-1] - step[:-1] @ self.basis.T @ self.basis
        left, tangents, right = np.linalg.svd(step, full_matrices=False)
        step -= left * np.maximum(tangents - MAX_ROTATION, 0) @ right
        return self.basis.T @ (self.basis + step)


def _scaled(colours: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Apply MacKay's update to a rigid term, and drop it if the data do not constrain it."""
    seen, *expected = np.trace(moments, axis1=1, axis2=2)
    ratio = np.clip(seen / np.mean(expected), 0.05, 20)
    return np.sqrt(ratio) * colours[: len(colours) * (seen > MIN_DEGREES_OF_FREEDOM)]


def _rescaled(colours: np.ndarray, moments: np.ndarray, keep_one: bool) -> np.ndarray:
    """Apply MacKay's update to a term's colours, and drop those that the data do not constrain.

    ``moments`` holds C αᵀKα Cᵀ for the data and then for each simulation. The eigenvalues of the
    simulations' mean are the degrees of freedom that each colour takes from the data.
    """
    seen, expected = moments[0], moments[1:].mean(axis=0)
    freedom, axes = np.linalg.eigh(expected)
    inverse_root = axes / np.sqrt(np.maximum(freedom, 1e-12)) @ axes.T
    ratios, axes = np.linalg.eigh(inverse_root @ seen @ inverse_root)
    stretch = (axes * np.sqrt(np.clip(ratios, 0.05, 20))).T
    freedom, axes = np.linalg.eigh(stretch @ expected @ stretch.T)
    kept = freedom > MIN_DEGREES_OF_FREEDOM
    kept[-1] |= keep_one
    return axes.T[kept] @ stretch @ colours
