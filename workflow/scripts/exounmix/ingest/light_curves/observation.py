"""Assemble a user's light curve from its files, and attach its geometry."""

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
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.columns import check_count
from exounmix.ingest.light_curves.epoch import since_epoch
from exounmix.ingest.light_curves.exposure_times import mid_exposure_rows
from exounmix.ingest.light_curves.fluxes import Band, in_one_unit, linear
from exounmix.ingest.light_curves.geometry import read_kernel_matrix, sub_points
from exounmix.ingest.light_curves.one_file import LISTED, LightCurveFile, read_file, table_in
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
    """Read a light curve and attach its geometry.

    Parameters
    ----------
    path : path, astropy Table, DataFrame or Dataset, or a list of them
        The light curve, in any layout that docs/own-data.md describes.
    orbit : dict, optional
        The config's ``orbit``. If its spin is to be searched for, the geometry is given in the
        frame of the orbit.
    kernel : path, optional
        A precomputed kernel with one row for each exposure, in place of ``orbit``. With neither,
        the table must have sub-point columns.
    kernel_ordering : {"ring", "nested"}, optional
        The HEALPix ordering of the kernel's columns.
    columns : mapping, optional
        The config's ``columns``, which takes precedence over the file.
    exposure_hours : float or sequence of float, optional
        The length of the exposures, for all bands or for each, starting with the bluest.

    Returns
    -------
    xarray.Dataset
        ``flux(time, wavelength)``, sorted by time (days) and wavelength (µm), with NaN for missing
        values; ``flux_error`` if the file has errors; and the geometry. The attribute
        ``understood`` describes how the files were read, and ``flux_unit`` gives the unit.
    """
    config, files, notes = ColumnConfig(**columns or {}), list[LightCurveFile](), list[str]()
    sources = path if isinstance(path, list) else [path]
    names = names_of(sources)
    for source, name in zip(sources, names, strict=True):
        first_row = sum(len(file.times.days) for file in files)
        table, listed = table_in(source, config), {LISTED: [Path(one).name for one in names]}
        table = replace(table, path=name, meta={**table.meta, **listed})
        files.append(read_file(table, config, first_row, exposure_hours is None and not kernel))
    where = ", ".join(file.path for file in files)
    _check_geometry(where, files, orbit, kernel)
    bands = in_one_unit([linear(band, config, notes) for f in files for band in f.bands], notes)
    wavelength = np.unique([band.microns for band in bands])
    check_count(where, len(wavelength), [name for f in files for name in f.columns.bands])
    days = np.concatenate([_days(file, orbit) for file in files])
    is_wide = len(files) == 1 and len(files[0].columns.wavelength)
    exposure = np.arange(len(days)) if is_wide else _exposure_numbers(days, bands)
    first = np.unique(exposure, return_index=True)[1]
    if not FEWEST_TIMES <= len(first) <= MOST_TIMES:
        raise InputError(f"{where}: has {len(first)} rows. Give {FEWEST_TIMES} to {MOST_TIMES}.")
    days, (flux, error) = days[first], _flux_arrays(where, bands, exposure, wavelength)
    if repeats := len(days) - len(np.unique(days)):
        log.warning("%s: %d rows repeat another's time; all are used.", where, repeats)
    geometry: Light | np.ndarray
    if kernel:
        geometry = read_kernel_matrix(kernel, len(days), kernel_ordering)
    else:
        found = mid_exposure_rows(bands, exposure, days, np.isfinite(flux), exposure_hours)
        rows, kept, days, lengths = found
        flux = np.where(kept, flux[rows], np.nan)
        error = None if error is None else np.where(kept, error[rows], np.nan)
        if orbit and seeks_spin(orbit):
            geometry = Light(days, _orbit(orbit).in_orbital_frame(days), lengths)
        elif orbit:
            motion = _orbit(orbit)
            geometry = Light(days, motion.geometry(days), lengths, motion.spin.frequency)
        else:
            angles = np.vstack([sub_points(file, notes) for file in files])[first[rows]].T
            own = geometry_of(list(angles[:4]), angles[4])
            geometry = Light(days, own, lengths, turns_per_day(days, own))
    curve = light_curve(days, wavelength, flux, geometry)
    if error is not None:
        curve["flux_error"] = curve.flux.dims, error
    curve.attrs["understood"] = _understood(curve, files, bands[0].unit, notes)
    curve.attrs["flux_unit"] = bands[0].unit
    return curve.isel(time=np.lexsort((flux[:, 0], days)))


