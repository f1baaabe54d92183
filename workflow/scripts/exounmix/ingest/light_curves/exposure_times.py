"""Find the middle and the length of each exposure.

A table's times mark one *moment* of each exposure, given as the fraction of it that has elapsed: 0
at the start, 0.5 in the middle and 1 at the end. The lengths come from the config, from any two
moments, from a column of durations or from a keyword, in that order of precedence.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.forward.cadence import median_cadence
from exounmix.ingest.light_curves.bands import band_names
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.fluxes import Band
from exounmix.ingest.light_curves.times import (
    Times,
    find_times,
    holds_dates,
    holds_times_of_day,
    is_time,
    join_date_and_time,
    times_of,
)
from exounmix.ingest.tables.cells import check_cells, to_numbers
from exounmix.ingest.tables.headings import days_in, heading, named, plain_name, split
from exounmix.ingest.tables.keywords import UNIT_OF
from exounmix.ingest.tables.reader import Table

START, MIDDLE, END = 0.0, 0.5, 1.0
MOMENTS = dict.fromkeys(["start", "begin", "beg", "min"], START)
MOMENTS |= dict.fromkeys(["middle", "mid", "avg", "center", "centre"], MIDDLE)
MOMENTS |= dict.fromkeys(["stop", "end", "max"], END)
MOMENT = re.compile(rf"(.*?)[ _-]*({'|'.join(MOMENTS)})(?:(?=time|[bh]?m?jd)|[ _]+|(?=-)|$)(.*)")
FILLER = re.compile(r"(?<![a-z])(?:exposure|exp|integration|int|bin|obs|of)(?![a-z])")
DURATION = re.compile(
    r"(?:(?:exp|exposure|int|integration|i|bin|time bin) ?(?:time|length|len|duration|size|width)"
    r"|t ?(?:exp|int)|e?xposure|exp|duration|dur|timedel|effinttm)(?: (?:in )?(?P<unit>[a-z]+))?"
)
# The keywords for a length, in order of precedence. The last two may hold the total instead.
KEYWORDS = "EXPOSURE_HOURS TIMEDEL EFFINTTM EXPTIME EXPOSURE_TIME XPOSURE EXPOSURE"
TOLERANCE = 0.05  # the fraction of an exposure within which two times count as the same
LONGEST = 8  # no exposure lasts longer than this many times the cadence
DECIMALS = 9  # lengths in days are equal if they agree to this many decimal places


@dataclass(frozen=True)
class Timing:
    """A table's times, the moment that they mark, and any lengths (days) from a second moment."""

    times: Times
    moment: float
    lengths: np.ndarray | None


def is_time_or_moment(name: str) -> bool:
    """Return whether a column with this heading may hold times, starts, middles or ends."""
    return is_time(name) or _named_moment(name) is not None


def read_timing(table: Table, config: ColumnConfig) -> tuple[Timing, list[str]]:
    """Read the times, starts and ends. Return them with the headings of the columns used."""
    own = [named(table.path, table.cells, name, "columns.time") for name in config.time_names]
    marks = _moment_columns(table, config)
    marks = {name: mark for name, mark in marks.items() if len(own) < 2 or name not in own}
    readings, used = _read_moments(table, marks, config)
    # Of several columns for one moment, prefer the one in the config, and then a barycentric one.
    order = sorted(readings, key=lambda name: (name not in own, "bjd" not in name.lower()))
    known = {marks[name][0]: readings[name] for name in reversed(order)}
    start, end, lengths = known.get(START), known.get(END), None
    if not marks or set(own or filter(is_time, table.cells)) - set(used):
        others = table.cells.drop(columns=[name for name in used if name not in own])
        times, found = find_times(replace(table, cells=others), config)
        moment, used = _inferred_moment(table, times, start, end), used + found
    else:
        moment = MIDDLE if MIDDLE in known else min(known)
        times = known[moment]
    if start and end:
        lengths = _between(table, start, end)
    elif start and moment != START and start.absolute == times.absolute:
        lengths = _between(table, start, times) / moment
    elif end and moment != END and end.absolute == times.absolute:
        lengths = _between(table, times, end) / (1 - moment)
    return Timing(times, moment, lengths), used


