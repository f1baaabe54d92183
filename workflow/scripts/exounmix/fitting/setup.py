"""From result files and a method's settings to a solver with its start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from exounmix.declaration import Calibration
from exounmix.registry import declared
from exounmix.solvers.descent import Method
from exounmix.solvers.problem import Factors, Problem, weighted

# The solver that ``Setup.solver`` gives for each built-in method, in ``solvers.<name>``.
CLASSES = {"l1tsv": "L1TSV", "trace": "Trace", "tikhonov": "Tikhonov", "fractional": "Fractional"}


def problem_of(curve: xr.Dataset, kernel: xr.Dataset) -> Problem:
    """The problem in a light-curve file and its kernel file."""
    factors = kernel.left.values, kernel.singular.values, kernel.right.values
    return Problem(*table_of(curve)[:2], *factors, kernel.tiles.values)


def table_of(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The flux and the weights as a problem has them, and the days."""
    errors = curve.flux_error.values if "flux_error" in curve else None
    return *weighted(curve.flux.values, errors), curve.time.values


def calibration_of(curve: xr.Dataset, kernel: xr.Dataset) -> Calibration:
    """What the light curve states of its noise and of its scale."""
    noise = white = None
    if "flux_error" in curve:
        errors = curve.flux_error.values[np.isfinite(curve.flux.values)]
        noise = float(np.mean((errors / errors.min()) ** -2) ** -0.5 * errors.min())
    if "reference_pixels" in curve.attrs:
        white = curve.reference_pixels / kernel.sizes["pixel"]
    return Calibration(noise, white)


@dataclass
class Setup:
    """``declaration.Method`` for programs that hold a method's name and a dict of its settings.

    A solved spectrum times ``spectrum_unit`` is in the flux's units over the kernel's.
    """

    name: str
    problem: Problem
    settings: dict[str, Any]
    spectrum_unit: float

    @classmethod
    def of(cls, name: str, curve: xr.Dataset, kernel: xr.Dataset, settings: dict) -> "Setup":
        """``settings`` holds the method's config and the point's λ, components and start."""
        given = problem_of(curve, kernel), calibration_of(curve, kernel)
        method, problem, unit = declared(name).of(settings).in_solver_units(*given)
        return cls(name, problem, settings | method.settings, unit)

    def solver(self, problem: Problem, **changes: Any) -> tuple[Method, Callable[[], Factors]]:
        """The method and its start, for this problem or a reweighted copy of it."""
        return declared(self.name).of(self.settings | changes).solver(problem)
