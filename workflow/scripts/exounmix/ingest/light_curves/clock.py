"""Which moment of each exposure a table's times mark: its start, its middle or its end."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated
from exounmix.ingest.light_curves.dates import from_dates, holds_clock_times, holds_dates
from exounmix.ingest.light_curves.times import Times, is_time, times_in, times_of
from exounmix.ingest.tables.cells import place
from exounmix.ingest.tables.headings import days_in, heading, named, split
from exounmix.ingest.tables.reader import Table

START, MIDDLE, END = 0.0, 0.5, 1.0
MOMENTS = {
    **dict.fromkeys(["start", "begin", "beg", "min"], START),
    **dict.fromkeys(["middle", "mid", "avg", "center", "centre"], MIDDLE),
    **dict.fromkeys(["stop", "end", "max"], END),
}
MOMENT = re.compile(rf"(.*?)[ _-]*({'|'.join(MOMENTS)})(?:(?=time|[bh]?m?jd)|[ _]+|(?=-)|$)(.*)")
FILLER = re.compile(r"(?<![a-z])(?:exposure|exp|integration|int|bin|obs|of)(?![a-z])")
BY_CONVENTION = re.compile(r"(date|mjd)[ _-]?obs\b")  # in FITS, these are starts
ALIKE = 0.05  # of an exposure


@dataclass(frozen=True)
class Clock:
    """``times`` mark the share ``moment`` of each exposure. ``lengths`` are in days."""

    times: Times
    moment: float = MIDDLE
    lengths: np.ndarray | None = None


def is_clock(name: str) -> bool:
    """Whether a column of this name may hold any moment of the exposures."""
    return is_time(name) or _marked(name) is not None


def clock_in(table: Table, stated: Stated) -> tuple[Clock, list[str]]:
    """The clock, and the headings that are spent on it."""
    own = [named(table.path, table.cells, name, "columns.time") for name in stated.time_names]
    marks = {n: mark for n, mark in _marks(table, stated).items() if len(own) < 2 or n not in own}
    readings, spent = _readings(table, marks, stated)
    times = None
    if not marks or set(own or filter(is_time, table.cells)) - set(spent):
        others = table.cells.drop(columns=[name for name in spent if name not in own])
        times, used = times_in(replace(table, cells=others), stated)
        spent += used
    # Of several clocks, that of the column that the entry names, or else a barycentric one.
    order = sorted(readings, key=lambda name: (name not in own, "bjd" not in name.lower()))
    start, middle, end = (
        next((readings[name] for name in order if marks[name][0] == moment), None)
        for moment in (START, MIDDLE, END)
    )
    if times is None and middle is None:
        first = start or end
        assert first is not None
        times, moment = first, START if start else END
    elif times is None:
        times, moment = middle, MIDDLE
    else:
        moment = _moment_of(table, times, start, end)
    assert times is not None
    if start and end:
        return Clock(times, moment, _between(table, start, end)), spent
    if start and moment != START and start.absolute == times.absolute:
        return Clock(times, moment, _between(table, start, times) / moment), spent
    if end and moment != END and end.absolute == times.absolute:
        return Clock(times, moment, _between(table, times, end) / (1 - moment)), spent
    return Clock(times, moment), spent


def _marked(name: str) -> tuple[float, str] | None:
    """The moment that a heading names, and the heading that is left without it."""
    words, unit = split(name)
    if not (found := MOMENT.fullmatch(words.lower())):
        return None
    rest = re.sub(r"[ _]+", " ", FILLER.sub("", f"{found[1]} {found[3]}")).strip()
    rest = heading(rest if re.search("[a-z]", rest) else f"time{rest}", unit)
    if not is_time(rest) and not found[1] and days_in(split(rest)[0]):
        rest = f"time {rest}"  # as in start_s
    return (MOMENTS[found[2]], rest) if is_time(rest) else None


def _marks(table: Table, stated: Stated) -> dict[str, tuple[float, str]]:
    """The columns that name a moment. Alone, ``time_min`` is in minutes."""
    marks = {name: mark for name in table.cells if (mark := _marked(name))}
    has_times = bool(stated.time_names) or any(map(is_time, table.cells))
    if has_times:  # beside times, a bare start may be a band's
        bare = [name for name in marks if split(name)[0].lower() in MOMENTS]
        marks = {n: m for n, m in marks.items() if n not in bare or days_in(split(n)[1] or "?")}
    extremes = [name for name in marks if re.search("min|max", split(name)[0].lower())]
    if len({marks[name][0] for name in extremes}) < 2:
        marks = {name: mark for name, mark in marks.items() if name not in extremes}
    for key, moment in (("start", START), ("end", END)):
        if given := getattr(stated, key):
            name = named(table.path, table.cells, given, f"columns.{key}")
            marks = {other: mark for other, mark in marks.items() if mark[0] != moment}
            marks[name] = moment, (_marked(name) or (moment, name))[1]
    # With no start or end beside them, middles are times like any others.
    if all(moment == MIDDLE for moment, _ in marks.values()) and has_times:
        return {}
    return marks


def _readings(
    table: Table, marks: dict[str, tuple[float, str]], stated: Stated
) -> tuple[dict[str, Times], list[str]]:
    """The times in these columns, and the headings spent. A time of day needs a column of dates."""
    cells, readings, spent = table.cells, dict[str, Times](), list(marks)
    dates = [name for name in cells if is_clock(name) and holds_dates(cells[name])]
    hours = [name for name in marks if dates and holds_clock_times(cells[name])]
    for name in sorted(hours, key=marks.__getitem__):
        alike = [one for one in dates if one in marks and marks[one][0] == marks[name][0]]
        spent.append(date := (alike or dates)[0])
        days = from_dates(table.path, cells[date].astype(str) + " " + cells[name].astype(str))
        if np.isnan(days).any():
            raise InputError(
                f"{table.path}: {place(cells[name], np.isnan(days))} is not a time. Correct it."
            )
        past_midnight = days < next(iter(readings.values())).days if readings else 0
        readings[name] = Times(name, days + past_midnight, True, conversion="calendar dates")
    for name in (name for name in marks if name not in (*hours, *spent[len(marks) :])):
        readings[name] = replace(times_of(table, cells[name], stated, marks[name][1]), heading=name)
    return readings, list(dict.fromkeys(spent))


def _moment_of(table: Table, times: Times, start: Times | None, end: Times | None) -> float:
    """Of a column that does not say: as a keyword, a convention or the other columns show."""
    if start and end:
        near = ALIKE * np.abs(end.days - start.days)
        ends = {START: start, END: end}
        return next(
            (m for m, t in ends.items() if np.all(abs(times.days - t.days) <= near)), MIDDLE
        )
    if "TIMEPIXR" in table.meta:
        if not 0 <= (moment := pd.to_numeric(str(table.meta["TIMEPIXR"]), errors="coerce")) <= 1:
            raise InputError(f"{table.path}: TIMEPIXR must be a number from 0 to 1. Correct it.")
        return float(moment)
    if BY_CONVENTION.match(times.heading.lower()) and not start:
        return START
    if end and end.absolute == times.absolute:
        # As middles, the starts of exposures that follow one another would overlap.
        gaps = np.diff(np.unique(times.days))
        if gaps.size and np.median(end.days - times.days) > (MIDDLE + ALIKE) * np.median(gaps):
            return START
    return MIDDLE


def _between(table: Table, first: Times, last: Times) -> np.ndarray:
    lengths = last.days - first.days
    if first.absolute != last.absolute:
        raise InputError(
            f"{table.path}: '{first.heading}' and '{last.heading}' count from unlike zeros. "
            "Give both alike."
        )
    if np.any(lengths < 0):
        name = last.heading if last.heading in table.cells else first.heading
        raise InputError(
            f"{table.path}: at {place(table.cells[name], lengths < 0)}, '{last.heading}' comes "
            f"before '{first.heading}'. Correct the row."
        )
    return lengths
