"""Read a column of times as days, whatever its unit and its zero point.

The column may hold calendar dates, Julian Dates (JD), Modified Julian Dates (MJD) or elapsed times.
Its unit and zero point come from the config, then from its heading, then from the FITS keywords.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.fits_times import default_unit, fits_reference, fits_shift
from exounmix.ingest.tables.cells import check_cells, to_numbers
from exounmix.ingest.tables.headings import days_in, named, split
from exounmix.ingest.tables.keywords import CALENDAR, DATED, JD_OF_MJD_ZERO, WHOLE_JD, mjd_of
from exounmix.ingest.tables.reader import Table

NAME = re.compile(
    r"(?:(?:obs|mid|int_mid)[_ ]?)?"
    r"(t|times?|days?|date|date[_ -]?(?:time|obs)|timestamp|ut|utc|[bh]?m?jd|b[tk]jd)"
    r"(?:[_ ]+[(\[]?|[(\[]|-(?=obs)|(?=-\s?\d)|$)(.*)",
    re.IGNORECASE,
)
# A column with one of these names is used only if no column has a plainer one.
UNUSUAL = re.compile(r"^(?:mid|int_mid|ut(?!c)|[bh]mjd|b[tk]jd)|\d{5}", re.IGNORECASE)
# A heading may give an offset, as in BJD-2450000, or a reference date, as in "days since 2001".
OFFSET = re.compile(r"(?:-\s*|[_ ](?=2\d{6}))(\d{5,7}(?:\.\d+)?)")
SINCE = re.compile(r"\bsince\s+(\d[^\])]*)")
NAMED_MONTH = r".*[A-Za-z]{3}.*\d{4}"
JULIAN, MODIFIED = {"jd", "bjd", "hjd"}, {"mjd", "bmjd", "hmjd"}
MISSIONS = {"btjd": 2457000.0, "bkjd": 2454833.0}  # the zero points of TESS and Kepler
# The words of a heading that are not a unit.
SCALES = {"ut", "utc", "tdb", "tt", "tai", "iso", "isot", "obs", "mid", "in", "time", "int"}
SCALES |= {"start", "end", *JULIAN, *MODIFIED, *MISSIONS}
SAME_CLOCK = 0.02  # days; this exceeds any barycentric correction


@dataclass(frozen=True)
class Times:
    """The times in one column of a table.

    Attributes
    ----------
    heading : str
        The column's heading.
    days : ndarray, shape (n_rows,)
        The times in days: MJD if ``absolute``, and otherwise counted from an unknown zero point.
    zero : float or None
        The MJD from which the file's own numbers count, if one was added to them.
    conversion : str
        A description of how the numbers were converted, for the run's log.
    unit : float
        The unit of the file's own numbers, in days.
    calendar : tuple of str, or None
        For a climate model's calendar, the date of its day zero and its name.
    """

    heading: str
    days: np.ndarray
    absolute: bool
    zero: float | None = None
    conversion: str = ""
    unit: float = 1.0
    calendar: tuple[str, str] | None = None

    @property
    def truncated(self) -> bool:
        """Whether the times are called Julian Dates but lack their leading digits."""
        return not self.absolute and bool(JULIAN & set(_words(self.heading)))


def is_time(name: str) -> bool:
    """Return whether a column with this heading may hold the times."""
    return bool(NAME.fullmatch(name.strip())) and not re.search(r"(?i)err|exp|\d\d\d", _rest(name))


def find_times(table: Table, config: ColumnConfig) -> tuple[Times, list[str]]:
    """Find and read the table's times. Return them with the headings of the columns used."""
    path, cells = table.path, table.cells
    found = [named(path, cells, name, "columns.time") for name in config.time_names]
    if not found:
        found = [name for name in cells if is_time(name)]
        found = [n for n in found if all(w in SCALES or days_in(w) for w in _words(n)[1:])] or found
    dates = [name for name in found if holds_dates(cells[name])]
    hours = [name for name in found if holds_times_of_day(cells[name])]
    if len(found) == 2 and len(dates) == len(hours) == 1:
        return join_date_and_time(table, dates[0], hours[0], " and ".join(found)), found
    if len(usual := [name for name in found if not UNUSUAL.search(name)]) == 1:
        found = usual
    readings = [times_of(table, cells[name], config) for name in found]
    dated = [times for times in readings if times.absolute]
    if len(readings) == 1:
        return readings[0], found
    if dated and all(np.ptp(times.days - dated[0].days) < SAME_CLOCK for times in readings):
        # Of several columns that agree, a barycentric one is the most accurate.
        best = max(dated, key=lambda t: bool(re.search(r"\bb\w?jd", " ".join(_words(t.heading)))))
        if all(np.abs(times.days - best.days).max() < SAME_CLOCK for times in dated):
            return best, found
    problem = f"needs one time column, and has {found or 'none'}. Call one time, jd, mjd or date."
    raise ambiguity(path, problem, time=next(iter([*found, *cells])))


def times_of(table: Table, column: pd.Series, config: ColumnConfig, heading: str = "") -> Times:
    """Read one column as times. A ``heading`` is interpreted in place of the column's own."""
    path, heading = table.path, heading or str(column.name)
    if holds_dates(column):
        times = Times(heading, _from_dates(path, column), True, conversion="calendar dates")
    else:
        numbers = to_numbers(path, column.to_frame(), table.separator).iloc[:, 0].to_numpy()
        times = _from_numbers(table, heading, numbers, config)
    check_cells(path, column, np.isnan(times.days), "is not a time. Correct it or remove the row.")
    if column.dtype == "f4" and (step := np.spacing(column.abs().max()) * times.unit) > SAME_CLOCK:
        raise InputError(
            f"{path}: column '{heading}' is in single precision, which has rounded its times to "
            f"{24 * step:.2g} h. Write it again from the original times, in double precision."
        )
    return times