def duration_columns(path: str, names: list[str], config: ColumnConfig) -> dict[float | None, str]:
    """Find each band's column of durations, by wavelength. A shared one has the key None."""
    wanted = plain_name(config.exposure or "")
    taken = {plain_name(name) for name in [*config.time_names, config.band or ""]}
    names = [name for name in names if plain_name(name) not in taken]

    def is_duration(words: str) -> bool:
        found = DURATION.fullmatch(words)
        usual = found is not None and (not found["unit"] or days_in(found["unit"]) is not None)
        return words == wanted if wanted else usual

    likely = [name for name in names if re.search(wanted or "exp|int|dur|time", plain_name(name))]
    numbered = [name for name in likely if re.search(r"\d", name)]
    bands = band_names(f"{path}: header", numbered, config, is_duration)
    found: dict[float | None, str] = {um: n for n, (um, stem) in bands.items() if is_duration(stem)}
    shared = [name for name in names if is_duration(plain_name(name))]
    if config.exposure and not found:
        shared = [named(path, names, config.exposure, "columns.exposure")]
    if len(shared) > 1:
        problem = f"has several columns of durations, {shared}. Keep only one."
        raise ambiguity(path, problem, exposure=split(shared[0])[0])
    return found | ({None: shared[0]} if shared else {})


def exposure_lengths(
    table: Table,
    timing: Timing,
    column: str | None,
    rows: np.ndarray,
    needed: np.ndarray,
    config: ColumnConfig,
) -> np.ndarray | None:
    """Return the lengths in days of the exposures in ``rows``, or None if the file gives none.

    ``column`` is the band's column of durations, and ``needed`` marks the rows that have a flux.
    """
    if timing.lengths is not None:
        return timing.lengths[rows]
    cadence = median_cadence(timing.times.days[rows][needed])
    if not column:
        return _from_keywords(table, timing.times.unit, cadence, len(rows))
    path, cells, name = table.path, table.cells[column].iloc[rows], plain_name(column)
    words = [word for word in name.split()[1:] if word != "t" and days_in(word)]
    unit = config.exposure_unit or split(column)[1] or "".join(words[-1:])
    if not unit and name in ("exp", "exposure") and _are_labels(cells):
        return _from_keywords(table, timing.times.unit, cadence, len(rows))
    values = to_numbers(path, cells.to_frame(), table.separator).iloc[:, 0].to_numpy()
    check_cells(path, cells, needed & ~(values >= 0), "is not an exposure's length. Correct it.")
    usual = np.median(values[needed]) if needed.any() else 0
    if (days := _unit_days(unit, usual, cadence)) is None:
        problem = f"the unit of column '{column}' is not clear. Write it as in exptime [s]."
        raise ambiguity(path, problem, exposure_unit="s")
    return np.nan_to_num(values) * days


