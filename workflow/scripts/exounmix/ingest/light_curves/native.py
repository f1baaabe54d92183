"""A light curve that exounmix made itself, which brings its geometry and its flux's scale."""

import os

import netCDF4
import numpy as np
import xarray as xr

from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.tables.reader import Source, name_of
from exounmix.ingest.text import signature
from exounmix.limits import FEWEST_TIMES
from exounmix.store import load

GEOMETRY = [*SUB_POINTS, "illumination"]
KEPT = ["flux", "flux_error", "exposure_hours", "turns_per_day", *GEOMETRY]


def own_light_curve(source: Source | list[Source]) -> xr.Dataset | None:
    """Its variables and attributes, if it is one from ``simulate`` or a ``light_curve.nc``."""
    if isinstance(source, str | os.PathLike) and _is_ours(source):
        source = load(name_of(source))
    if not isinstance(source, xr.Dataset) or source.attrs.get("Conventions") != "exounmix":
        return None
    if not {"flux", *GEOMETRY} <= set(source) or set(source.flux.dims) != {"time", "wavelength"}:
        return None
    curve = source[[name for name in KEPT if name in source]].transpose("time", "wavelength")
    return curve.sortby(["time", "wavelength"]).copy(deep=True)


def check_own(source: Source, curve: xr.Dataset) -> None:
    """It may have been edited since it was made."""
    present = np.isfinite(curve.flux)
    errors = curve.flux_error.where(present, 1) if "flux_error" in curve else 1
    if not np.all(errors > 0) or curve[GEOMETRY].to_array().isnull().any():
        raise InputError(
            f"{name_of(source)}: a flux lacks a positive flux_error, or a time its sub-points. To "
            "leave fluxes out, set flux alone to NaN."
        )
    if present.sum("time").min() < FEWEST_TIMES or curve.sizes["wavelength"] < 2:
        raise InputError(
            f"{name_of(source)}: needs two bands or more, each with {FEWEST_TIMES} fluxes. Keep "
            "more times, or leave out the bands that have fewer."
        )


def _is_ours(path: str | os.PathLike[str]) -> bool:
    if signature(name_of(path)) != "netcdf":
        return False
    try:
        with netCDF4.Dataset(path) as file:
            return getattr(file, "Conventions", "") == "exounmix"
    except OSError:
        return False  # for the reader of tables to explain
