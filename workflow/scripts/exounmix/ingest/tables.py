"""The one reader of tables with named columns: delimited text, ECSV, FITS and netCDF."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from astropy.table import Table as AstropyTable
from astropy.time import Time

from exounmix.errors import InputError
from exounmix.ingest.delimited import Lines
from exounmix.ingest.text import read_lines, signature
from exounmix.ingest.wavelengths import to_microns
from exounmix.limits import MOST_BINARY_MB, check_file

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Table:
    """Cells indexed by their line or row in the file. A column's unit is in its name: ``t [h]``."""

    path: str
    cells: pd.DataFrame
    separator: str = ""


def read_table(path: str | Path, is_key: Callable[[str], bool], key: str) -> Table:
    """Read a table whose header has a column for which ``is_key`` holds; ``key`` describes it."""
    check_file(path, MOST_BINARY_MB)
    kind = signature(path)
    if kind not in ("text", "fits", "netcdf"):
        raise InputError(f"{path}: is a {kind} file. Save it as CSV, ECSV, a FITS table or netCDF.")
    lines = read_lines(path) if kind == "text" else []
    if lines and not any(line.startswith("# %ECSV") for line in lines[:5]):
        return _from_text(str(path), lines, is_key, key)
    try:
        if kind == "netcdf":
            cells = _from_netcdf(path, is_key)
        elif kind == "fits":
            cells = _from_astropy(AstropyTable.read(path, format="fits"))
        else:
            kept = [line for line in lines if line.strip()]
            cells = _from_astropy(AstropyTable.read(kept, format="ascii.ecsv"))
    except (OSError, ValueError, TypeError, KeyError, RuntimeError, EOFError) as error:
        raise InputError(f"{path}: is not a readable table ({error}). Save it again.") from error
    cells.index = pd.RangeIndex(1, len(cells) + 1, name="row")
    return Table(str(path), cells)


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
        if column.ndim != 1:
            raise ValueError(f"column '{name}' holds arrays; give each band a column of its own")
        values: Any = np.ma.asarray(column)
        text = values.dtype.kind in "SUO"
        label = f"{name} [{column.unit}]" if getattr(column, "unit", None) else name
        columns[label] = np.asarray(
            values.astype(str).filled("") if text else values.astype(float).filled(np.nan)
        )
    return pd.DataFrame(columns)


def _from_netcdf(path: str | Path, is_key: Callable[[str], bool]) -> pd.DataFrame:
    """Series along the key's dimension. A variable with a second axis gives a column per band."""
    dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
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
    return pd.DataFrame(columns)
