"""Recognise a light curve that exounmix wrote, which carries its own geometry and flux scale."""

import os

import netCDF4
import numpy as np
import xarray as xr

from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.files import signature
from exounmix.ingest.tables.reader import Source, name_of
from exounmix.limits import FEWEST_TIMES
from exounmix.store import load

GEOMETRY = [*SUB_POINTS, "illumination"]
KEPT = ["flux", "flux_error", "exposure_hours", "turns_per_day", *GEOMETRY]


def native_light_curve(source: Source) -> xr.Dataset | None:
    """Load a ``light_curve.nc`` or a result of ``simulate``. Return None for anything else."""
    if isinstance(source, str | os.PathLike) and _is_native(source):
        source = load(name_of(source))
    if not isinstance(source, xr.Dataset) or source.attrs.get("Conventions") != "exounmix":
        return None
    if not {"flux", *GEOMETRY} <= set(source) or set(source.flux.dims) != {"time", "wavelength"}:
        return None
    curve = source[[name for name in KEPT if name in source]].transpose("time", "wavelength")
    return curve.sortby(["time", "wavelength"]).copy(deep=True)


def check_native(source: Source, curve: xr.Dataset) -> None:
    """Check a native light curve, since the user may have edited it."""
    present = np.isfinite(curve.flux)
    errors = curve.flux_error.where(present, 1) if "flux_error" in curve else 1
    if not np.all(errors > 0) or curve[GEOMETRY].to_array().isnull().any():
        raise InputError(
            f"{name_of(source)}: a flux has no positive flux_error, or a time has no sub-points. "
            "To leave a measurement out, set only its flux to NaN."
        )
    if present.sum("time").min() < FEWEST_TIMES or curve.sizes["wavelength"] < 2:
        raise InputError(
            f"{name_of(source)}: needs two bands or more, each with {FEWEST_TIMES} fluxes. Keep "
            "more times, or leave out the bands that have fewer."
        )


def _is_native(path: str | os.PathLike[str]) -> bool:
    """Return whether the file is netCDF that exounmix wrote."""
    if signature(name_of(path)) != "netcdf":
        return False
    try:
        with netCDF4.Dataset(path) as file:
            return getattr(file, "Conventions", "") == "exounmix"
    except OSError:
        return False  # the table reader will explain what is wrong
