"""From result files and a method's settings to a solver with its start."""

import importlib
import logging
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import xarray as xr

from exounmix.solvers.descent import Method
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.scaling import scaled_settings, to_paper_scale
from exounmix.solvers.starts import colour_start, random_start

CLASSES = {"l1tsv": "L1TSV", "trace": "Trace", "tikhonov": "Tikhonov", "fractional": "Fractional"}

log = logging.getLogger(__name__)


def problem_of(curve: xr.Dataset, kernel: xr.Dataset) -> Problem:
    """The problem in a light-curve file and its kernel file."""
    return Problem.from_flux(
        curve.flux.values,
        (kernel.left.values, kernel.singular.values, kernel.right.values),
        kernel.tiles.values,
        curve.flux_error.values if "flux_error" in curve else None,
    )


@dataclass
class Setup:
    """A method's problem and arguments, in the units that it is solved in.

    A solved spectrum times ``spectrum_unit`` is in the flux's units over the kernel's.
    """

    name: str
    problem: Problem
    settings: dict[str, Any]
    spectrum_unit: float

    @classmethod
    def of(cls, name: str, curve: xr.Dataset, kernel: xr.Dataset, settings: dict) -> "Setup":
        """``settings`` holds the method's config and the point's λ, components and start."""
        problem = problem_of(curve, kernel)
        if name != "fractional" and not settings["scale_to_data"]:
            return cls(name, problem, settings, 1.0)
        problem, flux_unit, spectrum_unit = to_paper_scale(problem)
        if name == "fractional":
            noise = _stated_sigma(curve, flux_unit) or estimate_noise(problem)
            log.info("noise in a cell of mean weight: %.4g", noise * flux_unit)
            settings = settings | {"noise": noise}
            if "reference_pixels" in curve.attrs:
                settings["ceiling"] = curve.reference_pixels / kernel.sizes["pixel"] / spectrum_unit
        else:
            settings = scaled_settings(problem, settings["components"], settings)
        return cls(name, problem, settings, spectrum_unit)

    def solver(self, problem: Problem, **changes: Any) -> tuple[Method, Callable[[], Factors]]:
        """The method and its start, for this problem or a reweighted copy of it."""
        # Imported by name, so that a change to one method refits only that method.
        kind = getattr(importlib.import_module(f"exounmix.solvers.{self.name}"), CLASSES[self.name])
        given = self.settings | changes
        method = kind(problem, **{f.name: given[f.name] for f in fields(kind) if f.name in given})
        if self.name == "fractional":
            return method, method.start
        components, number = given["components"], given["start_number"]
        if given["start"] == "colours":
            return method, lambda: colour_start(problem, components, number)
        return method, lambda: random_start(problem, components, number, given["start"] == "paper")


def _stated_sigma(curve: xr.Dataset, flux_unit: float) -> float | None:
    """The uncertainty of a cell of weight one, if the light curve states any."""
    if "flux_error" not in curve:
        return None
    errors = curve.flux_error.values[np.isfinite(curve.flux.values)] / flux_unit
    return float(np.mean(errors**-2) ** -0.5)
