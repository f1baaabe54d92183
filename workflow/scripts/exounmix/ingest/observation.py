"""A user's light curve, with its geometry."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.curves import geometry_of, light_curve
from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, Orbit
from exounmix.ingest.cells import place, to_numbers
from exounmix.ingest.columns import Columns, identify
from exounmix.ingest.kernel_matrix import read_kernel_matrix
from exounmix.ingest.tables import Source, read_table
from exounmix.ingest.times import from_epoch, is_time, read_times
from exounmix.limits import MOST_TIMES
from exounmix.plan.orbits import SPIN_KEYS, seeks_spin

FEWEST_TIMES = 12

log = logging.getLogger(__name__)


def read_observation(
    path: Source,
    orbit: dict[str, Any] | None = None,
    kernel: str | Path | None = None,
    kernel_ordering: str | None = None,
) -> xr.Dataset:
    """The light curve in order of time and wavelength. Missing fluxes are NaN.

    The geometry is ``orbit``, a ``kernel`` file with one row for each row of the table, or the
    table's own sub-point columns. If the orbit's spin is sought, it is in the orbit's frame.
    """
    table = read_table(path, is_time, "a time column (time, jd, mjd or date) and the bands")
    path = table.path
    if not FEWEST_TIMES <= len(table.cells) <= MOST_TIMES:
        raise InputError(
            f"{path}: has {len(table.cells)} rows. Give from {FEWEST_TIMES} to {MOST_TIMES} times."
        )
    columns = identify(table.path, list(table.cells.columns))
    days, absolute = read_times(path, table.cells[columns.time], table.separator)
    names = [*columns.bands, *columns.errors, *columns.sub_points, columns.illumination]
    used = [name for name in dict.fromkeys(names) if name]
    numbers = to_numbers(path, table.cells[used], table.separator)
    given = {"orbit": orbit, "kernel": kernel, "sub-point columns": columns.sub_points}
    given = {name: value for name, value in given.items() if value}
    if len(given) != 1:
        raise InputError(
            f"{path}: needs one geometry, and has {' and '.join(given) or 'none'}. Give an orbit "
            "or a kernel in the config, or the columns sub_observer_lat, sub_observer_lon, "
            "sub_stellar_lat and sub_stellar_lon."
        )
    geometry: Geometry | np.ndarray
    if orbit:
        apart = ("epoch", "time_of_periastron", *(SPIN_KEYS if seeks_spin(orbit) else ()))
        motion = Orbit(**{key: value for key, value in orbit.items() if key not in apart})
        if "time_of_periastron" in orbit:
            days = from_epoch(
                path, days, absolute, orbit["time_of_periastron"], "time_of_periastron"
            )
            days -= motion.days_since_periastron
        else:
            days = from_epoch(path, days, absolute, orbit.get("epoch"))
        geometry = motion.sky(days) if seeks_spin(orbit) else motion.geometry(days)
    elif kernel:
        geometry = read_kernel_matrix(kernel, len(days), kernel_ordering)
    else:
        geometry = _sub_points(path, numbers, columns)
    flux = _flux(path, numbers[columns.bands])
    curve = light_curve(days, columns.wavelength, flux, geometry)
    if columns.errors:
        curve["flux_error"] = curve.flux.dims, _errors(path, numbers[columns.errors], flux)
    if repeats := len(days) - len(np.unique(days)):
        log.warning("%s: %d rows repeat another's time; all are used.", path, repeats)
    return curve.isel(time=np.lexsort((flux[:, 0], days)))


def _flux(path: str | Path, bands: pd.DataFrame) -> np.ndarray:
    for name, band in bands.items():
        if band.count() < FEWEST_TIMES:
            raise InputError(
                f"{path}: column '{name}' has {band.count()} values, and a band needs "
                f"{FEWEST_TIMES}. Remove the column."
            )
        # Noise makes fluxes negative, but not by far more than the bright ones are positive.
        flagged = band < -5 * bands.abs().quantile(0.9).max()
        flagged |= band.isin([-99, -999, -9999]) & (band < -0.5 * bands.max(axis=None))
        if flagged.any():
            raise InputError(
                f"{path}: {place(band, flagged)} looks like a flag for a missing value. "
                "Leave such cells empty, or write nan."
            )
    if bands.mean(axis=None) <= 0:
        raise InputError(f"{path}: the mean flux is not positive. Give fluxes, not magnitudes.")
    if missing := int(bands.isna().sum(axis=None)):
        log.warning(
            "%s: %d of %d fluxes are missing; the fit omits them.", path, missing, bands.size
        )
    return bands.to_numpy()


def _errors(path: str | Path, errors: pd.DataFrame, flux: np.ndarray) -> np.ndarray:
    for (_, column), band in zip(errors.items(), flux.T, strict=True):
        wrong = ~(column > 0) & np.isfinite(band)
        if wrong.any():
            raise InputError(
                f"{path}: {place(column, wrong)} is not a positive uncertainty. "
                "Give one, or empty the flux that it belongs to."
            )
    return errors.to_numpy()


def _sub_points(path: str | Path, numbers: pd.DataFrame, columns: Columns) -> Geometry:
    for name, limit in zip(columns.sub_points, (90, 360, 90, 360), strict=True):
        wrong = ~(numbers[name].abs() <= limit)
        if wrong.any() or "rad" in name.lower():
            where = place(numbers[name], wrong) if wrong.any() else f"column '{name}'"
            raise InputError(f"{path}: {where} is not an angle within ±{limit}°. Give degrees.")
    if numbers[columns.sub_points].abs().max(axis=None) <= 2 * np.pi:
        raise InputError(f"{path}: the sub-point columns never pass 2π. Give degrees, not radians.")
    illumination = np.ones(len(numbers))
    if columns.illumination:
        column = numbers[columns.illumination]
        if not (column > 0).all():
            raise InputError(f"{path}: {place(column, ~(column > 0))} must be a positive (a/r)².")
        illumination = column.to_numpy()
    return geometry_of([numbers[name].to_numpy() for name in columns.sub_points], illumination)
