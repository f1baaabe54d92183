"""A column of times, as days, JD, MJD or dates, to days from the epoch."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.cells import place, to_numbers

NAME = re.compile(
    r"(?:obs[_ ]?)?(t|times?|days?|date|date[_ -]?(?:time|obs)|timestamp|utc|[mbh]?jd)"
    r"(?:[_ ]+[(\[]?|[(\[]|$)(.*)",
    re.IGNORECASE,
)
DAYS_IN = {"days": 1.0, "hours": 1 / 24, "hrs": 1 / 24, "minutes": 1 / 1440, "seconds": 1 / 86400}
DAYS_IN |= {"years": 365.25, "yrs": 365.25}
SCALES = {"jd", "bjd", "hjd", "mjd", "utc", "tdb", "tt", "iso", "isot", "obs"}
MJD_ZERO = pd.Timestamp("1858-11-17", tz="UTC")
JD_OF_MJD_ZERO = 2400000.5


def is_time(name: str) -> bool:
    """Whether a column of this name holds the times."""
    found = NAME.fullmatch(name.strip())
    return found is not None and not re.search(r"err|exp|\d\d\d", found[2], re.IGNORECASE)


def read_times(path: str | Path, column: pd.Series, separator: str) -> tuple[np.ndarray, bool]:
    """Days, and whether they are Modified Julian Dates rather than a count from some zero."""
    if pd.api.types.is_datetime64_any_dtype(column) or _looks_like_dates(column):
        days, absolute = _from_dates(path, column), True
    else:
        days = to_numbers(path, column.to_frame(), separator).iloc[:, 0].to_numpy()
        words = re.findall(r"[a-z]+", str(column.name).lower())
        unit = _days_in_unit(path, column, words[1:])
        days = days * unit
        julian = unit == 1 and bool(np.all(days[np.isfinite(days)] > 2e6))
        absolute = julian or "mjd" in words
        days = days - JD_OF_MJD_ZERO * julian
    if np.isnan(days).any():
        raise InputError(
            f"{path}: {place(column, np.isnan(days))} is not a time. Correct it or remove the row."
        )
    return days, absolute


def from_epoch(
    path: str | Path,
    days: np.ndarray,
    absolute: bool,
    epoch: float | str | None,
    key: str = "epoch",
) -> np.ndarray:
    """Days since the time that the orbit gives under ``key``."""
    # Numbers this large are dates under another name, even where the header does not say so.
    dated = absolute or days.min() > 15000
    if epoch is None and dated:
        raise InputError(
            f"{path}: the times are calendar or Julian dates, so the orbit needs the time at which "
            "its phase is zero. Set orbit.epoch to an ISO date, a JD or an MJD, or give "
            "orbit.time_of_periastron."
        )
    if dated and not absolute and (isinstance(epoch, str) or (epoch or 0) > 2e6):
        raise InputError(
            f"{path}: times near {days.min():.0f} may be MJD, a spreadsheet's dates or a count of "
            f"days. Call the column mjd if that is what they are, or give orbit.{key} as they are."
        )
    if not isinstance(epoch, str):
        return days - (epoch or 0) + JD_OF_MJD_ZERO * (dated and (epoch or 0) > 2e6)
    date = pd.to_datetime(epoch, format="ISO8601", utc=True, errors="coerce")
    if pd.isna(date) or not dated:
        raise InputError(
            f"{path}: orbit.{key} '{epoch}' does not suit these times. Give a number of days for "
            "times in days, and an ISO date, a JD or an MJD for dated ones."
        )
    return days - (date - MJD_ZERO) / pd.Timedelta(days=1)


def _days_in_unit(path: str | Path, column: pd.Series, words: list[str]) -> float:
    for word in words:
        if word in SCALES or word in ("in", "time"):
            continue
        known = [days for unit, days in DAYS_IN.items() if unit.startswith(word) and word != "m"]
        if not known:
            raise InputError(
                f"{path}: the unit in column '{column.name}' is unknown. "
                "Call it time (in days), time [h], time [s], jd, mjd or date."
            )
        return known[0]
    return 1.0


def _looks_like_dates(column: pd.Series) -> bool:
    return bool(
        column.astype(str).str.match(r"\d+[-/.]\w+[-/.]\d+|.*[A-Za-z]{3}.*\d{4}").mean() > 0.5
    )


def _from_dates(path: str | Path, column: pd.Series) -> np.ndarray:
    if pd.api.types.is_datetime64_any_dtype(column):
        dates = pd.to_datetime(column, utc=True)
    elif column.str.match(r"\d{4}\D").mean() > 0.5:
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
