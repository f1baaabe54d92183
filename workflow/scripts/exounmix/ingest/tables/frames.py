"""Convert astropy tables and data frames to cells under headings such as ``t [h]``."""

from typing import Any

import cftime
import numpy as np
import pandas as pd
from astropy.table import Table
from astropy.time import Time, TimeDelta

from exounmix.ingest.tables.headings import REAL_CALENDARS, heading, split
from exounmix.ingest.tables.keywords import CALENDAR, WHOLE_JD


def from_astropy(table: Table) -> pd.DataFrame:
    """Convert an astropy table. A row that holds arrays becomes a row for each element."""
    widths = {column.shape[1:] for column in table.itercols()} - {()}
    if len(widths) > 1 or any(len(shape) > 1 for shape in widths):
        raise ValueError("its columns hold arrays of different shapes; give each band a column")
    width, columns = max(widths, default=(1,))[0], {}
    for name in table.colnames:
        unit, plain = _plain(table[name])
        columns[heading(name, unit)] = plain.ravel() if plain.ndim == 2 else np.repeat(plain, width)
    rows = pd.Index(np.repeat(np.arange(1, len(table) + 1), width), name="row")
    return pd.DataFrame(columns, index=rows)


def from_pandas(frame: Any) -> pd.DataFrame:
    """Convert a DataFrame of pandas, or of another library such as polars.

    An index that has a name, or that holds dates or durations, becomes an ordinary column.
    """
    if not isinstance(frame, pd.DataFrame):
        frame = pd.DataFrame({name: np.asarray(frame[name]) for name in frame.columns})
    frame = frame.set_axis(list(map(_joined, frame.columns)), axis=1)
    if any(frame.index.names) or frame.index.dtype.kind in "mM":
        for level, name in reversed(list(enumerate(frame.index.names))):
            values, name = frame.index.get_level_values(level), str(name or "time")
            if name not in frame or not np.array_equal(frame[name], values):
                frame.insert(0, name, values, allow_duplicates=True)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def in_days(cells: pd.DataFrame) -> pd.DataFrame:
    """Convert durations and a model's dates to days. The model's calendar is kept in attrs."""
    if cells.columns.duplicated().any():
        raise ValueError(f"it has two columns '{cells.columns[cells.columns.duplicated()][0]}'")
    for name, column in list(cells.items()):
        first = next(iter(column.dropna()), None)
        if isinstance(first, cftime.datetime) and first.calendar not in REAL_CALENDARS:
            start = cells.attrs.setdefault(CALENDAR, (str(column.min()), first.calendar))[0]
            cells[name] = cftime.date2num(column.to_numpy(), f"days since {start}", first.calendar)
        elif pd.api.types.infer_dtype(column).startswith("timedelta"):
            cells[name] = pd.to_timedelta(column) / pd.Timedelta(days=1)
        else:
            continue
        cells = cells.rename(columns={name: heading(split(str(name))[0], "d")})
    return cells


def _plain(column: Any) -> tuple[object, np.ndarray]:
    """Return a column's unit and values, with masked ones missing. Keep single precision."""
    if isinstance(column, TimeDelta):
        column = column.to("day")
    unit, mask = getattr(column, "unit", None), getattr(column, "mask", False)
    if isinstance(column, Time):
        # lightkurve takes any plain numbers for Julian Dates.
        counted = column.format == "jd" and column.unmasked.jd.max() < WHOLE_JD
        unit, column = ("JD", column.jd) if counted else ("MJD", column.mjd)
    values = np.asarray(column)
    if values.dtype.kind in "SU":
        return unit, np.where(mask, "", values.astype(str))
    if values.dtype.kind in "iu":  # A float would round a long identifier.
        values = values.astype(object if np.any(mask) else values.dtype.newbyteorder("="))
        return unit, np.where(mask, np.array(None), values) if np.any(mask) else values
    if values.dtype.kind in "mMO":
        return unit, np.where(mask, np.array(None, values.dtype), values)
    return unit, np.where(mask, np.nan, values.astype("f4" if values.dtype.char == "f" else float))


def _joined(levels: object) -> str:
    """Join the levels of a heading, such as ``pivot`` makes, into one."""
    if not isinstance(levels, tuple):
        return str(levels)
    names, units = zip(*(split(str(level)) for level in levels), strict=True)
    return heading(" ".join(names).strip(), "".join(units))
