"""Sampling a georeferenced raster at given latitudes and east longitudes, on any body."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.warp
from rasterio.windows import Window

from exounmix.ingest.text import read_lines
from exounmix.limits import MOST_RASTER_CELLS, STRIP_CELLS

EARTH_RADII = (6.3e6, 6.4e6)  # metres
CACHE_BYTES = 64 * 2**20


def sample_geotiff(
    path: str | Path, layer: int | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """``layer`` counts from one."""
    with (
        rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES),
        rasterio.open(Path(path).absolute(), driver="GTiff") as raster,
    ):
        if (raster.count != 1 and layer is None) or (layer or 1) > raster.count:
            raise ValueError(f"it has {raster.count} layers, so number one with land_cover_layer")
        return _sample(raster, raster.crs, layer or 1, lat, lon)


def sample_ascii_grid(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """An ESRI grid, with its ``.prj`` if it has one."""
    lines = [line.strip() for line in read_lines(path) if line.strip() and line.strip()[0] != "#"]
    first = next((n for n, line in enumerate(lines) if line.lower().startswith("ncols")), None)
    if first is None:
        raise ValueError(
            "it has no ncols line. A list of latitudes, longitudes and values, or a bare matrix, "
            "is not read"
        )
    lines = [line.replace(",", ".") if line[0].isalpha() else line for line in lines[first:]]
    projection = Path(path).with_suffix(".prj")
    crs = rasterio.CRS.from_wkt("".join(read_lines(projection))) if projection.exists() else None
    content = "\n".join([*lines, ""]).encode()
    with rasterio.MemoryFile(content, ext=".asc") as file, file.open(driver="AAIGrid") as raster:
        # GDAL takes anything that is not a number for zero, and ignores cells beyond the last.
        cells = np.array(" ".join(line for line in lines if not line[0].isalpha()).split(), float)
        if cells.size != raster.width * raster.height:
            raise ValueError(f"it has {cells.size} cells, not {raster.height} × {raster.width}")
        return _sample(raster, crs, 1, lat, lon)


def _sample(
    raster: rasterio.DatasetReader,
    crs: rasterio.CRS | None,
    layer: int,
    lat: np.ndarray,
    lon: np.ndarray,
) -> np.ndarray:
    if raster.transform.is_identity:
        raise ValueError("it has no coordinates")
    if raster.width * raster.height > MOST_RASTER_CELLS:
        raise ValueError(f"it has more than {MOST_RASTER_CELLS} cells, so coarsen it")
    x, y = _coordinates(raster, crs, lat, lon)
    a, b, c, d, e, f = (~raster.transform)[:6]
    # A point on a cell's edge goes east and south, whatever the rounding.
    column, row = np.floor(a * x + b * y + c + 1e-6), np.floor(d * x + e * y + f + 1e-6)
    values, height = np.full(len(lat), np.nan), max(1, STRIP_CELLS // raster.width)
    for top in range(0, raster.height, height):
        bottom = min(top + height, raster.height)
        inside = (row >= top) & (row < bottom) & (column >= 0) & (column < raster.width)
        if inside.any():
            strip = raster.read(
                layer, window=Window(0, top, raster.width, bottom - top), masked=True
            )
            found = strip[row[inside].astype(int) - top, column[inside].astype(int)]
            values[inside] = found.astype(float).filled(np.nan)
    return values * raster.scales[layer - 1] + raster.offsets[layer - 1]


def _coordinates(
    raster: rasterio.DatasetReader, crs: rasterio.CRS | None, lat: np.ndarray, lon: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """In the raster's own system, and within its own turn of longitude."""
    bounds, keys = raster.bounds, crs.to_dict() if crs else {}
    west, east = sorted([bounds.left, bounds.right])
    if crs and crs.is_projected:
        x, y = _transformed(crs, lat, lon)
        slack = 1e-8 * (east - west)
        outside = (x < west) | (x > east - slack)
        # Where parallels are straight, x repeats with each turn, and a grid may run over 0–360°.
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


def _transformed(crs: rasterio.CRS, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """From latitudes and longitudes on the same body. NaN outside the projection's domain."""
    shape: dict[str, Any] = {k: v for k, v in crs.to_dict().items() if k in ("R", "a", "b", "rf")}
    radius = shape.get("R", shape.get("a", EARTH_RADII[0]))
    on_earth = EARTH_RADII[0] <= radius <= EARTH_RADII[1]
    source = "EPSG:4326" if on_earth else rasterio.CRS.from_dict(proj="longlat", **shape)
    lon = (lon + 1e-9 + 180) % 360 - 180  # off the seam, where the check of the inverse fails

    def transformed(part: slice) -> np.ndarray:
        try:
            return np.array(rasterio.warp.transform(source, crs, lon[part], lat[part]))
        except Exception:  # one such point fails them all, with a class that rasterio keeps private
            if part.stop - part.start == 1:
                return np.full((2, 1), np.nan)
            middle = (part.start + part.stop) // 2
            return np.hstack(
                [transformed(slice(part.start, middle)), transformed(slice(middle, part.stop))]
            )

    with rasterio.Env(CHECK_WITH_INVERT_PROJ=True):
        found = transformed(slice(0, len(lat))) if len(lat) else np.empty((2, 0))
    return np.where(np.isfinite(found.sum(axis=0)), found, np.nan)
