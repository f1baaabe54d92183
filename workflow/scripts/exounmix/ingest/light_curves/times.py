"""A table's times, in whatever unit and from whatever zero, as days."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.dates import (
    DATED,
    from_dates,
    holds_clock_times,
    holds_dates,
    mjd_of,
)
from exounmix.ingest.light_curves.time_keywords import (
    CALENDAR,
    JD_OF_MJD_ZERO,
    WHOLE_JD,
    reference_in,
    shift_in,
)
from exounmix.ingest.tables.cells import place, to_numbers
from exounmix.ingest.tables.headings import days_in, named, split
from exounmix.ingest.tables.reader import Table

NAME = re.compile(
    r"(?:(?:obs|mid|int_mid)[_ ]?)?"
    r"(t|times?|days?|date|date[_ -]?(?:time|obs)|timestamp|ut|utc|[bh]?m?jd|b[tk]jd)"
    r"(?:[_ ]+[(\[]?|[(\[]|-(?=obs)|(?=-\s?\d)|$)(.*)",
    re.IGNORECASE,
)
# Names that give way to a plainer one beside them.
UNUSUAL = re.compile(r"^(?:mid|int_mid|ut(?!c)|[bh]mjd|b[tk]jd)|\d{5}", re.IGNORECASE)
# What a heading says was taken from its times, as in BJD-2450000; or the date they count from.
OFFSET = re.compile(r"(?:-\s*|[_ ](?=2\d{6}))(\d{5,7}(?:\.\d+)?)")
SINCE = re.compile(r"\bsince\s+(\d[^\])]*)")
JULIAN, MODIFIED = {"jd", "bjd", "hjd"}, {"mjd", "bmjd", "hmjd"}
MISSIONS = {"btjd": 2457000.0, "bkjd": 2454833.0}  # TESS's and Kepler's zeros
SCALES = {"ut", "utc", "tdb", "tt", "tai", "iso", "isot", "obs", "mid", "in", "time", "int"}
SCALES |= {"start", "end", *JULIAN, *MODIFIED, *MISSIONS}
SAME_CLOCK = 0.02  # days: more than light takes to cross the Earth's orbit


@dataclass(frozen=True)
class Times:
    """``days`` are Modified Julian Dates if ``absolute``, and otherwise a count from some zero.

    ``zero`` is the MJD that the file's own numbers count from, where one was added to them.
    ``unit`` is theirs, in days. ``calendar`` is a model's, after the date of its day zero.
    """

    heading: str
    days: np.ndarray
    absolute: bool
    zero: float | None = None
    conversion: str = ""
    unit: float = 1.0
    calendar: tuple[str, str] | None = None

    @property
    def shortened(self) -> bool:
        """Whether they are called Julian Dates, but lack their leading digits."""
        return not self.absolute and bool(JULIAN & set(_words(self.heading)))


def is_time(name: str) -> bool:
    """Whether a column of this name may hold the times."""
    found = NAME.fullmatch(name.strip())
    return found is not None and not re.search(r"(?i)err|exp|\d\d\d", _rest(name))


def times_in(table: Table, stated: Stated) -> tuple[Times, list[str]]:
    """The times, and the headings that are spent on them."""
    path, cells = table.path, table.cells
    found = [named(path, cells, name, "columns.time") for name in stated.time_names]
    if not found:
        found = [name for name in cells if is_time(name)]
        found = [name for name in found if set(_words(name)[1:]) <= _known(name)] or found
    dated = [name for name in found if holds_dates(cells[name])]
    clocks = [name for name in found if holds_clock_times(cells[name])]
    if len(found) == 2 and len(dated) == len(clocks) == 1:
        joined = cells[dated[0]].astype(str) + " " + cells[clocks[0]].astype(str)
        return times_of(table, joined.rename(" and ".join(found)), stated), found
    if len(usual := [name for name in found if not UNUSUAL.search(name)]) == 1:
        found = usual
    readings = [times_of(table, cells[name], stated) for name in found]
    whole = [times for times in readings if times.absolute]
    if len(readings) == 1:
        return readings[0], found
    if whole and all(np.ptp(times.days - whole[0].days) < SAME_CLOCK for times in readings):
        # Barycentric times are the best, and the first is as good as any other.
        best = next(
            (t for t in whole if re.search(r"\bb\w?jd", " ".join(_words(t.heading)))), whole[0]
        )
        if all(np.abs(times.days - best.days).max() < SAME_CLOCK for times in whole):
            return best, found
    problem = (
        f"needs one column of times, and has {found or 'none'}. Call one time, jd, mjd or date."
    )
    raise refusal(path, problem, time=next(iter([*found, *cells])))


def from_epoch(
    path: str | Path,
    days: np.ndarray,
    absolute: bool,
    epoch: float | str | None,
    key: str = "epoch",
) -> np.ndarray:
    """Days since the time that the orbit gives under ``key``."""
    # Numbers this large are dates under another name, even where the header does not say so.
    dated = absolute or days.min() > DATED
    if epoch is None and dated:
        raise InputError(
            f"{path}: the times are calendar or Julian dates, so the orbit needs the time at which "
            "its phase is zero. Set orbit.epoch to an ISO date, a JD or an MJD, or give "
            "orbit.time_of_periastron."
        )
    if dated and not absolute and (isinstance(epoch, str) or (epoch or 0) > WHOLE_JD):
        raise InputError(
            f"{path}: times near {days.min():.0f} may be MJD, a spreadsheet's dates or a count of "
            f"days. Call the column mjd if that is what they are, or give orbit.{key} as they are."
        )
    if not isinstance(epoch, str):
        return days - (epoch or 0) + JD_OF_MJD_ZERO * (dated and (epoch or 0) > WHOLE_JD)
    if np.isnan(mjd_of(epoch)) or not dated:
        raise InputError(
            f"{path}: orbit.{key} '{epoch}' does not suit these times. Give a number of days for "
            "times in days or a model's calendar, and an ISO date, a JD or an MJD for dated ones."
        )
    return days - mjd_of(epoch)


def _rest(heading: str) -> str:
    """What follows the name, less any offset or date."""
    found = NAME.fullmatch(heading.strip())
    return OFFSET.sub(" ", SINCE.sub(" ", found[2] if found else ""))


def _words(heading: str) -> list[str]:
    """The name, and then each word after it."""
    found = NAME.fullmatch(heading.strip())
    rest = _rest(heading if found else "t " + "".join(re.findall(r"[(\[].*", heading)))
    return [found[1].lower() if found else "", *re.findall(r"[a-z]+", rest.lower())]


def _known(heading: str) -> set[str]:
    return SCALES | {word for word in _words(heading) if days_in(word)}


def times_of(table: Table, column: pd.Series, stated: Stated, heading: str = "") -> Times:
    """One column of the table, read by its own heading or by this one."""
    path, heading = table.path, heading or str(column.name)
    if holds_dates(column):
        times = Times(heading, from_dates(path, column), True, conversion="calendar dates")
    else:
        numbers = to_numbers(path, column.to_frame(), table.separator).iloc[:, 0].to_numpy()
        times = _from_numbers(table, heading, numbers, stated)
        times = replace(times, calendar=table.meta.get(CALENDAR))
    if np.isnan(times.days).any():
        raise InputError(
            f"{path}: {place(column, np.isnan(times.days))} is not a time. "
            "Correct it or remove the row."
        )
    if column.dtype == "f4" and (step := np.spacing(column.abs().max()) * times.unit) > SAME_CLOCK:
        raise InputError(
            f"{path}: column '{heading}' is in single precision, which has rounded its times to "
            f"{24 * step:.2g} h. Write it again from the original times, in double precision."
        )
    return times


def _from_numbers(table: Table, heading: str, numbers: np.ndarray, stated: Stated) -> Times:
    """The entry outranks the brackets, those the name, and that the file's keywords."""
    words, meta = _words(heading), table.meta
    whole, modified = np.all(numbers[np.isfinite(numbers)] > WHOLE_JD), MODIFIED & set(words)
    julian = set(words) & {*JULIAN, *MODIFIED, *MISSIONS}
    keyword = "" if julian else str(meta.get("TIMEUNIT", ""))
    bracketed = re.findall("[a-z]+", split(heading)[1].lower())
    own = sorted((w for w in words[1:] if w not in SCALES), key=lambda w: w not in bracketed)
    name = next(filter(None, [stated.time_unit, *own, keyword, "days"])).lower()
    if (unit := days_in(name)) is None:
        problem = (
            f"the unit in column '{heading}' is unknown. Call it time (in days), time [h], "
            "time [s], jd, mjd or date."
        )
        raise refusal(table.path, problem, time=heading, time_unit="h")
    days, said = numbers * unit, [f"from {name}"] * (unit != 1)
    offset, source = stated.time_offset, "columns.time_offset"
    is_jd = bool(whole and unit == 1)
    if offset is None:
        own_zero = bool(modified or (is_jd and julian))
        offset, source = _offset(table, heading, unit, {} if own_zero else meta, is_jd)
    if offset is None or (is_jd and offset < DATED):
        said += ["JD"] if is_jd else ["MJD"] * bool(modified)
        days = days - JD_OF_MJD_ZERO * is_jd + (offset or 0)
        return Times(heading, days, bool(is_jd or modified), None, ", ".join(said), unit)
    zero = offset - JD_OF_MJD_ZERO * (offset > WHOLE_JD)
    absolute = bool(offset > DATED or modified or "since" in heading)
    origin = zero if absolute and "since" not in heading else None
    said.append(f"plus {offset:.10g} days from {source}")
    return Times(heading, days + zero, absolute, origin, ", ".join(said), unit)


def _offset(
    table: Table, heading: str, unit: float, meta: Mapping[str, Any], is_whole: bool
) -> tuple[float | None, str]:
    """The days that were taken from the times, as a JD or an MJD, and what says so."""
    if since := SINCE.search(heading):
        start = mjd_of(re.sub(r"\s*UTC\s*$", "", since[1].strip()))
        return (start if start > -1e5 else None), "its reference date"  # else a model's year one
    missions = [MISSIONS[word] for word in _words(heading) if word in MISSIONS]
    written = [float(number) for number in OFFSET.findall(heading)] + missions
    try:
        zero, source = (written[0], "its heading") if written else reference_in(meta)
        return zero * (not is_whole) + shift_in(meta, unit) or None, source or "TIMEZERO"
    except (TypeError, ValueError) as error:
        problem = f"a keyword of its times cannot be read ({error}). Correct it."
        raise refusal(table.path, problem, time_offset=0) from None
