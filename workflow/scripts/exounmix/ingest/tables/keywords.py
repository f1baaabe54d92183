"""The keywords that the readers add to ``Table.meta``, and the conventions of time they share."""

from typing import Any

import pandas as pd

UNIT_OF = "UNIT OF "  # followed by a keyword's name: the unit of that keyword's value
CALENDAR = "MODEL CALENDAR"  # the date of a climate model's day zero, and its calendar's name
SECOND_AXIS = "SECOND AXIS"  # the heading of the coordinate along an array's second axis
OTHER_SHAPES = "OTHER SHAPES"  # the variables whose shapes do not fit into the table

WHOLE_JD = 2e6  # a larger number of days is a full Julian Date
DATED = 15000  # a larger number of days is a date of some kind, and not an elapsed time
MJD_ZERO = pd.Timestamp("1858-11-17", tz="UTC")
JD_OF_MJD_ZERO = MJD_ZERO.to_julian_date()


def mjd_of(text: Any, form: str = "ISO8601", day_first: bool = False) -> Any:
    """Return the MJD of a date, or of a column of them. What is not a date gives NaN."""
    date = pd.to_datetime(text, format=form, dayfirst=day_first, utc=True, errors="coerce")
    return (date - MJD_ZERO) / pd.Timedelta(days=1)
