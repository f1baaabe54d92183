"""Fit a light curve with and without the terms for cloud, and decide whether cloud is detected."""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np

from exounmix.gp.hyperparameters import NoiseFit, Start
from exounmix.gp.kalman import Terms, rms
from exounmix.solvers.problem import Problem

ITERATIONS, TRIAL_ITERATIONS = 24, 5
OUTLIER_ITERATIONS = (0, 1, 2, 4, 8)  # Testing for outliers is slow, so only these do it.
MIN_GAIN = 60  # The cloud terms must gain this in log likelihood: about their number of parameters.
GRID_ERROR = 0.003  # The pixel grid errs by this fraction of the flux at nside 16.


class Comparison(NamedTuple):
    """The two fits, and the outcome of comparing them.

    Attributes
    ----------
    cloudy, clear : NoiseFit
        The fit with all the terms, and the fit with the baseline terms alone.
    alpha : ndarray, shape (n_times, n_bands)
        Σ⁻¹ y for the cloudy fit, from which any term's conditional mean follows.
    negligible : bool
        Whether the cloud terms have shrunk to below the errors of the pixel grid.
    """

    cloudy: NoiseFit
    clear: NoiseFit
    alpha: np.ndarray
    negligible: bool

    @property
    def gain(self) -> float:
        """The log marginal likelihood of the cloudy fit minus that of the clear one."""
        return self.cloudy.log_likelihood - self.clear.log_likelihood

    @property
    def detected(self) -> bool:
        """Whether cloud is detected.

        A static map that is not Gaussian can mimic slowly changing cloud, so a gain in likelihood
        is not enough. The clear fit must also leave some variance unexplained.
        """
        enough = self.gain >= MIN_GAIN * self.cloudy.band_factor
        return bool(enough and explains_more(self.cloudy, self.clear))


def compare_models(
    problem: Problem,
    days: np.ndarray,
    start: Start,
    baseline: Terms,
    clouds: Terms,
    iterations: int | None = None,
) -> Comparison:
    """Fit the hyperparameters of a model with cloud, and of the same model without it.

    Parameters
    ----------
    problem : Problem
        The light curve and its factored kernel, from ``to_paper_scale``.
    days : ndarray, shape (n_times,)
        The times of the exposures.
    start : Start
        The starting values.
    baseline : dict of Term
        The terms that both models have. The static map, ``surface``, must be among them.
    clouds : dict of Term
        The terms that only the cloudy model has.
    iterations : int, optional
        The most iterations for the cloudy model, if fewer than usual will do.
    """
    cloudy, iterations = NoiseFit(problem, days, baseline | clouds, start), iterations or ITERATIONS
    for number in range(iterations):
        cloudy.iterate(reject_outliers=number in OUTLIER_ITERATIONS)
        squares = [np.sum(term.colours**2) for name, term in cloudy.terms.items() if name in clouds]
        negligible = bool(np.sqrt(sum(squares)) < _grid_error(problem))
        if number + 1 >= TRIAL_ITERATIONS and negligible:
            break
    cloudy.review_outliers()
    clear = restricted(cloudy, baseline)
    cloudy.evaluate()
    outcome = Comparison(cloudy, clear, cloudy.alphas(cloudy.covariance())[0], negligible)
    if not outcome.detected:
        return outcome
    # The light of a polar cap changes only with the seasons, so the cloud terms may have taken its
    # colour. The clear model therefore gets a second try, with every colour on the static map.
    free = [term.colours for term in cloudy.terms.values() if not term.rigid]
    _, sizes, axes = np.linalg.svd(np.vstack(free))
    colours = (sizes[:, None] * axes[: len(sizes)])[: len(start.basis)]
    other = copy(cloudy)
    other.terms = cloudy.terms | {"surface": cloudy.terms["surface"]._replace(colours=colours)}
    again = restricted(other, baseline, iterations // 2)
    return outcome._replace(clear=max(clear, again, key=lambda fit: fit.log_likelihood))


def restricted(fit: NoiseFit, names: Iterable[str], iterations: int = TRIAL_ITERATIONS) -> NoiseFit:
    """Continue a copy of a fit with only the named terms.

    Its ``log_likelihood`` is the value from which its last iteration starts.
    """
    fit = copy(fit)
    fit.terms = {name: term for name, term in fit.terms.items() if name in names}
    for _ in range(iterations - 1):
        fit.iterate()
    fit.evaluate()
    fit.iterate()
    return fit


def explains_more(fit: NoiseFit, simpler: NoiseFit) -> bool:
    """Tell whether the simpler fit needs more white noise, by more than the pixel grid's errors."""
    return bool(np.sum(simpler.noise**2 - fit.noise**2) >= _grid_error(fit.problem) ** 2)


def _grid_error(problem: Problem) -> float:
    """Estimate the error of the pixel grid in units of flux, summed in quadrature over bands."""
    coarse = max(1, np.sqrt(3072 / problem.right.shape[1]))
    return GRID_ERROR * coarse * rms(problem.uniform_model)
