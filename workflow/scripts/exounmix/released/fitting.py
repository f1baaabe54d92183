"""Released names of ``fitting.point`` and ``fitting.setup``."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from exounmix.extensions.replicate import Refit
from exounmix.extensions.weather import weather_dataset
from exounmix.extensions.weather_run import WeatherRun
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.run import FOLD_TOLERANCE as FOLD_TOLERANCE
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.registry import fit_by
from exounmix.solvers.descent import Method
from exounmix.solvers.problem import Factors, Problem

# The solver that ``Setup.solver`` gives for each built-in method, by class name.
CLASSES = {"l1tsv": "L1TSV", "trace": "Trace", "tikhonov": "Tikhonov", "fractional": "Fractional"}


@dataclass
class Setup:
    """A problem and its settings, for programs that hold a method's name and a dict.

    A solver's spectrum times ``spectrum_unit`` has the unit of the flux over that of the kernel.
    """

    name: str
    problem: Problem
    settings: dict[str, Any]
    spectrum_unit: float

    @classmethod
    def of(cls, name: str, curve: xr.Dataset, kernel: xr.Dataset, settings: dict) -> "Setup":
        """Prepare a fit. ``settings`` holds the method's config, λ, components and start."""
        given = problem_of(curve, kernel), calibration_of(curve, kernel)
        method, problem, unit = fit_by(name, settings).in_solver_units(*given)
        return cls(name, problem, settings | method.settings, unit)

    def solver(self, problem: Problem, **changes: Any) -> tuple[Method, Callable[[], Factors]]:
        """Return the solver and its start, for this problem or a reweighted copy of it."""
        return fit_by(self.name, self.settings | changes).solver(problem)


def fit_point(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None,
    checkpoints: Checkpoints,
) -> xr.Dataset:
    """Run one fit, given a method's name and a dict of its settings. A replicate fits twice."""
    method = fit_by(name, settings)
    weather = weather_dataset(curve, kernel) if method.models_weather else None
    if method.replicate is None:
        return WeatherRun(method, curve, kernel, truth, checkpoints, weather).complete()
    fit = WeatherRun(method, curve, kernel, weather=weather).complete()
    return Refit(method, curve, kernel, None, checkpoints, weather, fit).complete()
