"""Read one file of a light curve, wide or long, as times, bands and perhaps a geometry."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.ingest.light_curves.bands import band_names, of_labels, wavelength_blanks
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.columns import Columns, both_sides, roles
from exounmix.ingest.light_curves.exposure_times import (
    MIDDLE,
    duration_columns,
    exposure_lengths,
    is_time_or_moment,
    read_timing,
)
from exounmix.ingest.light_curves.extra_columns import check_unused, is_named, rejected_rows
from exounmix.ingest.light_curves.fluxes import Band
from exounmix.ingest.light_curves.times import Times
from exounmix.ingest.tables.cells import check_cells, to_numbers
from exounmix.ingest.tables.headings import heading, plain_name
from exounmix.ingest.tables.keywords import OTHER_SHAPES, SECOND_AXIS
from exounmix.ingest.tables.reader import Source, Table, read_table

LISTED = "LISTED WITH"  # the key in Table.meta for the names of all the observation's files


@dataclass(frozen=True)
class LightCurveFile:
    """The contents of one file. ``geometry`` holds its sub-point columns, if it has any."""

    path: str
    times: Times
    bands: list[Band]
    columns: Columns
    geometry: pd.DataFrame


def read_file(table: Table, config: ColumnConfig, first_row: int, timed: bool) -> LightCurveFile:
    """Interpret a table as a light curve.

    Its rows are numbered from ``first_row``. The file's exposure lengths are read only if it is
    to be ``timed`` by them.
    """
    table = table if config.error else _with_mean_errors(table)
    every = [*table.cells, *table.meta.get(OTHER_SHAPES, [])]
    ignored = [name for name in every if is_named(name, config.ignore)]
    names = [name for name in table.cells if name not in ignored]
    durations = duration_columns(table.path, names, config)
    names = [name for name in names if name not in durations.values()]
    timing, time_columns = read_timing(replace(table, cells=table.cells[names]), config)
    times, names = timing.times, [name for name in names if name not in time_columns]
    columns = roles(table.path, names, times.heading, config, table.meta.get(SECOND_AXIS))
    geometry = [*columns.sub_points, *filter(None, [columns.illumination])]
    used = list(dict.fromkeys([*columns.bands, *columns.errors, *geometry]))
    numbers = to_numbers(table.path, table.cells[used], table.separator)
    unused = [*columns.unused, *(n for n in every if n not in (*table.cells, *ignored))]
    if numbers[columns.errors].isna().all(axis=None):  # lightkurve fills absent errors with NaN
        unused, columns = [*unused, *dict.fromkeys(columns.errors)], replace(columns, errors=[])
    unused = [name for name in unused if not is_named(name, config.keep)]
    check_unused(table, replace(columns, unused=tuple(unused)), times.days, config)
    bad = rejected_rows(table, columns.mask, config)
    rows, bands, moment = first_row + np.arange(len(numbers)), [], timing.moment
    if timing.lengths is not None:  # the middles are then known, whatever the config says
        times, moment = replace(times, days=times.days + (MIDDLE - moment) * timing.lengths), MIDDLE
    for microns, index, own in _parts(table, columns, config):
        error = numbers[columns.errors[index]].iloc[own] if columns.errors else None
        flux = numbers[columns.bands[index]].mask(bad[None] | bad.get(microns, False)).iloc[own]
        if columns.unit:
            units = table.cells[columns.unit].iloc[own]
            problem = "differs from the unit in its band's first row. Give each band one unit."
            check_cells(table.path, units, units != units.iloc[0], problem)
            flux = flux.rename(heading(flux.name, units.iloc[0]))
        name, needed = durations.get(microns, durations.get(None)), flux.notna().to_numpy()
        lengths = exposure_lengths(table, timing, name, own, needed, config) if timed else None
        bands.append(Band(table.path, microns, rows[own], flux, error, lengths, moment))
    if timing.lengths is not None or all(band.lengths is None for band in bands):
        unused += durations.values()
    columns = replace(columns, unused=(*unused, *ignored))
    return LightCurveFile(table.path, times, bands, columns, numbers[geometry])


def table_in(source: Source, config: ColumnConfig) -> Table:
    """Open the table that holds the times."""
    given = [*config.time_names, *filter(None, [config.start, config.end])]
    wanted = set(map(plain_name, given))
    key = " and ".join(given) or "a time column (time, jd, mjd or date, or columns.time)"
    is_key = (lambda name: plain_name(name) in wanted) if wanted else is_time_or_moment
    return read_table(source, is_key, f"{key} and the bands")


def _with_mean_errors(table: Table) -> Table:
    """Replace each pair of lower and upper errors with their mean."""
    cells = table.cells
    for shared, pair in both_sides(list(cells)).items():
        mean = to_numbers(table.path, cells[pair], table.separator).abs().mean(axis=1, skipna=False)
        cells = cells.drop(columns=pair).assign(**{shared: mean.to_numpy()})
    return replace(table, cells=cells)


def _parts(
    table: Table, columns: Columns, config: ColumnConfig
) -> list[tuple[float, int, np.ndarray]]:
    """List each band's wavelength, the index of its flux column, and its rows."""
    every = np.arange(len(table.cells))
    if len(columns.wavelength):
        return [(microns, index, every) for index, microns in enumerate(columns.wavelength)]
    if not columns.band:
        return [(_wavelength_of_file(table, columns.bands[0], config), 0, every)]
    labels = table.cells[columns.band]
    check_cells(table.path, labels, labels.isna() | (labels == ""), "names no band. Fill it in.")
    codes, kinds = pd.factorize(labels)
    microns = of_labels(table.path, columns.band, list(kinds), config)[codes]
    return [(key, 0, own) for key, own in pd.Series(every).groupby(microns).indices.items()]


def _wavelength_of_file(table: Table, column: str, config: ColumnConfig) -> float:
    """Read a single-band file's wavelength from its name, or from its FILTER keyword."""
    path = Path(table.path)
    labels = [path.name, path.stem, *filter(None, [str(table.meta.get("FILTER", "")).strip()])]
    if found := band_names(table.path, labels, config, lambda words: False):
        return next(iter(found.values()))[0]
    problem = f"has 1 band(s), '{column}', and no wavelength for it. Name it as in 450nm."
    raise ambiguity(table.path, problem, wavelengths=wavelength_blanks(table.meta[LISTED]))
