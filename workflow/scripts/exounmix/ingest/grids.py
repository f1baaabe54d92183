"""Sampling a netCDF variable over latitude and longitude."""

from pathlib import Path

import numpy as np
import xarray as xr
from netCDF4 import default_fillvals

from exounmix.limits import MOST_RASTER_CELLS, STRIP_CELLS

# Each axis's name, its own direction and the opposite one.
LATITUDE, LONGITUDE = ("latitude", "north", "south"), ("longitude", "east", "west")


def sample_netcdf(
    path: str | Path, name: str | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """The variable of this name, or the only one. Percentages become fractions."""
    with xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
        north, east = coordinates(dataset, 1)
        dims = (north.dims[0], east.dims[0])
        layers = {k: v.squeeze() for k, v in dataset.data_vars.items() if set(dims) <= set(v.dims)}
        chosen = [layer for key, layer in layers.items() if name in (None, key)]
        if len(chosen) != 1 or dims[0] == dims[1] or chosen[0].ndim != 2:
            raise ValueError(
                f"it has no single grid over lat and lon, but {list(layers)}. Name one of two "
                "dimensions with land_cover_layer"
            )
        layer = chosen[0].transpose(*dims)
        if layer.size > MOST_RASTER_CELLS:
            raise ValueError(f"it has more than {MOST_RASTER_CELLS} cells, so coarsen it")
        row, on_rows = _nearest(-north.values, -lat)
        column, on_columns = _nearest(east.values, lon)
        values, height = np.full(len(lat), np.nan), max(1, STRIP_CELLS // layer.shape[1])
        for top in range(0, len(layer), height):
            inside = on_rows & on_columns & (row >= top) & (row < top + height)
            values[inside] = layer[top : top + height].values[row[inside] - top, column[inside]]
    if layer.dtype.itemsize > 1:
        values[values == np.array(default_fillvals[layer.dtype.str[1:]], layer.dtype)] = np.nan
    return values / (100 if layer.attrs.get("units") in ("%", "percent") else 1)


def coordinates(dataset: xr.Dataset, most_dims: int) -> tuple[xr.Variable, xr.Variable]:
    """Latitude and east longitude in degrees, each over at most so many dimensions."""
    north, east = _axis(dataset, most_dims, *LATITUDE), _axis(dataset, most_dims, *LONGITUDE)
    if np.abs(north).max() <= np.pi / 2 + 1e-6 and np.abs(east).max() <= 2 * np.pi + 1e-6:
        raise ValueError("its coordinates seem to be radians, so give them the units radians")
    return north, east


def _axis(
    dataset: xr.Dataset, most_dims: int, name: str, direction: str, opposite: str
) -> xr.Variable:
    """In degrees north or east."""
    for key, variable in sorted(dataset.variables.items(), key=lambda item: item[1].ndim):
        units = str(variable.attrs.get("units", "")).lower()
        about = " ".join(str(variable.attrs.get(k, "")) for k in ("positive", "long_name")).lower()
        called = {str(key).lower(), variable.attrs.get("standard_name")} & {name, name[:3]}
        sides = [
            side
            for side in (direction, opposite)
            if side in units or units.endswith((f"_{side[0]}", f" {side[0]}"))
        ]
        if (called or sides) and variable.ndim <= most_dims and variable.size > 1:
            sign = (
                -1
                if (sides or [side for side in (direction, opposite) if side in about])
                == [opposite]
                else 1
            )
            return (
                variable.to_base_variable().astype(float)
                * sign
                * (180 / np.pi if "rad" in units else 1)
            )
    raise ValueError(f"it has no {name} coordinate")


def _nearest(centres: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's cell on a circle of 360°, and whether the point lies within that cell."""
    order = np.argsort(centres % 360)
    ring = centres[order].astype(float) % 360
    ring = np.concatenate([ring[-1:] - 360, ring, ring[:1] + 360])
    found = np.searchsorted((ring[1:] + ring[:-1]) / 2, points % 360 + 1e-6)
    gaps = np.sort(np.diff(ring[1:]))
    reach = max(0.5 * gaps[-2], 0.8 * np.median(gaps) * (np.ptp(gaps[:-1]) > 1e-3))
    return order[(found - 1) % len(order)], np.abs(ring[found] - points % 360) <= reach + 1e-4
