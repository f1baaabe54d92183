"""Read the variables of a netCDF or HDF5 file, or of a Dataset, as the columns of a table."""

import mmap
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from astropy.table import Table as AstropyTable
from netCDF4 import default_fillvals

from exounmix.ingest.tables.headings import REAL_CALENDARS, heading
from exounmix.ingest.tables.keywords import CALENDAR, OTHER_SHAPES, SECOND_AXIS, UNIT_OF

UNIT_ATTRIBUTE = re.compile(r"(?:\w+_)?units?", re.IGNORECASE)


def open_arrays(path: str | Path, is_key: Callable[[str], bool]) -> xr.Dataset | AstropyTable:
    """Load an HDF5 file's only table, or else the first group that has a key variable."""
    import h5py  # slow to import

    # The file is read from memory, because HDF5 will not open by name one that a notebook has open.
    with Path(path).open("rb") as raw:
        content = memoryview(mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ))
    if content[:4] == b"\x89HDF":
        with Path(path).open("rb") as raw, h5py.File(raw) as file:
            names: list[str] = []
            file.visit(names.append)
            tables = [name for name in names if getattr(file[name], "dtype", np.dtype("f")).names]
            if len(tables) > 1:
                raise ValueError(f"it holds the tables {tables}; save one on its own")
            if tables:
                return AstropyTable.read(file, path=tables[0], format="hdf5")
    groups = xr.open_groups(content, engine="netcdf4", decode_times=False, decode_timedelta=False)
    try:
        keyed = (group for group in groups.values() if any(map(is_key, map(str, group.variables))))
        return next(keyed, groups["/"]).load()
    finally:
        for group in groups.values():
            group.close()


def array_cells(dataset: xr.Dataset, is_key: Callable[[str], bool]) -> pd.DataFrame:
    """Flatten the variables along the key variable's axis, and along a second axis if any."""
    keys = [v for name, v in dataset.variables.items() if v.ndim == 1 and is_key(str(name))]
    if not keys:
        raise ValueError(f"none of {list(dataset.variables)[:20]} is the time; set columns.time")
    (rows,) = keys[0].dims
    variables = {name: v.squeeze() for name, v in dataset.variables.items()}
    across = {d for v in variables.values() if v.ndim == 2 and rows in v.dims for d in v.dims}
    across -= {rows, *(d for d in across if dataset.sizes[d] == 2 and _is_bounds(dataset, d))}
    if len(across) > 1:
        raise ValueError(f"it has the extra dimensions {sorted(map(str, across))}; keep only one")
    sizes = {dim: dataset.sizes[dim] for dim in (rows, *across)}
    inside = {name: v for name, v in variables.items() if v.dims and set(v.dims) <= set(sizes)}
    columns = {heading(name, _unit(variable)): variable for name, variable in inside.items()}
    if (bounds := variables.get(keys[0].attrs.get("bounds"))) is not None:
        for word, ends in zip(("start", "end"), bounds.transpose(rows, ...).T, strict=True):
            columns[heading(f"time_{word}", _unit(keys[0]))] = ends
    cells = pd.DataFrame({name: _values(v.set_dims(sizes)).ravel() for name, v in columns.items()})
    for name, values in dataset.coords.items():
        if across and set(values.dims) == across:
            cells.attrs.setdefault(SECOND_AXIS, heading(name, _unit(values.variable)))
    cells.attrs |= _keywords(variables, keys[0], set(sizes))
    places = np.repeat(np.arange(1, sizes[rows] + 1), len(cells) // max(sizes[rows], 1))
    return cells.set_axis(pd.Index(places, name="row"))


def _keywords(variables: dict[Any, xr.Variable], times: xr.Variable, axes: set) -> dict[str, Any]:
    """Collect what the cells omit: scalars, arrays of other shapes and a model's calendar."""
    singles = {str(name): v for name, v in variables.items() if not v.dims}
    bounds = {variable.attrs.get("bounds") for variable in variables.values()}
    found: dict[str, Any] = {name: single.values.item() for name, single in singles.items()}
    found |= {UNIT_OF + name: _unit(single) for name, single in singles.items() if _unit(single)}
    others = [name for name, variable in variables.items() if set(variable.dims) - axes]
    found[OTHER_SHAPES] = [str(name) for name in others if name not in bounds]
    about = times.encoding | times.attrs
    calendar = str(about.get("calendar", "standard")).lower()
    start = str(about.get("units")).partition(" since ")[2]
    if start and calendar not in REAL_CALENDARS:
        found[CALENDAR] = start, calendar
    return found


def _is_bounds(dataset: xr.Dataset, dim: object) -> bool:
    """Return whether a dimension only indexes the two bounds of a coordinate's intervals."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    return all(name in bounds for name, v in dataset.variables.items() if dim in v.dims)


def _unit(variable: xr.Variable) -> str:
    """Return a variable's unit. In a model's calendar, times are only elapsed times."""
    units = [str(v) for key, v in variable.attrs.items() if UNIT_ATTRIBUTE.fullmatch(str(key))]
    unit, calendar = "".join(units[:1]), str(variable.attrs.get("calendar", "standard"))
    return unit if calendar.lower() in REAL_CALENDARS else unit.partition(" since")[0]


def _values(variable: xr.Variable) -> np.ndarray:
    """Return the values, with NaN for netCDF's default fill value, which xarray leaves in."""
    values, stored = variable.values, np.dtype(variable.encoding.get("dtype", variable.dtype))
    if values.dtype.kind == "S":
        return values.astype(str)
    if values.dtype.kind not in "fiu" or stored.itemsize == 1 or stored.kind not in "fiu":
        return values
    fill = np.array(default_fillvals.get(stored.str[1:], np.nan), stored).item()
    fill = fill * variable.encoding.get("scale_factor", 1) + variable.encoding.get("add_offset", 0)
    return np.where(np.isclose(values, fill, rtol=1e-7, atol=0), np.nan, values)
