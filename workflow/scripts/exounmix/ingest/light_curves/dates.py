"""Calendar dates, however they are written, as Modified Julian Dates."""

from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.tables.cells import place

MJD_ZERO = pd.Timestamp("1858-11-17", tz="UTC")
DATED = 15000  # a larger number of days is a date of some kind


def holds_dates(column: pd.Series) -> bool:
    """Whether most cells are dates."""
    if pd.api.types.is_numeric_dtype(column):
        return False
    written = column.astype(str).str.match(r"\d+[-/.]\w+[-/.]\d+|.*[A-Za-z]{3}.*\d{4}")
    return pd.api.types.is_datetime64_any_dtype(column) or bool(written.mean() > 0.5)


def holds_clock_times(column: pd.Series) -> bool:
    """Whether most cells are times of day."""
    return bool(column.astype(str).str.match(r"\d\d?:\d\d").mean() > 0.5)


def mjd_of(text: str) -> float:
    """Of one ISO date, or NaN."""
    date = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    return np.nan if pd.isna(date) else (date - MJD_ZERO) / pd.Timedelta(days=1)


def from_dates(path: str | Path, column: pd.Series) -> np.ndarray:
    """NaN where a cell is not a date."""
    if pd.api.types.is_datetime64_any_dtype(column):
        dates = pd.to_datetime(column, utc=True)
    elif (column := column.astype(str)).str.match(r"\d{4}\D").mean() > 0.5:
        text = column.str.replace(r"(?<=:\d\d),", ".", regex=True).str.upper()
        dates = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    elif column.str.match(r".*[A-Za-z]{3}.*\d{4}").mean() > 0.5:  # the month is named
        dates = pd.to_datetime(column, format="mixed", utc=True, errors="coerce")
    else:
        fields = column.str.extract(r"^(\d\d?)[-/.](\d\d?)[-/.]\d{4}\b").astype(float)
        day_first, month_first = (fields > 12).any()
        if day_first == month_first or fields.isna().any(axis=None):
            raise InputError(
                f"{path}: {place(column, column.notna())} may have the day or the month first. "
                "Write dates in ISO form, as 2031-02-01T12:00:00."
            )
        dates = pd.to_datetime(
            column, format="mixed", dayfirst=bool(day_first), utc=True, errors="coerce"
        )
    return ((dates - MJD_ZERO) / pd.Timedelta(days=1)).to_numpy(float)
