"""Sample a georeferenced grid of any planet at latitudes and east longitudes in degrees."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
import xarray as xr
from netCDF4 import default_fillvals
from rasterio import CRS, DatasetReader

from exounmix.ingest.coordinates import coordinates
from exounmix.ingest.files import read_lines
from exounmix.limits import MOST_RASTER_CELLS, STRIP_CELLS

EARTH_RADII = (6.3e6, 6.4e6)  # metres; a body with a radius in this range is taken for the Earth
CACHE_BYTES = 64 * 2**20  # GDAL's cache


def sample_geotiff(
    path: str | Path, layer: int | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """Sample a layer of a GeoTIFF. The layers are numbered from one."""
    file, settings = Path(path).absolute(), rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES)
    with settings, rasterio.open(file, driver="GTiff") as raster:
        if (raster.count != 1 and layer is None) or (layer or 1) > raster.count:
            raise ValueError(f"it has {raster.count} layers, so number one with land_cover_layer")
        return _sample(raster, raster.crs, layer or 1, lat, lon)


def sample_ascii_grid(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Sample an ESRI ASCII grid, in the projection of its ``.prj`` file if it has one."""
    lines = [line.strip() for line in read_lines(path) if line.strip() and line.strip()[0] != "#"]
    first = next((n for n, line in enumerate(lines) if line.lower().startswith("ncols")), None)
    if first is None:
        raise ValueError("it has no ncols line (a list of latitudes and longitudes is not a grid)")
    lines = [line.replace(",", ".") if line[0].isalpha() else line for line in lines[first:]]
    projection = Path(path).with_suffix(".prj")
    crs = CRS.from_wkt("".join(read_lines(projection))) if projection.exists() else None
    content = "\n".join([*lines, ""]).encode()
    with rasterio.MemoryFile(content, ext=".asc") as file, file.open(driver="AAIGrid") as raster:
        # GDAL takes anything that is not a number for zero, and ignores cells beyond the last.
        cells = np.array(" ".join(line for line in lines if not line[0].isalpha()).split(), float)
        if cells.size != raster.width * raster.height:
            raise ValueError(f"it has {cells.size} cells, not {raster.height} × {raster.width}")
        return _sample(raster, crs, 1, lat, lon)


