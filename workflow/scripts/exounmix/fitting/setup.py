"""From result files to a solver's problem."""

from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.declaration import Calibration
from exounmix.lazy import released
from exounmix.solvers.problem import Problem, weighted
from exounmix.solvers.weather import Term, Weather

DETAIL_ORDERS = 8  # the waves in longitude that a light curve can show


def problem_of(curve: xr.Dataset, kernel: xr.Dataset) -> Problem:
    """The problem in a light-curve file and its kernel file."""
    factors = kernel.left.values, kernel.singular.values, kernel.right.values
    return Problem(*table_of(curve), *factors, kernel.tiles.values)


def table_of(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The flux and the weights as a problem has them."""
    errors = curve.flux_error.values if "flux_error" in curve else None
    return weighted(curve.flux.values, errors)


def calibration_of(curve: xr.Dataset, kernel: xr.Dataset) -> Calibration:
    """What the light curve states of its noise, its scale and its exposures."""
    noise = white = None
    if "flux_error" in curve:
        errors = curve.flux_error.values[np.isfinite(curve.flux.values)]
        noise = float(np.mean((errors / errors.min()) ** -2) ** -0.5 * errors.min())
    if "reference_pixels" in curve.attrs:
        white = curve.reference_pixels / kernel.sizes["pixel"]
    if "exposure_hours" not in curve:
        return Calibration(noise, white)
    light = light_in(curve)
    blur = light.blur(light.turns_per_day * np.arange(1, 1 + DETAIL_ORDERS))
    return Calibration(noise, white, float(np.sqrt(np.mean(blur**2))))


def problem_under(
    curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset | None, components: int
) -> tuple[Problem, Calibration]:
    """Given the ``weather``, it lacks the bad frames, and has any weather and noise found."""
    problem, calibration = problem_of(curve, kernel), calibration_of(curve, kernel)
    if weather is None:
        return problem, calibration
    if weather.weather == "absent":
        weight = problem.weight * weather.frame_used.values[:, None]
        return replace(problem, weight=weight), calibration
    # The surfaces need one colour fewer than their number, even if the weather nearly hides it.
    hidden = max(components - 1 - int(weather.surface_colours), 0)
    if "climate" in weather.term and hidden >= weather.sizes["climate_colour"]:
        weather = weather.drop_sel(term="climate")
    elif "climate" in weather.term:
        weather = weather.isel(climate_colour=slice(hidden, None))
    problem, noise = problem_in_weather(curve, kernel, weather)
    return problem, calibration._replace(noise=noise)


def problem_in_weather(
    curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset
) -> tuple[Problem, float]:
    """The problem with this weather and without its bad frames, and the noise at weight one."""
    problem, noise = problem_of(curve, kernel), float(np.exp(np.log(weather.noise).mean()))
    terms = {
        str(name): Term(weather[f"{name}_colours"].values, weather[f"{name}_curves"].values, memory)
        for name, memory in zip(weather.term.values, weather.memory_days.values, strict=True)
    }
    ground = weather.fixed_colours.values if "fixed_colours" in weather else None
    found = Weather(weather.time.values, terms, ground).scaled(1 / noise) if terms else None
    weight = problem.weight * weather.frame_used.values[:, None]
    weight *= (noise / weather.noise.values) ** 2
    return replace(problem, weight=weight, weather=found), noise


__getattr__ = released(__name__, "fitting", "Setup", "CLASSES")
