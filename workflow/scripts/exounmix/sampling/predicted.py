"""The light curve that the posterior predicts."""

import numpy as np

from exounmix.sampling.likelihood import Observed


def weather_in(observed: Observed, left: np.ndarray) -> np.ndarray:
    """The most probable part of a table of residuals that is not white noise."""
    pull, weather = observed.covariance.solve(left), observed.problem.weather
    detail = observed.covariance.patterns
    found = detail.summed(detail.overlaps(pull))
    return found + weather.scaled(observed.noise).matvec(pull) if weather else found


def predicted_spread(
    observed: Observed, grounds: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The standard deviation of each flux, if it were measured again. It is NaN in the gaps.

    ``grounds`` are the light curves of some draws. Each gets a weather that fits the data: a random
    one, corrected by what it leaves of them (Matheron's rule).
    """
    problem, detail = observed.problem, observed.covariance.patterns
    noise = observed.noise / np.sqrt(np.where(problem.weight > 0, problem.weight, np.nan))
    amounts = random.normal(size=(len(grounds), len(detail.colours) * detail.curves.shape[1]))
    lights = grounds + detail.summed(amounts)
    if problem.weather:
        lights += sum(problem.weather.scaled(observed.noise).draw(random, len(grounds)))
    for light in lights:
        light += weather_in(observed, problem.flux - light - random.normal(0, np.nan_to_num(noise)))
    return np.hypot(noise, lights.std(axis=0, ddof=1))
