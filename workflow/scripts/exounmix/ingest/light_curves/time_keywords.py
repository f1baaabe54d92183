"""What a file's keywords say of the zero of its times, as the FITS standard has them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from exounmix.ingest.light_curves.dates import mjd_of
from exounmix.ingest.tables.headings import days_in

UNIT_OF = "UNIT OF "  # in a table's keywords, before the name of one whose unit is known
CALENDAR = "MODEL CALENDAR"  # and the key of the date of its day zero, with that calendar's name
OUR_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
JD_OF_MJD_ZERO, WHOLE_JD = 2400000.5, 2e6  # larger numbers than the second are Julian Dates


def reference_in(meta: Mapping[str, Any]) -> tuple[float, str]:
    """The JD or MJD that the times count from, and its keyword; or zero."""
    for key in ("BJDREF", "MJDREF", "JDREF"):
        if value := _number(meta, key, key):
            return value, key
    if "DATEREF" not in meta:
        return 0.0, ""
    if np.isnan(date := mjd_of(str(meta["DATEREF"]))):
        raise ValueError(f"DATEREF, {meta['DATEREF']}, is not an ISO date")
    return date + JD_OF_MJD_ZERO, "DATEREF"


def shift_in(meta: Mapping[str, Any], unit: float) -> float:
    """The days to add to every time. Unless the file says otherwise, they are in its ``unit``."""
    total = 0.0
    for key in ("TIMEZERO", "TIMEOFFS"):
        name = str(meta.get(UNIT_OF + key) or meta.get("TIMEUNIT", "")).lower()
        if value := _number(meta, key, key[:7]):
            if not (days := days_in(name) if name else unit):
                raise ValueError(f"the unit of {key}, {name}, is unknown")
            total += value * days
    return total


def _number(meta: Mapping[str, Any], key: str, stem: str) -> float:
    """Its whole and its fractional part outrank it."""
    return float(meta.get(f"{stem}I", 0)) + float(meta.get(f"{stem}F", 0)) or float(
        meta.get(key, 0)
    )
