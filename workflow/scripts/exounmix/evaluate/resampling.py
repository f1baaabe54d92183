"""Weights on whole blocks of time, for cross-validation and the bootstrap.

Blocks rather than single times, because weather and systematics last for days.
"""

from dataclasses import replace

import numpy as np

from exounmix.solvers.problem import Problem

BLOCKS = 48


def fold_numbers(times: int, folds: int) -> np.ndarray:
    """The fold in which each time is held out. Each fold spans all the seasons."""
    return _blocks(times) % folds


def bootstrap_weights(times: int, replicate: int) -> np.ndarray:
    """The Bayesian bootstrap (Rubin 1981): exponential weights with a mean of one."""
    weights = np.random.default_rng(replicate).exponential(size=BLOCKS)[_blocks(times)]
    return weights / weights.mean()


def resampled(problem: Problem, replicate: int, noise: float) -> Problem:
    """The problem for one refit.

    Weights reach only the white noise, so any weather is drawn once more and added.
    """
    weight = problem.weight * bootstrap_weights(len(problem.flux), replicate)[:, None]
    if problem.weather is None:
        return replace(problem, weight=weight)
    again = sum(problem.weather.scaled(noise).draw(np.random.default_rng([1, replicate]), 1))
    return replace(problem, weight=weight, flux=problem.flux + np.squeeze(again, 0))


def _blocks(times: int) -> np.ndarray:
    return np.arange(times) * min(BLOCKS, times) // times