def _check_geometry(where: str, files: list[LightCurveFile], orbit: object, kernel: object) -> None:
    """Refuse anything but exactly one geometry, and files on different time scales."""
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
        raise InputError(f"{where}: some files have dates and others elapsed times. Use one kind.")


def _orbit(orbit: dict[str, Any]) -> Orbit:
    """Build the orbit from the config, without its epoch or any spin that is unknown."""
    apart = ("epoch", "time_of_periastron", *(SPIN_KEYS if seeks_spin(orbit) else ()))
    return Orbit(**{key: value for key, value in orbit.items() if key not in apart})


def _days(file: LightCurveFile, orbit: dict[str, Any] | None) -> np.ndarray:
    """Return a file's times in days, counted from the orbit's epoch if there is an orbit."""
    if not orbit:
        return file.times.days
    motion, key = _orbit(orbit), "time_of_periastron" if "time_of_periastron" in orbit else "epoch"
    days = since_epoch(file.path, file.times, orbit.get(key), key, motion.orbital_period_days)
    return days if key == "epoch" else days - motion.days_since_periastron


def _exposure_numbers(days: np.ndarray, bands: list[Band]) -> np.ndarray:
    """Number the exposures. Rows with the same time share one, unless they repeat a band."""
    repeat = np.zeros(len(days), int)
    for microns in {band.microns for band in bands}:
        rows = np.concatenate([band.rows for band in bands if band.microns == microns])
        count = pd.Series(rows).groupby(days[rows]).cumcount().to_numpy()
        repeat[rows] = np.maximum(repeat[rows], count)
    return pd.MultiIndex.from_arrays([days, repeat]).factorize()[0]


def _flux_arrays(
    where: str, bands: list[Band], exposure: np.ndarray, wavelength: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the fluxes and their errors, each of shape (n_exposures, n_bands)."""
    flux, error = np.full((2, exposure.max() + 1, len(wavelength)), np.nan)
    for band in bands:
        cells = exposure[band.rows], np.searchsorted(wavelength, band.microns)
        flux[cells], error[cells] = band.flux, np.nan if band.error is None else band.error
        if (band.error is None) != (bands[0].error is None):
            raise InputError(f"{where}: only some bands have errors. Give them for all or none.")
    counts = np.isfinite(flux).sum(axis=0)
    for band in bands:
        if (count := counts[np.searchsorted(wavelength, band.microns)]) < FEWEST_TIMES:
            raise InputError(
                f"{band.path}: column '{band.flux.name}' has {count} values at "
                f"{band.microns:g} µm, and a band needs {FEWEST_TIMES}. Remove that band."
            )
    if np.nanmean(flux) <= 0:
        problem = (
            "the mean flux is not positive. Give the planet's total flux, without subtracting its "
            "mean. Magnitudes need the unit mag, and logarithms the unit dex or ln."
        )
        raise ambiguity(where, problem, flux_unit="mag")
    if missing := int(np.isnan(flux).sum()):
        log.warning(f"{where}: {missing} of {flux.size} fluxes are missing; the fit omits them.")
    return flux, None if bands[0].error is None else error


def _understood(curve: xr.Dataset, files: list[LightCurveFile], unit: str, notes: list[str]) -> str:
    """Describe how the files were read, so that the user can check it."""
    days, microns = curve.time.values, [f"{value:g}" for value in curve.wavelength.values]
    shown = microns if len(microns) <= 10 else [*microns[:3], "…", *microns[-3:]]
    times = [file.times for file in files]
    sources = [f"'{t.heading}'" + f" ({t.conversion})" * bool(t.conversion) for t in times]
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
            lines[-1] += f"; a rotation in {1 / turns:.3g} days, the slowest the sub-points allow"
    lines += ["converted: " + "; ".join(dict.fromkeys(notes))] * bool(notes)
    lines += ["columns not used: " + ", ".join(unused)] * bool(unused)
    return "\n".join(lines)
