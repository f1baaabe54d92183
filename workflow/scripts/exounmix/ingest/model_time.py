"""A climate model's clock, in days from its northern spring equinox."""

import re

import astropy.units as u
import cftime
import numpy as np
import xarray as xr

EQUINOX = {"month": 3, "day": 20, "hour": 12, "minute": 0, "second": 0}
UNITS = {"second": u.s, "sec": u.s, "s": u.s, "minute": u.min, "min": u.min, "hour": u.h}
UNITS |= {"hr": u.h, "h": u.h, "day": u.d, "d": u.d, "month": u.yr / 12, "year": u.yr}


def time_dimension(dataset: xr.Dataset, name: str) -> str | None:
    """Of this variable, unless it has one time or none."""
    for dim in map(str, dataset[name].dims):
        about = dataset[dim].attrs
        is_time = re.search(r"time|^t$|^month$", dim.lower()) or about.get("axis") == "T"
        if (is_time or " since " in str(about.get("units"))) and dataset.sizes[dim] > 1:
            return dim
    return None


def model_days(
    dataset: xr.Dataset, dim: str | None, equinox_day: float | None
) -> tuple[np.ndarray, float]:
    """Its times, and the days after which they repeat.

    ``equinox_day`` counts from the first time. By default it is 20 March, or the first time if
    there are no dates.
    """
    if dim is None:
        return np.zeros(1), 1.0
    clock = dataset[dim]
    units = str(clock.attrs.get("units", "months" * (dim == "month"))).strip()
    word = units.lower().partition(" since")[0]
    unit = UNITS.get(word, UNITS.get(word.removesuffix("s")))
    if unit is None or dim not in dataset.variables:
        raise ValueError(
            f"the unit of {dim} is '{units}'. Give it one such as days since 2001-01-01"
        )
    days = (clock.values.astype(float) * unit).to_value(u.d)
    if not np.all(np.diff(days) > 0):
        raise ValueError(
            f"{dim} does not rise at its step {np.argmin(np.diff(days) > 0) + 2}. Sort it"
        )
    if equinox_day is None:
        equinox_day = _to_equinox(units, str(clock.attrs.get("calendar", "standard")), days[0])
    return days - days[0] - equinox_day, float(np.ptp(days) + np.median(np.diff(days)))


def _to_equinox(units: str, calendar: str, first: float) -> float:
    """The days from the first time to 20 March of its year."""
    _, dated, start = units.partition(" since ")
    if not dated:
        return 0.0
    clock = f"days since {start}", calendar.lower()
    date = cftime.num2date(first, *clock, has_year_zero=True)
    return float(cftime.date2num(date.replace(**EQUINOX), *clock, has_year_zero=True)) - first
