"""Build a solver's problem from the contents of ``light_curve.nc`` and ``kernel.nc``."""

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.declaration import Calibration
from exounmix.lazy import released
from exounmix.solvers.problem import Problem, weighted

DETAIL_ORDERS = 8  # About how many harmonics of the rotation a light curve can show.


def problem_of(curve: xr.Dataset, kernel: xr.Dataset) -> Problem:
    """Return the problem that a light curve and its kernel define."""
    factors = kernel.left.values, kernel.singular.values, kernel.right.values
    return Problem(*table_of(curve), *factors, kernel.tiles.values)


def table_of(curve: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the flux and the weights as ``Problem`` holds them, each shape (n_times, n_bands)."""
    errors = curve.flux_error.values if "flux_error" in curve else None
    return weighted(curve.flux.values, errors)


def calibration_of(curve: xr.Dataset, kernel: xr.Dataset) -> Calibration:
    """Return what the light curve states about its noise, its flux scale and its exposures."""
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


__getattr__ = released(__name__, "fitting", "Setup", "CLASSES")
