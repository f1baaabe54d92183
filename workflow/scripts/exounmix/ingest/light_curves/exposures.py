"""One file of a light curve as times, bands and perhaps a geometry, whatever its layout."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.forward.cadence import usual_gap
from exounmix.ingest.light_curves.clock import MIDDLE, Clock, clock_in, is_clock
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.columns import Columns, both_sides, roles
from exounmix.ingest.light_curves.flags import is_named, left_out
from exounmix.ingest.light_curves.fluxes import Band
from exounmix.ingest.light_curves.lengths import duration_columns, from_column, from_keywords
from exounmix.ingest.light_curves.times import Times
from exounmix.ingest.light_curves.unused import check_unused
from exounmix.ingest.tables.arrays import OTHER_SHAPES, SECOND_AXIS
from exounmix.ingest.tables.cells import place, to_numbers
from exounmix.ingest.tables.headings import heading, plain_name
from exounmix.ingest.tables.reader import Source, Table, read_table
from exounmix.ingest.wavelengths import band_names, of_labels, to_be_filled

LISTED = "LISTED WITH"  # among a table's keywords: the names of all the entry's tables


@dataclass(frozen=True)
class Exposures:
    """Each row of the file has a time, at the share ``moment`` of its exposure.

    ``geometry`` holds its sub-point columns, if any.
    """

    path: str
    times: Times
    moment: float
    bands: list[Band]
    columns: Columns
    geometry: pd.DataFrame


def read_exposures(table: Table, stated: Stated, first_row: int, timed: bool) -> Exposures:
    """Its rows are numbered from ``first_row``. If ``timed``, its own lengths are not needed."""
    table = table if stated.error else _with_mean_errors(table)
    every = [*table.cells, *table.meta.get(OTHER_SHAPES, [])]
    ignored = [name for name in every if is_named(name, stated.ignore)]
    names = [name for name in table.cells if name not in ignored]
    durations = duration_columns(table.path, names, stated)
    names = [name for name in names if name not in durations.values()]
    clock, spent = clock_in(replace(table, cells=table.cells[names]), stated)
    times, names = clock.times, [name for name in names if name not in spent]
    columns = roles(table.path, names, times.heading, stated, table.meta.get(SECOND_AXIS))
    geometry = [*columns.sub_points, *filter(None, [columns.illumination])]
    used = list(dict.fromkeys([*columns.bands, *columns.errors, *geometry]))
    numbers = to_numbers(table.path, table.cells[used], table.separator)
    unused = [*columns.unused, *(n for n in every if n not in (*table.cells, *ignored))]
    if numbers[columns.errors].isna().all(axis=None):  # as lightkurve fills them
        unused, columns = [*unused, *dict.fromkeys(columns.errors)], replace(columns, errors=[])
    unused = [name for name in unused if not is_named(name, stated.keep)]
    check_unused(table, replace(columns, unused=tuple(unused)), times.days, stated)
    bad = left_out(table, columns.mask, stated)
    rows, bands = first_row + np.arange(len(numbers)), []
    for microns, index, own in _parts(table, columns, stated):
        error = numbers[columns.errors[index]].iloc[own] if columns.errors else None
        flux = numbers[columns.bands[index]].mask(bad[None] | bad.get(microns, False)).iloc[own]
        if columns.unit:
            flux = flux.rename(_in_unit(table.path, flux, table.cells[columns.unit].iloc[own]))
        name = durations.get(microns, durations.get(None))
        lengths = None if timed else _lengths(table, clock, name, own, flux, stated)
        bands.append(Band(table.path, microns, rows[own], flux, error, lengths))
    if clock.lengths is not None:  # the middles are then known, whatever the entry says
        times = replace(times, days=times.days + (MIDDLE - clock.moment) * clock.lengths)
    moment = clock.moment if clock.lengths is None else MIDDLE
    if clock.lengths is not None or all(band.lengths is None for band in bands):
        unused += durations.values()
    columns = replace(columns, unused=(*unused, *ignored))
    return Exposures(table.path, times, moment, bands, columns, numbers[geometry])


def table_in(source: Source, stated: Stated) -> Table:
    """The table that has the times."""
    given = [*stated.time_names, *filter(None, [stated.start, stated.end])]
    wanted = set(map(plain_name, given))
    key = " and ".join(given) or "a time column (time, jd, mjd or date, or columns.time)"
    is_key = (lambda name: plain_name(name) in wanted) if wanted else is_clock
    return read_table(source, is_key, f"{key} and the bands")


def _with_mean_errors(table: Table) -> Table:
    """A lower and an upper error become their mean."""
    cells = table.cells
    for shared, pair in both_sides(list(cells)).items():
        mean = to_numbers(table.path, cells[pair], table.separator).abs().mean(axis=1, skipna=False)
        cells = cells.drop(columns=pair).assign(**{shared: mean.to_numpy()})
    return replace(table, cells=cells)


def _lengths(
    table: Table, clock: Clock, column: str | None, own: np.ndarray, flux: pd.Series, stated: Stated
) -> np.ndarray | None:
    """Of one band's rows: from their starts and ends, or else a column, or else a keyword."""
    if clock.lengths is not None:
        return clock.lengths[own]
    needed = flux.notna().to_numpy()
    gap = usual_gap(clock.times.days[own][needed])
    if column:
        found = from_column(table, table.cells[column].iloc[own], needed, gap, stated)
        if found is not None:
            return found
    length = from_keywords(table, clock.times.unit, gap)
    return None if length is None else np.full(len(own), length)


def _in_unit(path: str, flux: pd.Series, units: pd.Series) -> str:
    """A band's heading, with the unit that its rows give."""
    if (other := units != units.iloc[0]).any():
        raise InputError(
            f"{path}: {place(units, other)} is not its band's unit. Give each band one."
        )
    return heading(flux.name, units.iloc[0])


def _parts(table: Table, columns: Columns, stated: Stated) -> list[tuple[float, int, np.ndarray]]:
    """Each band's wavelength, which of the columns of fluxes holds it, and in which rows."""
    every = np.arange(len(table.cells))
    if len(columns.wavelength):
        return [(microns, index, every) for index, microns in enumerate(columns.wavelength)]
    if not columns.band:
        return [(_of_file(table, columns.bands[0], stated), 0, every)]
    labels = table.cells[columns.band]
    if (empty := labels.isna() | (labels == "")).any():
        raise InputError(f"{table.path}: {place(labels, empty)} names no band. Fill it in.")
    codes, kinds = pd.factorize(labels)
    microns = of_labels(table.path, columns.band, list(kinds), stated)[codes]
    return [(key, 0, own) for key, own in pd.Series(every).groupby(microns).indices.items()]


def _of_file(table: Table, column: str, stated: Stated) -> float:
    """The band of a file that has only one: from its name, or from its keyword FILTER."""
    path = Path(table.path)
    labels = [path.name, path.stem, *filter(None, [str(table.meta.get("FILTER", "")).strip()])]
    if found := band_names(table.path, labels, stated, lambda words: False):
        return next(iter(found.values()))[0]
    problem = f"has 1 band(s), '{column}', and no wavelength for it. Name it as in 450nm."
    raise refusal(table.path, problem, wavelengths=to_be_filled(table.meta[LISTED]))
