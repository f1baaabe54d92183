"""Read a climate model's times, as days since the northern spring equinox."""

import re

import cftime
import numpy as np
import xarray as xr

from exounmix.ingest.tables.headings import days_in

EQUINOX = {"month": 3, "day": 20, "hour": 12, "minute": 0, "second": 0}
YEAR_DAYS = {"360_day": 360, "365_day": 365, "noleap": 365, "366_day": 366, "all_leap": 366}


def time_dimension(values: xr.DataArray) -> str | None:
    """Return a variable's time dimension, or None if it has fewer than two times."""
    for dim in map(str, values.dims):
        about = values[dim].attrs
        is_time = re.search(r"time|^t$|^month$", dim.lower()) or about.get("axis") == "T"
        is_time = is_time or about.get("standard_name") == "time"
        dated = re.search(r" since | as %y", str(about.get("units")).lower())
        if (is_time or dated) and values.sizes[dim] > 1:
            return dim
    return None


def model_days(
    dataset: xr.Dataset, dim: str | None, equinox_day: float | None
) -> tuple[np.ndarray, float]:
    """Return the file's times in days since the equinox, and the period with which they repeat.

    A time with bounds stands for their middle. ``equinox_day`` counts from the first time. It
    defaults to 20 March, or to the first time if the file has no dates.
    """
    if dim is None:
        return np.zeros(1), 1.0
    days, start, calendar = _days(dataset, dim)
    if not np.all(rises := np.diff(days) > 0):
        raise ValueError(f"{dim} does not increase at its step {np.argmin(rises) + 2}. Sort it")
    if equinox_day is None and start:
        clock = f"days since {start}", calendar
        date = cftime.num2date(days[0], *clock, has_year_zero=True).replace(**EQUINOX)
        equinox_day = float(cftime.date2num(date, *clock, has_year_zero=True)) - days[0]
    elif equinox_day is None and dim.lower() == "month":
        raise ValueError(f"its {dim} has no dates. Give clouds.equinox_day, or number them 1–12")
    return days - days[0] - (equinox_day or 0), float(np.ptp(days) + np.median(np.diff(days)))


def _days(dataset: xr.Dataset, dim: str) -> tuple[np.ndarray, str, str]:
    """Return the times in days, any date from which they count, and the calendar."""
    about = dataset[dim].attrs
    units = str(about.get("units", "months" * (dim.lower() == "month"))).strip()
    calendar, bounds = str(about.get("calendar", "standard")).lower(), about.get("bounds")
    word, *start = re.split(r"(?i)\s+since\s+", units, maxsplit=1)
    stamps = dataset[bounds if bounds in dataset else dim].transpose(dim, ...).values.astype(float)
    year, word = YEAR_DAYS.get(calendar, 365.25), word.lower().removeprefix("common_")
    unit = {"month": year / 12, "year": year}.get(word.removesuffix("s"))
    unit = unit or days_in(word) or days_in(word.removesuffix("s"))
    if word.startswith("day as %y%m%d"):
        start, unit = ["2001-01-01"], 1
        stamps = np.vectorize(_since_2001)(stamps.astype(int), calendar) + stamps % 1
    if not word or unit is None or dim not in dataset.variables:
        raise ValueError(f"the unit of {dim} is '{units}'. Use one such as days since 2001-01-01")
    days = unit * stamps.reshape(len(stamps), -1).mean(axis=1)
    if not start and word.startswith("month") and np.array_equal(dataset[dim], np.arange(1, 13)):
        return days - unit / 2, "2001-01-01", calendar  # These are the means of calendar months.
    return days, "".join(start), calendar


def _since_2001(digits: int, calendar: str) -> float:
    """Convert a date that is written as YYYYMMDD to days since the start of 2001."""
    date = cftime.datetime(digits // 10_000, digits // 100 % 100, digits % 100, calendar=calendar)
    return float(cftime.date2num(date, "days since 2001-01-01", calendar))
