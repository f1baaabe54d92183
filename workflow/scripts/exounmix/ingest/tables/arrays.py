"""The variables of a netCDF or HDF5 file, or of a Dataset, as the columns of a table."""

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

from exounmix.ingest.light_curves.time_keywords import CALENDAR, OUR_CALENDARS, UNIT_OF
from exounmix.ingest.tables.headings import heading

UNIT_ATTRIBUTE = re.compile(r"(?:\w+_)?units?", re.IGNORECASE)
# Keys in the cells' attrs: the heading of that axis's coordinate, and the variables left out.
SECOND_AXIS, OTHER_SHAPES = "SECOND AXIS", "OTHER SHAPES"


def open_arrays(path: str | Path, is_key: Callable[[str], bool]) -> xr.Dataset | AstropyTable:
    """The one table in an HDF5 file, or else the first group that has the key."""
    import h5py  # slow to import

    # HDF5 will not open by its name a file that a notebook holds open.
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
    """A row for each place along the key's axis, and along the second axis if there is one."""
    keys = [v for name, v in dataset.variables.items() if v.ndim == 1 and is_key(str(name))]
    if not keys:
        raise ValueError(
            f"none of {list(dataset.variables)[:20]} is the time; name it under columns.time"
        )
    (rows,) = keys[0].dims
    variables = {name: v.squeeze() for name, v in dataset.variables.items()}
    across = {d for v in variables.values() if v.ndim == 2 and rows in v.dims for d in v.dims}
    across -= {rows, *(d for d in across if dataset.sizes[d] == 2 and _is_bounds(dataset, d))}
    if len(across) > 1:
        raise ValueError(f"its variables run over {sorted(map(str, across))}; keep those of one")
    sizes = {dim: dataset.sizes[dim] for dim in (rows, *across)}
    cells = pd.DataFrame(
        {
            heading(name, _unit(variable)): _values(variable.set_dims(sizes)).ravel()
            for name, variable in variables.items()
            if variable.dims and set(variable.dims) <= set(sizes)
        }
    )
    if (bounds := variables.get(keys[0].attrs.get("bounds"))) is not None:
        for word, ends in zip(("start", "end"), bounds.transpose(rows, ...).T, strict=True):
            cells[heading(f"time_{word}", _unit(keys[0]))] = _values(ends.set_dims(sizes)).ravel()
    for name, values in dataset.coords.items():
        if across and set(values.dims) == across:
            cells.attrs.setdefault(SECOND_AXIS, heading(name, _unit(values.variable)))
    cells.attrs |= _keywords(variables, keys[0], set(sizes))
    places = np.repeat(np.arange(1, sizes[rows] + 1), len(cells) // max(sizes[rows], 1))
    return cells.set_axis(pd.Index(places, name="row"))


def _keywords(variables: dict[Any, xr.Variable], times: xr.Variable, axes: set) -> dict[str, Any]:
    """What the cells leave out: single numbers, arrays of other shapes, and a model's calendar."""
    singles = {str(name): v for name, v in variables.items() if not v.dims}
    bounds = {variable.attrs.get("bounds") for variable in variables.values()}
    found: dict[str, Any] = {name: single.values.item() for name, single in singles.items()}
    found |= {UNIT_OF + name: _unit(single) for name, single in singles.items() if _unit(single)}
    found[OTHER_SHAPES] = [
        str(name) for name, v in variables.items() if set(v.dims) - axes and name not in bounds
    ]
    about = times.encoding | times.attrs
    calendar = str(about.get("calendar", "standard")).lower()
    if calendar not in OUR_CALENDARS and (start := str(about.get("units")).partition(" since ")[2]):
        found[CALENDAR] = start, calendar
    return found


def _is_bounds(dataset: xr.Dataset, dim: object) -> bool:
    """Whether the axis only holds the two ends of some coordinate's cells."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    return all(name in bounds for name, v in dataset.variables.items() if dim in v.dims)


def _unit(variable: xr.Variable) -> str:
    """A model's calendar has no dates of ours, so its times are only a count."""
    units = [str(v) for key, v in variable.attrs.items() if UNIT_ATTRIBUTE.fullmatch(str(key))]
    unit, calendar = "".join(units[:1]), str(variable.attrs.get("calendar", "standard"))
    return unit if calendar.lower() in OUR_CALENDARS else unit.partition(" since")[0]


def _values(variable: xr.Variable) -> np.ndarray:
    """A cell that was never written holds netCDF's default fill, which xarray does not mask."""
    values, stored = variable.values, np.dtype(variable.encoding.get("dtype", variable.dtype))
    if values.dtype.kind == "S":
        return values.astype(str)
    if values.dtype.kind not in "fiu" or stored.itemsize == 1 or stored.kind not in "fiu":
        return values
    fill = np.array(default_fillvals.get(stored.str[1:], np.nan), stored).item()
    fill = fill * variable.encoding.get("scale_factor", 1) + variable.encoding.get("add_offset", 0)
    return np.where(np.isclose(values, fill, rtol=1e-7, atol=0), np.nan, values)
