"""A user's light curve, with its geometry."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.curves import geometry_of, light_curve
from exounmix.errors import InputError
from exounmix.forward.cadence import turns_per_day
from exounmix.forward.geometry import Orbit
from exounmix.forward.light import Light
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.columns import check_count
from exounmix.ingest.light_curves.epochs import since_epoch
from exounmix.ingest.light_curves.exposures import LISTED, Exposures, read_exposures, table_in
from exounmix.ingest.light_curves.fluxes import Band, alike, linear
from exounmix.ingest.light_curves.kernel_matrix import read_kernel_matrix
from exounmix.ingest.light_curves.sub_points import sub_points
from exounmix.ingest.light_curves.timing import timed_rows
from exounmix.ingest.tables.reader import Source, names_of
from exounmix.limits import FEWEST_TIMES, MOST_TIMES
from exounmix.plan.orbits import SPIN_KEYS, seeks_spin

log = logging.getLogger(__name__)


def read_observation(
    path: Source | list[Source],
    orbit: dict[str, Any] | None = None,
    kernel: str | Path | None = None,
    kernel_ordering: str | None = None,
    columns: Mapping[str, Any] | None = None,
    exposure_hours: float | Sequence[float] | None = None,
) -> xr.Dataset:
    """The light curve in order of time and wavelength. Missing fluxes are NaN.

    The geometry is ``orbit``, a ``kernel`` file with one row for each exposure, or the table's own
    sub-point columns. If the orbit's spin is sought, it is in the orbit's frame. The attribute
    ``understood`` says what was made of the files, and ``flux_unit`` what the fluxes are in.
    """
    stated, files, said = Stated(**columns or {}), list[Exposures](), list[str]()
    sources = path if isinstance(path, list) else [path]
    names = names_of(sources)
    for source, name in zip(sources, names, strict=True):
        first_row, timed = sum(len(f.times.days) for f in files), exposure_hours is not None
        table, listed = table_in(source, stated), {LISTED: [Path(one).name for one in names]}
        table = replace(table, path=name, meta={**table.meta, **listed})
        files.append(read_exposures(table, stated, first_row, timed or bool(kernel)))
    where = ", ".join(file.path for file in files)
    _check_geometry(where, files, orbit, kernel)
    bands = alike([linear(band, stated, said) for file in files for band in file.bands], said)
    wavelength = np.unique([band.microns for band in bands])
    check_count(where, len(wavelength), [name for f in files for name in f.columns.bands])
    days = np.concatenate([_days(file, orbit) for file in files])
    is_wide = len(files) == 1 and len(files[0].columns.wavelength)
    exposure = np.arange(len(days)) if is_wide else _exposure_numbers(days, bands)
    first = np.unique(exposure, return_index=True)[1]
    if not FEWEST_TIMES <= len(first) <= MOST_TIMES:
        raise InputError(
            f"{where}: has {len(first)} rows. Give from {FEWEST_TIMES} to {MOST_TIMES} times."
        )
    days, (flux, error) = days[first], _tables(where, bands, exposure, wavelength)
    if repeats := len(days) - len(np.unique(days)):
        log.warning("%s: %d rows repeat another's time; all are used.", where, repeats)
    geometry: Light | np.ndarray
    if kernel:
        geometry = read_kernel_matrix(kernel, len(days), kernel_ordering)
    else:
        rows = timed_rows(files, exposure, days, wavelength, np.isfinite(flux), exposure_hours)
        days, flux = rows.days, np.where(rows.holds, flux[rows.source], np.nan)
        error = None if error is None else np.where(rows.holds, error[rows.source], np.nan)
        if orbit and seeks_spin(orbit):
            geometry = Light(days, _orbit(orbit).sky(days), rows.lengths)
        elif orbit:
            motion = _orbit(orbit)
            geometry = Light(days, motion.geometry(days), rows.lengths, motion.spin.frequency)
        else:
            angles = np.vstack([sub_points(file, said) for file in files])[first[rows.source]].T
            own = geometry_of(list(angles[:4]), angles[4])
            geometry = Light(days, own, rows.lengths, turns_per_day(days, own))
    curve = light_curve(days, wavelength, flux, geometry)
    if error is not None:
        curve["flux_error"] = curve.flux.dims, error
    curve.attrs["understood"] = _understood(curve, files, bands[0].unit, said)
    curve.attrs["flux_unit"] = bands[0].unit
    return curve.isel(time=np.lexsort((flux[:, 0], days)))


def _check_geometry(where: str, files: list[Exposures], orbit: object, kernel: object) -> None:
    for file in files:
        given = {"orbit": orbit, "kernel": kernel, "sub-point columns": file.columns.sub_points}
        names = [name for name, value in given.items() if value]
        if len(names) != 1:
            raise InputError(
                f"{file.path}: needs one geometry, and has {' and '.join(names) or 'none'}. Give "
                "an orbit or a kernel in the config, or the columns sub_observer_lat, "
                "sub_observer_lon, sub_stellar_lat and sub_stellar_lon."
            )
    if len({file.times.absolute for file in files}) > 1:
        raise InputError(f"{where}: some have dates and some a count of days. Give all alike.")


def _orbit(orbit: dict[str, Any]) -> Orbit:
    apart = ("epoch", "time_of_periastron", *(SPIN_KEYS if seeks_spin(orbit) else ()))
    return Orbit(**{key: value for key, value in orbit.items() if key not in apart})


def _days(file: Exposures, orbit: dict[str, Any] | None) -> np.ndarray:
    if not orbit:
        return file.times.days
    motion, key = _orbit(orbit), "time_of_periastron" if "time_of_periastron" in orbit else "epoch"
    days = since_epoch(file.path, file.times, orbit.get(key), key, motion.orbital_period_days)
    return days if key == "epoch" else days - motion.days_since_periastron


def _exposure_numbers(days: np.ndarray, bands: list[Band]) -> np.ndarray:
    """Rows of one time share an exposure, unless they repeat a band. The first seen comes first."""
    repeat = np.zeros(len(days), int)
    for microns in {band.microns for band in bands}:
        rows = np.concatenate([band.rows for band in bands if band.microns == microns])
        count = pd.Series(rows).groupby(days[rows]).cumcount().to_numpy()
        repeat[rows] = np.maximum(repeat[rows], count)
    return pd.MultiIndex.from_arrays([days, repeat]).factorize()[0]


def _tables(
    where: str, bands: list[Band], exposure: np.ndarray, wavelength: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """The fluxes and their errors, by exposure and wavelength."""
    flux, error = np.full((2, exposure.max() + 1, len(wavelength)), np.nan)
    for band in bands:
        cells = exposure[band.rows], np.searchsorted(wavelength, band.microns)
        flux[cells], error[cells] = band.flux, np.nan if band.error is None else band.error
        if (band.error is None) != (bands[0].error is None):
            raise InputError(f"{where}: only some have uncertainties. Give them for all, or none.")
    counts = np.isfinite(flux).sum(axis=0)
    for band in bands:
        if (count := counts[np.searchsorted(wavelength, band.microns)]) < FEWEST_TIMES:
            raise InputError(
                f"{band.path}: column '{band.flux.name}' has {count} values at "
                f"{band.microns:g} µm, and a band needs {FEWEST_TIMES}. Remove that band."
            )
    if np.nanmean(flux) <= 0:
        problem = (
            "the mean flux is not positive. Give the planet's whole light, with no mean taken "
            "off. Magnitudes have the unit mag, and logarithms dex or ln."
        )
        raise refusal(where, problem, flux_unit="mag")
    if missing := int(np.isnan(flux).sum()):
        log.warning(
            "%s: %d of %d fluxes are missing; the fit omits them.", where, missing, flux.size
        )
    return flux, None if bands[0].error is None else error


def _understood(curve: xr.Dataset, files: list[Exposures], unit: str, said: list[str]) -> str:
    days, microns = curve.time.values, [f"{value:g}" for value in curve.wavelength.values]
    shown = microns if len(microns) <= 10 else [*microns[:3], "…", *microns[-3:]]
    sources = [
        f"'{f.times.heading}'" + f" ({f.times.conversion})" * bool(f.times.conversion)
        for f in files
    ]
    unused = dict.fromkeys(name for file in files for name in file.columns.unused)
    lines = [
        f"{len(days)} times, from day {days.min():.6g} to {days.max():.6g}, "
        f"in {', '.join(dict.fromkeys(sources))}",
        f"{len(microns)} bands at {', '.join(shown)} µm, in {unit or 'no stated unit'}, "
        f"{'with' if 'flux_error' in curve else 'without'} uncertainties",
    ]
    if "exposure_hours" in curve:
        ends = dict.fromkeys(f"{hours:.4g}" for hours in np.quantile(curve.exposure_hours, [0, 1]))
        lines.append(f"exposures of {' to '.join(ends)} h, with the times at their middles")
        if files[0].columns.sub_points and (turns := abs(float(curve.turns_per_day))):
            lines[-1] += f"; a turn in {1 / turns:.3g} days, the slowest that the sub-points allow"
    lines += ["converted: " + "; ".join(dict.fromkeys(said))] * bool(said)
    lines += ["columns not used: " + ", ".join(unused)] * bool(unused)
    return "\n".join(lines)
