"""A stand-in without gaps, from which a table with gaps gets its starts and its scales."""

from dataclasses import replace

import numpy as np

from exounmix.solvers.covariance import Covariance, Patterns, WithPatterns
from exounmix.solvers.problem import Problem

MODES = 96
ROUNDS, CLOUDY_ROUNDS = 30, 2
SETTLED = 1e-3


def completed(problem: Problem, components: int, noise: float) -> Problem:
    """The nearest problem whose weights are a factor for each time times one for each band.

    Where that gives a cell more weight than it has, the flux is made up from ``linear_model``.
    Under weather, all of it is.
    """
    weight = problem.weight
    even = np.outer(weight.sum(axis=1), weight.sum(axis=0)) / weight.sum()
    if problem.weather is not None:
        model = linear_model(problem, components - 1, problem.covariance(noise))
        return replace(problem, flux=model, weight=even, weather=None)
    if np.allclose(even, weight, rtol=1e-9, atol=0):
        return problem
    model = linear_model(problem, components - 1, problem.covariance(noise))
    share = np.minimum(weight / np.where(even > 0, even, 1), 1)
    return replace(problem, flux=model + share * (problem.flux - model), weight=even)


def linear_model(problem: Problem, count: int, covariance: Covariance) -> np.ndarray:
    """The light curve of a mean spectrum plus ``count`` Gaussian maps, each with its own colour.

    The maps and the colours are fitted in turn. As the bands share the maps, each fills the
    others' gaps.
    """
    mean, bands = problem.mean_spectrum, np.eye(problem.flux.shape[1])
    # A map's pixels vary by about the mean spectrum, and less on the small scales of weak modes.
    rank = min(MODES, int(np.sum(problem.singular > 1e-3 * problem.singular[0])))
    size = np.linalg.norm(mean) * np.sqrt(problem.right.shape[1] / 10 / problem.singular[0])
    modes = problem.left[:, :rank] * problem.singular[:rank] ** 1.5 * size
    uniform, pull = problem.uniform_curve[:, None], covariance.divide(problem.flux)
    # The first colours are the leading ones of what the bands overlap with the modes.
    departure = covariance.divide(problem.flux - uniform * mean).T @ modes
    colours = np.linalg.svd(departure, full_matrices=False)[0][:, :count].T
    model, rounds = uniform * mean, ROUNDS
    if problem.weather is not None and problem.weather.ground is not None:
        known = np.vstack([problem.weather.ground, colours])[:count]
        colours, rounds = np.linalg.qr(known.T)[0].T, CLOUDY_ROUNDS
    for _ in range(rounds):
        prior = WithPatterns(covariance, Patterns(colours, modes))
        maps = prior.amounts(problem.flux - uniform * mean).reshape(len(colours), -1)
        free = Patterns(bands, np.hstack([uniform, modes @ maps.T]))
        found = np.linalg.lstsq(covariance.gram(free, free), free.overlaps(pull))[0]
        before, model = model, free.summed(found)
        mean, *rest = found.reshape(len(bands), -1).T
        colours = np.linalg.qr(np.transpose(rest))[0].T
        if np.linalg.norm(model - before) <= SETTLED * np.linalg.norm(model):
            break
    return model