def sample_netcdf(
    path: str | Path, name: str | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """Sample the named netCDF variable, or the only one. Percentages become fractions."""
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
        row, on_rows = _nearest(-north.values, -lat)
        column, on_columns = _nearest(east.values, lon)
        row = np.where(on_rows & on_columns, row, -1)
        values = _in_strips(lambda rows: layer[slice(*rows)].values, layer.shape, row, column)
    if layer.dtype.itemsize > 1:
        values[values == np.array(default_fillvals[layer.dtype.str[1:]], layer.dtype)] = np.nan
    return values / (100 if layer.attrs.get("units") in ("%", "percent") else 1)


def _sample(
    raster: DatasetReader, crs: CRS | None, layer: int, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """Sample one layer of an open raster, with NaN where it has no data."""
    if raster.transform.is_identity:
        raise ValueError("it has no coordinates")
    x, y = _coordinates(raster, crs, lat, lon)
    a, b, c, d, e, f = (~raster.transform)[:6]
    # A point on a cell's edge belongs to the cell to its east or south, despite rounding errors.
    column, row = np.floor(a * x + b * y + c + 1e-6), np.floor(d * x + e * y + f + 1e-6)
    read, across = partial(raster.read, layer, masked=True), (0, raster.width)
    values = _in_strips(lambda rows: read(window=(rows, across)), raster.shape, row, column)
    return values * raster.scales[layer - 1] + raster.offsets[layer - 1]


def _in_strips(read: Callable, shape: tuple, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Look up cells, calling ``read((top, bottom))`` for a few rows at a time to save memory."""
    if shape[0] * shape[1] > MOST_RASTER_CELLS:
        raise ValueError(f"it has more than {MOST_RASTER_CELLS} cells, so coarsen it")
    values, height = np.full(len(row), np.nan), max(1, STRIP_CELLS // shape[1])
    for top in range(0, shape[0], height):
        bottom = min(top + height, shape[0])
        inside = (row >= top) & (row < bottom) & (column >= 0) & (column < shape[1])
        if inside.any():
            found = read((top, bottom))[row[inside].astype(int) - top, column[inside].astype(int)]
            values[inside] = np.ma.filled(found.astype(float), np.nan)
    return values


def _coordinates(
    raster: DatasetReader, crs: CRS | None, lat: np.ndarray, lon: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Convert to the raster's coordinate system, and wrap longitudes into its range."""
    bounds, keys = raster.bounds, crs.to_dict() if crs else {}
    west, east = sorted([bounds.left, bounds.right])
    if crs and crs.is_projected:
        x, y = _transformed(crs, lat, lon)
        slack = 1e-8 * (east - west)
        outside = (x < west) | (x > east - slack)
        # Where parallels are straight, x repeats every 360°, and a grid may run over 0–360°.
        steps = [_transformed(crs, lat[outside], lon[outside] + nudge) for nudge in (-0.01, 0.01)]
        turn = 36000 * np.fmin(*(np.abs(other - x[outside]) for other, _ in steps))
        straight = np.abs(steps[0][1] - y[outside]) < 1e-9 * turn
        wrapped = west + np.maximum((x[outside] - west + slack) % turn - slack, 0)
        x[outside] = np.where(straight, wrapped, x[outside])
        return x, y
    factor = np.degrees(crs.units_factor[1]) if crs and crs.is_geographic else 1
    if max(abs(bounds.top), abs(bounds.bottom)) * factor > 90 + min(abs(raster.res[1]), 5):
        raise ValueError("its coordinates are not degrees, and it names no projection")
    if crs and ({"pm", "axis"} & set(keys) or not np.isclose(factor, 1)):
        lon, lat = _transformed(crs, lat, lon)
    return (lon - west) % round(360 / factor, 9) + west, lat


def _transformed(crs: CRS, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Project latitudes and longitudes. Points outside the projection's domain become NaN."""
    shape: dict[str, Any] = {k: v for k, v in crs.to_dict().items() if k in ("R", "a", "b", "rf")}
    radius = shape.get("R", shape.get("a", EARTH_RADII[0]))
    on_earth = EARTH_RADII[0] <= radius <= EARTH_RADII[1]
    source = "EPSG:4326" if on_earth else CRS.from_dict(proj="longlat", **shape)
    lon = (lon + 1e-9 + 180) % 360 - 180  # GDAL's inverse check fails exactly at ±180°

    def transformed(start: int, stop: int) -> np.ndarray:
        try:
            return np.array(rasterio.warp.transform(source, crs, lon[start:stop], lat[start:stop]))
        except Exception:  # one bad point fails them all, and rasterio's error class is private
            if stop - start == 1:
                return np.full((2, 1), np.nan)
            middle = (start + stop) // 2
            return np.hstack([transformed(start, middle), transformed(middle, stop)])

    with rasterio.Env(CHECK_WITH_INVERT_PROJ=True):
        found = transformed(0, len(lat)) if len(lat) else np.empty((2, 0))
    return np.where(np.isfinite(found.sum(axis=0)), found, np.nan)


def _nearest(centres: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each angle's nearest cell on a 360° circle, and whether it lies in that cell."""
    order = np.argsort(centres % 360)
    ring = centres[order].astype(float) % 360
    ring = np.concatenate([ring[-1:] - 360, ring, ring[:1] + 360])
    found = np.searchsorted((ring[1:] + ring[:-1]) / 2, points % 360 + 1e-6)
    gaps = np.sort(np.diff(ring[1:]))
    reach = max(0.5 * gaps[-2], 0.8 * np.median(gaps) * (np.ptp(gaps[:-1]) > 1e-3))
    return order[(found - 1) % len(order)], np.abs(ring[found] - points % 360) <= reach + 1e-4