def join_date_and_time(table: Table, date: str, time_of_day: str, heading: str) -> Times:
    """Read a column of dates and a column of times of day as one, under this heading."""
    joined = table.cells[date].astype(str) + " " + table.cells[time_of_day].astype(str)
    return times_of(table, joined.rename(heading), ColumnConfig())


def holds_dates(column: pd.Series) -> bool:
    """Return whether most of the cells are calendar dates."""
    if pd.api.types.is_numeric_dtype(column):
        return False
    return column.dtype.kind == "M" or _mostly(column, rf"\d+[-/.]\w+[-/.]\d+|{NAMED_MONTH}")


def holds_times_of_day(column: pd.Series) -> bool:
    """Return whether most of the cells are times of day, such as 21:30."""
    return _mostly(column, r"\d\d?:\d\d")


def _mostly(column: pd.Series, pattern: str) -> bool:
    """Return whether more than half of the cells start with this pattern."""
    return bool(column.astype(str).str.match(pattern).mean() > 0.5)


def _from_dates(path: str, column: pd.Series) -> np.ndarray:
    """Convert calendar dates to MJD, with NaN for a cell that is not a date."""
    form, day_first, is_text = "mixed", False, column.dtype.kind != "M"
    if is_text and _mostly(column := column.astype(str), r"\d{4}\D"):
        form, column = "ISO8601", column.str.replace(r"(?<=:\d\d),", ".", regex=True).str.upper()
    elif is_text and not _mostly(column, NAMED_MONTH):
        fields = column.str.extract(r"^(\d\d?)[-/.](\d\d?)[-/.]\d{4}\b").astype(float)
        day_first, month_first = (fields > 12).any()
        unclear = day_first == month_first or fields.isna().any(axis=None)
        problem = "may have the day or the month first. Write ISO dates, as in 2031-02-01T12:00."
        check_cells(path, column, column.notna() & unclear, problem)
    return np.asarray(mjd_of(column, form, bool(day_first)), float)


def _from_numbers(table: Table, heading: str, numbers: np.ndarray, config: ColumnConfig) -> Times:
    """Convert numbers to days. Take the unit from the config, brackets, name or TIMEUNIT."""
    words, meta = _words(heading), table.meta
    whole, modified = np.all(numbers[np.isfinite(numbers)] > WHOLE_JD), MODIFIED & set(words)
    julian = set(words) & {*JULIAN, *MODIFIED, *MISSIONS}
    keyword = "" if julian else str(meta.get("TIMEUNIT", ""))
    bracketed = re.findall("[a-z]+", split(heading)[1].lower())
    own = sorted((w for w in words[1:] if w not in SCALES), key=lambda w: w not in bracketed)
    name = next(filter(None, [config.time_unit, *own, keyword]), "").lower()
    in_days = julian or whole or words[0] in ("day", "days")
    name = name or ("days" if in_days else default_unit(table, heading, numbers))
    if (unit := days_in(name)) is None:
        problem = f"the unit in column '{heading}' is unknown. Name it as in time [h], jd or mjd."
        raise ambiguity(table.path, problem, time=heading, time_unit="h")
    days, notes, is_jd = numbers * unit, [f"from {name}"] * (unit != 1), bool(whole and unit == 1)
    offset, source = config.time_offset, "columns.time_offset"
    if offset is None:
        has_own_zero = bool(modified or (is_jd and julian))
        offset, source = _offset(table.path, heading, unit, {} if has_own_zero else meta, is_jd)
    if offset is None or (is_jd and offset < DATED):
        notes += ["JD"] if is_jd else ["MJD"] * bool(modified)
        days = days - JD_OF_MJD_ZERO * is_jd + (offset or 0)
        absolute, origin = bool(is_jd or modified), None
    else:
        notes.append(f"plus {offset:.10g} days from {source}")
        zero = offset - JD_OF_MJD_ZERO * (offset > WHOLE_JD)
        days, absolute = days + zero, bool(offset > DATED or modified or "since" in heading)
        origin = zero if absolute and "since" not in heading else None
    return Times(heading, days, absolute, origin, ", ".join(notes), unit, meta.get(CALENDAR))


def _offset(
    path: str, heading: str, unit: float, meta: Mapping[str, Any], is_jd: bool
) -> tuple[float | None, str]:
    """Return the JD or MJD that was subtracted from the times, and where the file gives it."""
    if since := SINCE.search(heading):
        start = mjd_of(re.sub(r"\s*UTC\s*$", "", since[1].strip()))
        return (start if start > -1e5 else None), "its reference date"  # a model's year 1 is none
    missions = [MISSIONS[word] for word in _words(heading) if word in MISSIONS]
    written = [float(number) for number in OFFSET.findall(heading)] + missions
    try:
        zero, source = (written[0], "its heading") if written else fits_reference(meta)
        return zero * (not is_jd) + fits_shift(meta, unit) or None, source or "TIMEZERO"
    except (TypeError, ValueError) as error:
        problem = f"one of its time keywords cannot be read ({error}). Correct that keyword."
        raise ambiguity(path, problem, time_offset=0) from None


def _rest(heading: str) -> str:
    """Return what follows the name in a heading, without any offset or reference date."""
    found = NAME.fullmatch(heading.strip())
    return OFFSET.sub(" ", SINCE.sub(" ", found[2] if found else ""))


def _words(heading: str) -> list[str]:
    """Return the heading's name and each word after it, in lower case."""
    found = NAME.fullmatch(heading.strip())
    rest = _rest(heading if found else "t " + "".join(re.findall(r"[(\[].*", heading)))
    return [found[1].lower() if found else "", *re.findall(r"[a-z]+", rest.lower())]
