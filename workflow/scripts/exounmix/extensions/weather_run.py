"""A fit whose noise includes the Gaussian-process cloud model, as that of ``fractional`` does."""

from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.declaration import Calibration
from exounmix.fitting.run import FitRun
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.gp.kalman import GaussianProcess, Term
from exounmix.solvers.descent import Fit
from exounmix.solvers.problem import Problem


class WeatherRun(FitRun):
    """One fit that allows for the cloud model in ``weather``, if its method asks for that."""

    def read_problem(self) -> tuple[Problem, Calibration]:
        """Return the data with the cloud model's covariance, and without the outlying frames."""
        if not self.given.models_weather:
            self.weather = None
        elif self.weather is None:
            raise TypeError(f"{self.given.name()} needs a cloud model, and was given none.")
        return problem_under(self.curve, self.kernel, self.weather, self.given.components)

    def label(self, fit: Fit) -> xr.Dataset:
        """Add the part of the residuals that the cloud model most probably explains."""
        result, problem, weather = super().label(fit), self.unscaled, self.weather
        if weather is None:
            return result
        result = result.assign(frame_used=weather.frame_used).assign_attrs(weather=weather.weather)
        if problem.weather is None:
            return result
        alpha = problem.covariance(1).solve(problem.flux - result.model.values)
        result["weather_model"] = result.model.dims, problem.weather.matvec(alpha)
        if "seasonal" in weather.attrs:
            result.attrs.setdefault("caution", weather.seasonal)
        result["surface_colours"] = weather.surface_colours
        result.spectrum.attrs["long_name"] = "spectrum, including the average cloud cover"
        return result


def problem_under(
    curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset | None, components: int
) -> tuple[Problem, Calibration]:
    """Build ``fractional``'s problem, with the outliers, cloud and noise that ``weather`` found."""
    problem, calibration = problem_of(curve, kernel), calibration_of(curve, kernel)
    if weather is None:
        return problem, calibration
    if weather.weather == "absent":
        weight = problem.weight * weather.frame_used.values[:, None]
        return replace(problem, weight=weight), calibration
    # The surfaces need one colour fewer than their number, even if the cloud nearly hides it.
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
    """Return the problem with the stored cloud model, and the white noise at unit weight."""
    problem, noise = problem_of(curve, kernel), float(np.exp(np.log(weather.noise).mean()))
    terms, arrays = {}, {name: variable.values for name, variable in weather.items()}
    for name, days in zip(weather.term.values, weather.memory_days.values, strict=True):
        colours, curves = arrays[f"{name}_colours"], arrays[f"{name}_curves"]
        terms[str(name)] = Term(colours, curves, days, clock=arrays.get(f"{name}_clock"))
    ground = weather.fixed_colours.values if "fixed_colours" in weather else None
    process = GaussianProcess(weather.time.values, terms, ground).scaled(1 / noise)
    weight = problem.weight * weather.frame_used.values[:, None]
    weight *= (noise / weather.noise.values) ** 2
    return replace(problem, weight=weight, weather=process if terms else None), noise