def mid_exposure_rows(
    bands: list[Band],
    exposure: np.ndarray,
    days: np.ndarray,
    present: np.ndarray,
    hours: float | Sequence[float] | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Move the times to mid-exposure, and split each row whose bands differ in length.

    Parameters
    ----------
    bands : list of Band
        The bands of all the files.
    exposure : ndarray of int
        For each row of the files, its index in ``days``.
    days : ndarray, shape (n_times,)
        The times as the files give them.
    present : ndarray of bool, shape (n_times, n_bands)
        Which fluxes were measured.
    hours : float, sequence of float or None
        The config's ``exposure_hours``.

    Returns
    -------
    source : ndarray of int, shape (n_rows,)
        The index in ``days`` from which each new row comes.
    kept : ndarray of bool, shape (n_rows, n_bands)
        Which of that time's fluxes the new row holds.
    middles, lengths : ndarray, shape (n_rows,)
        The mid-exposure times and the lengths, in days.
    """
    wavelength = np.unique([band.microns for band in bands])
    if isinstance(hours, Sequence) and len(hours) != len(wavelength):
        raise InputError(
            f"{bands[0].path}: has {len(wavelength)} bands. Set exposure_hours to one number, or "
            "to a list with one for each band, starting with the bluest."
        )
    lengths, shifts = np.zeros((2, *present.shape))
    lengths += np.asarray(0 if hours is None else hours) / 24
    for band in bands:
        rows, column = exposure[band.rows], np.searchsorted(wavelength, band.microns)
        if band.lengths is not None:
            lengths[rows, column] = band.lengths.round(DECIMALS)
        shifts[rows, column] = (MIDDLE - band.moment) * lengths[rows, column]
        if (used := rows[present[rows, column]]).size:
            usual, cadence = np.median(lengths[used, column]), median_cadence(days[used])
            if usual > LONGEST * cadence:
                raise InputError(
                    f"{band.path}: exposures of {24 * usual:g} h cannot come every "
                    f"{24 * cadence:.3g} h. Correct their unit, or correct exposure_hours."
                )
    if (lengths == lengths[:, :1]).all() and (shifts == shifts[:, :1]).all():
        return np.arange(len(days)), present, days + shifts[:, 0], lengths[:, 0]
    # A time with no flux at all still keeps one row.
    present = present | (~present.any(axis=1, keepdims=True) & (np.arange(len(wavelength)) == 0))
    rows, columns = np.nonzero(present)
    exposures = pd.MultiIndex.from_arrays([rows, lengths[present], shifts[present]])
    numbers, kinds = exposures.factorize()
    kept = np.zeros((len(kinds), len(wavelength)), bool)
    kept[numbers, columns] = True
    source, length, shift = (kinds.get_level_values(level).to_numpy() for level in range(3))
    return source, kept, days[source] + shift, length


def _named_moment(name: str) -> tuple[float, str] | None:
    """Return the moment that a heading names, and the heading without that word."""
    words, unit = split(name)
    if not (found := MOMENT.fullmatch(words.lower())):
        return None
    rest = re.sub(r"[ _]+", " ", FILLER.sub("", f"{found[1]} {found[3]}")).strip()
    rest = heading(rest if re.search("[a-z]", rest) else f"time{rest}", unit)
    if not is_time(rest) and not found[1] and days_in(split(rest)[0]):
        rest = f"time {rest}"  # as in start_s
    return (MOMENTS[found[2]], rest) if is_time(rest) else None


def _moment_columns(table: Table, config: ColumnConfig) -> dict[str, tuple[float, str]]:
    """Find the columns that name a moment, each with its result from ``_named_moment``."""
    marks = {name: mark for name in table.cells if (mark := _named_moment(name))}
    has_times = bool(config.time_names) or any(map(is_time, table.cells))
    if has_times:  # a column called just "start" may then be the edge of a band
        bare = [name for name in marks if split(name)[0].lower() in MOMENTS]
        marks = {n: m for n, m in marks.items() if n not in bare or days_in(split(n)[1] or "?")}
    extremes = [name for name in marks if re.search("min|max", split(name)[0].lower())]
    if len({marks[name][0] for name in extremes}) < 2:  # without time_max, time_min is in minutes
        marks = {name: mark for name, mark in marks.items() if name not in extremes}
    for key, moment in (("start", START), ("end", END)):
        if given := getattr(config, key):
            name = named(table.path, table.cells, given, f"columns.{key}")
            marks = {other: mark for other, mark in marks.items() if mark[0] != moment}
            marks[name] = moment, (_named_moment(name) or (moment, name))[1]
    # With no start or end beside them, middles are ordinary times.
    return {} if has_times and all(moment == MIDDLE for moment, _ in marks.values()) else marks


def _read_moments(
    table: Table, marks: dict[str, tuple[float, str]], config: ColumnConfig
) -> tuple[dict[str, Times], list[str]]:
    """Read these columns, joining times of day to their dates. Also return the headings used."""
    cells, readings, joined = table.cells, dict[str, Times](), []
    dates = [name for name in cells if is_time_or_moment(name) and holds_dates(cells[name])]
    hours = [name for name in marks if dates and holds_times_of_day(cells[name])]
    for name in sorted(hours, key=marks.__getitem__):
        matching = [one for one in dates if one in marks and marks[one][0] == marks[name][0]]
        joined.append(date := (matching or dates)[0])
        times = join_date_and_time(table, date, name, name)
        past_midnight = times.days < next(iter(readings.values()), times).days
        readings[name] = replace(times, days=times.days + past_midnight)
    for name in (name for name in marks if name not in (*hours, *joined)):
        readings[name] = replace(times_of(table, cells[name], config, marks[name][1]), heading=name)
    return readings, list(dict.fromkeys([*marks, *joined]))


def _inferred_moment(table: Table, times: Times, start: Times | None, end: Times | None) -> float:
    """Infer which moment a plain time column marks, from other columns or FITS conventions."""
    if start and end:
        near, ends = TOLERANCE * np.abs(end.days - start.days), {START: start, END: end}
        return next((m for m in ends if np.all(abs(times.days - ends[m].days) <= near)), MIDDLE)
    if "TIMEPIXR" in table.meta:
        if not 0 <= (moment := pd.to_numeric(str(table.meta["TIMEPIXR"]), errors="coerce")) <= 1:
            raise InputError(f"{table.path}: TIMEPIXR must be a number from 0 to 1. Correct it.")
        return float(moment)
    if re.match(r"(date|mjd)[ _-]?obs\b", times.heading.lower()) and not start:
        return START  # as DATE-OBS and MJD-OBS are in FITS
    if end and end.absolute == times.absolute:
        # The times are starts if, taken as middles, they would make the exposures overlap.
        gaps = np.diff(np.unique(times.days))
        if gaps.size and np.median(end.days - times.days) > (MIDDLE + TOLERANCE) * np.median(gaps):
            return START
    return MIDDLE


def _between(table: Table, first: Times, last: Times) -> np.ndarray:
    """Return the days from one moment of each exposure to a later one."""
    if first.absolute != last.absolute:
        raise InputError(
            f"{table.path}: '{first.heading}' and '{last.heading}' count from different zero "
            "points. Give both on the same time scale."
        )
    if np.any(backwards := last.days < first.days):
        name = last.heading if last.heading in table.cells else first.heading
        problem = f"is out of order: '{last.heading}' comes before '{first.heading}'. Correct it."
        check_cells(table.path, table.cells[name], backwards, problem)
    return last.days - first.days


def _from_keywords(table: Table, time_unit: float, cadence: float, count: int) -> np.ndarray | None:
    """Return ``count`` lengths in days, from the first keyword that could be one exposure's."""
    for key in (key for key in KEYWORDS.split() if key in table.meta):
        number, _, unit = str(table.meta[key]).strip().partition(" ")
        value = float(pd.to_numeric(number, errors="coerce"))
        unit = unit or table.meta.get(UNIT_OF + key, "h" * key.endswith("HOURS"))
        if key in ("TIMEDEL", "XPOSURE"):  # the FITS standard gives these in TIMEUNIT
            unit = unit or table.meta.get("TIMEUNIT", "")
        as_times = key == "TIMEDEL" and not unit and value * time_unit <= (1 + TOLERANCE) * cadence
        days = time_unit if as_times else _unit_days(unit, value, cadence)
        if days and 0 <= value * days <= LONGEST * cadence:
            return np.full(count, value * days)
    return None


def _unit_days(unit: str, usual: float, cadence: float) -> float | None:
    """Return a length's unit in days. It defaults to seconds, unless hours would be plausible."""
    ambiguous = not unit and 0 < usual / 24 <= (1 + TOLERANCE) * cadence
    return None if ambiguous else days_in((unit or "seconds").lower())


def _are_labels(column: pd.Series) -> bool:
    """Return whether the cells are names, or whole numbers that never repeat."""
    numbers = pd.to_numeric(column.astype(str).str.replace(",", "."), errors="coerce")
    return bool(numbers.isna().all() or (numbers.is_unique and (numbers % 1 == 0).all()))
