"""Count the colours that the static map needs. The number of surface types is one more."""

import numpy as np

from exounmix.gp.hyperparameters import NoiseFit
from exounmix.gp.kalman import GaussianProcess
from exounmix.gp.likelihood import log_marginal_likelihood
from exounmix.solvers.covariance import Basis
from exounmix.solvers.noise import FLOOR


def colour_evidence(fit: NoiseFit, process: GaussianProcess) -> np.ndarray:
    """Return what each further colour of the static map adds to the log marginal likelihood.

    Each colour's values are fitted, so they are penalised as in the Bayesian information criterion
    (Schwarz 1978). ``process`` is the correlated noise, and the result has one value per colour.
    """
    problem, (fitted, curves), flux = fit.problem, fit.surface, fit.departure
    # Without this floor, the errors of a coarse pixel grid would count as another colour.
    grid = FLOOR * 3072 / problem.right.shape[1] * np.average(problem.flux, weights=problem.weight)
    noise = np.maximum(fit.noise, grid)
    covariance = process.covariance(problem.weight * fit.kept[:, None] / noise**2)
    _, sizes, axes = np.linalg.svd(fitted / noise, full_matrices=False)
    colours = sizes[:, None] * axes * noise
    nested = [0 * colours[:1], *(colours[: n + 1] for n in range(len(colours)))]
    logs = [log_marginal_likelihood(covariance, Basis(one, curves), flux) for one in nested]
    return np.diff(logs) - (flux.shape[1] - np.arange(len(colours))) * np.log(len(flux)) / 2
