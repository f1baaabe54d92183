"""The keywords that the readers add to ``Table.meta``, and the conventions of time they share."""

import numpy as np
import pandas as pd

UNIT_OF = "UNIT OF "  # followed by a keyword's name: the unit of that keyword's value
CALENDAR = "MODEL CALENDAR"  # the date of a climate model's day zero, and its calendar's name
SECOND_AXIS = "SECOND AXIS"  # the heading of the coordinate along an array's second axis
OTHER_SHAPES = "OTHER SHAPES"  # the variables whose shapes do not fit into the table

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
WHOLE_JD = 2e6  # a larger number of days is a full Julian Date
DATED = 15000  # a larger number of days is a date of some kind, and not an elapsed time
MJD_ZERO = pd.Timestamp("1858-11-17", tz="UTC")
JD_OF_MJD_ZERO = MJD_ZERO.to_julian_date()


def mjd_of(text: str) -> float:
    """Return the MJD of an ISO date, or NaN if the text is not one."""
    date = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    return np.nan if pd.isna(date) else (date - MJD_ZERO) / pd.Timedelta(days=1)
