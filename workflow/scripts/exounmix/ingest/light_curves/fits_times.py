"""The time keywords of the FITS standard, with its defaults and its order of precedence."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from exounmix.ingest.light_curves.column_config import ambiguity
from exounmix.ingest.tables.headings import days_in
from exounmix.ingest.tables.keywords import DATED, JD_OF_MJD_ZERO, UNIT_OF, WHOLE_JD, mjd_of
from exounmix.ingest.tables.reader import Table

# A light curve is taken to last more than an hour, and less than a century.
FEWEST_SECONDS, MOST_DAYS = 3600, 36_525


def default_unit(table: Table, heading: str, numbers: np.ndarray) -> str:
    """Decide whether times that state no unit are in days, or in the standard's seconds."""
    meta, first = table.meta, np.nanmin(numbers, initial=np.inf)
    if not _is_standard(meta):
        return "days"
    span, zero = np.nanmax(numbers, initial=0) - first, _reference_mjd(meta)
    # The dates of the observation settle it, if only one unit puts the times near them.
    places, near = [], []
    for end, place in (("BEG", 0), ("OBS", 0), ("AVG", 0.5), ("END", 1)):
        date = meta.get(f"MJD-{end}", mjd_of(str(meta.get(f"DATE-{end}"))))
        if isinstance(date, int | float) and np.isfinite(date):
            places.append((date - zero, first + place * span))
    for name, days in (("days", 1), ("seconds", 1 / 86400)):
        if places and all(abs(date - at * days) < 0.6 * span * days + 1 for date, at in places):
            near.append(name)
    if len(near) == 1:
        return near[0]
    if not FEWEST_SECONDS <= span <= MOST_DAYS:
        return "days" if span < FEWEST_SECONDS else "seconds"
    problem = f"column '{heading}' has no unit, and could be in days or in FITS's default, seconds."
    raise ambiguity(table.path, problem, time=heading, time_unit="s")


def fits_reference(meta: Mapping[str, Any]) -> tuple[float, str]:
    """Return the reference JD or MJD, or zero if there is none, and its keyword."""
    for key in ("BJDREF", "MJDREF", "JDREF"):
        if value := _number(meta, key):
            return value, key
        if key == "MJDREF" and any(name.startswith(key) for name in meta):
            return JD_OF_MJD_ZERO, key
    if "DATEREF" not in meta:
        return 0.0, ""
    if np.isnan(date := mjd_of(str(meta["DATEREF"]))):
        raise ValueError(f"DATEREF, {meta['DATEREF']}, is not an ISO date")
    return date + JD_OF_MJD_ZERO, "DATEREF"


def fits_shift(meta: Mapping[str, Any], unit: float) -> float:
    """Return TIMEZERO plus TIMEOFFS in days. ``unit`` is that of the column of times.

    Without a unit of their own or TIMEUNIT, they are in seconds. TIMEZERO is not in the standard,
    so without the standard's keywords, or if it could be a date, it is in the column's unit.
    """
    total = 0.0
    for key in ("TIMEZERO", "TIMEOFFS"):
        name = str(meta.get(UNIT_OF + key) or meta.get("TIMEUNIT", "")).lower()
        if value := _number(meta, key):
            own = key == "TIMEZERO" and (value > DATED or not _is_standard(meta))
            if not (days := unit if own and not name else days_in(name or "seconds")):
                raise ValueError(f"the unit of {key}, {name}, is unknown")
            total += value * days
    return total


def _is_standard(meta: Mapping[str, Any]) -> bool:
    """Tell whether a file uses the standard's keywords, and so invokes its defaults."""
    return any(key.startswith(("MJDREF", "JDREF", "DATEREF", "TIMESYS")) for key in meta)


def _reference_mjd(meta: Mapping[str, Any]) -> float:
    """Return the MJD from which the times count, or NaN if that cannot be read."""
    try:
        zero = fits_reference(meta)[0] + fits_shift(meta, 1)
    except (TypeError, ValueError):
        return np.nan
    return zero - JD_OF_MJD_ZERO * (zero > WHOLE_JD)


def _number(meta: Mapping[str, Any], key: str) -> float:
    """Read a keyword, preferring its integer and fractional parts, as in MJDREFI and MJDREFF."""
    return sum(float(meta.get(key[:7] + part, 0)) for part in "IF") or float(meta.get(key, 0))
