"""The one reader of tables with named columns: delimited text, ECSV, FITS and netCDF."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from astropy.table import Table as AstropyTable
from astropy.time import Time, TimeDelta

from exounmix.errors import InputError
from exounmix.ingest.delimited import Lines
from exounmix.ingest.text import read_lines, signature
from exounmix.ingest.wavelengths import to_microns
from exounmix.limits import MOST_BINARY_MB, check_file

Source: TypeAlias = str | os.PathLike[str] | AstropyTable | pd.DataFrame | xr.Dataset

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Table:
    """Cells indexed by their line or row in the file. A column's unit is in its name: ``t [h]``."""

    path: str
    cells: pd.DataFrame
    separator: str = ""


def name_of(source: Source) -> str:
    """What messages call it."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if not isinstance(source, AstropyTable | pd.DataFrame | xr.Dataset):
        raise InputError(
            f"The light curve is a {type(source).__name__}. Give a file's path, an astropy Table, "
            "a DataFrame or a Dataset."
        )
    return f"the {type(source).__name__}"


def read_table(path: Source, is_key: Callable[[str], bool], key: str) -> Table:
    """Read a table whose header has a column for which ``is_key`` holds; ``key`` describes it."""
    name = name_of(path)
    try:
        found = _opened(name, is_key, key) if isinstance(path, str | os.PathLike) else path
        if isinstance(found, Table):
            return found
        if isinstance(found, xr.Dataset):
            cells = _from_dataset(name, found, is_key)
        else:
            cells = _from_astropy(found) if isinstance(found, AstropyTable) else _from_frame(found)
    except (OSError, ValueError, TypeError, KeyError, RuntimeError, EOFError) as error:
        raise InputError(f"{name}: is not a readable table ({error}). Save it again.") from error
    cells.index = pd.RangeIndex(1, len(cells) + 1, name="row")
    return Table(name, cells)


def _opened(
    path: str, is_key: Callable[[str], bool], key: str
) -> Table | AstropyTable | xr.Dataset:
    check_file(path, MOST_BINARY_MB)
    kind = signature(path)
    if kind not in ("text", "fits", "netcdf"):
        raise InputError(f"{path}: is a {kind} file. Save it as CSV, ECSV, a FITS table or netCDF.")
    if kind == "netcdf":
        return xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    if kind == "fits":
        return AstropyTable.read(path, format="fits")
    lines = read_lines(path)
    if any(line.startswith("# %ECSV") for line in lines[:5]):
        return AstropyTable.read([line for line in lines if line.strip()], format="ascii.ecsv")
    return _from_text(path, lines, is_key, key)


def _from_text(path: str, lines: list[str], is_key: Callable[[str], bool], key: str) -> Table:
    text = Lines(path, lines)
    header = text.header(is_key)
    cells = text.rows_from(header + 1) if header else pd.DataFrame()
    if not header or cells.empty:
        raise InputError(f"{path}: needs a header line that names {key}, and rows below it.")
    names = text.cells(header)
    skipped = [n for n in text.plain if n < header and text.is_full_row(n)]
    if skipped:
        raise InputError(f"{path}: line {skipped[0]} is data above the header. Move it below.")
    below = cells.iloc[0].fillna("")
    if not below.str.contains(r"\d\d|\d[.,]|^\d").any():  # a row of units, or a ruled line
        units = [*below.str.strip("-=()[] "), *[""] * len(names)]
        names = [f"{n} [{u}]" if n and u else n for n, u in zip(names, units, strict=False)]
        cells = cells.iloc[1:]
    named = max(i for i, name in enumerate(names) if name) + 1
    cells = cells[cells[0] != (text.cells(header)[0] or None)]  # a header repeated
    widths = cells.notna().sum(axis=1)
    wrong = (widths < named) | (cells.iloc[:, named:].fillna("") != "").any(axis=1)
    if wrong.any():
        line = wrong.idxmax()
        raise InputError(
            f"{path}: line {line} has {widths[line]} cells and the header has {named}. Give every "
            "row one cell for each column, write nan for a missing one, and start remarks with #."
        )
    cells = cells.iloc[:, :named].set_axis(names[:named], axis=1)
    if "" in cells.columns:
        if (cells[[""]] != "").any(axis=None):
            log.warning("%s: a column with no name is not used.", path)
        cells = cells.drop(columns="")
    if cells.columns.duplicated().any():
        twice = cells.columns[cells.columns.duplicated()][0]
        raise InputError(f"{path}: the header has two columns '{twice}'. Rename or remove one.")
    return Table(path, cells, text.separator)


def _from_astropy(table: AstropyTable) -> pd.DataFrame:
    columns = {}
    for name in table.colnames:
        column = table[name]
        if isinstance(column, Time):
            columns[name] = column.datetime64
            continue
        if isinstance(column, TimeDelta):
            column = column.to("day")
        if column.ndim != 1:
            raise ValueError(f"column '{name}' holds arrays; give each band a column of its own")
        values: Any = np.ma.array(np.asarray(column), mask=getattr(column, "mask", False))
        text = values.dtype.kind in "SUO"
        label = f"{name} [{column.unit}]" if getattr(column, "unit", None) else name
        columns[label] = np.asarray(
            values.astype(str).filled("") if text else values.astype(float).filled(np.nan)
        )
    return pd.DataFrame(columns)


def _from_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name, or holds dates or durations, is a column like any other."""
    if any(frame.index.names) or frame.index.dtype.kind in "mM":
        frame = frame.reset_index(names=[name or "time" for name in frame.index.names])
    frame = frame.rename(columns=str)
    if frame.columns.duplicated().any():
        raise ValueError(f"it has two columns '{frame.columns[frame.columns.duplicated()][0]}'")
    for name in frame.select_dtypes("timedelta"):
        frame[name] = frame[name] / pd.Timedelta(days=1)
    return frame


def _from_dataset(path: str, dataset: xr.Dataset, is_key: Callable[[str], bool]) -> pd.DataFrame:
    """Series along the key's dimension. A variable with a second axis gives a column per band."""
    keys = [v for name, v in dataset.variables.items() if v.ndim == 1 and is_key(str(name))]
    if not keys:
        raise ValueError("it has no variable called time")
    (rows,), columns = keys[0].dims, {}
    for name, variable in dataset.variables.items():
        if variable.dims == (rows,):
            unit = variable.attrs.get("units")
            columns[f"{name} [{unit}]" if unit else str(name)] = variable.values
        elif variable.ndim == 2 and rows in variable.dims:
            series = dataset[name].transpose(..., rows)
            bands = [c for c in series.coords.values() if c.dims == series.dims[:1]]
            if not bands:
                raise ValueError(f"'{name}' has no wavelength coordinate")
            labels = band = bands[0].values
            if band.dtype.kind in "fiu":
                microns = to_microns(f"{path}: {bands[0].name}", band, bands[0].attrs.get("units"))
                labels = [f"{value:.7g}um" for value in microns]
            for label, values in zip(labels, series.values, strict=True):
                columns[f"{name} {label}"] = values
    return _from_frame(pd.DataFrame(columns))
