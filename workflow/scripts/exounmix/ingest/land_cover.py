"""Land cover: each HEALPix pixel's class, sampled at its centre by the file's own coordinates."""

import warnings
from pathlib import Path

import healpy as hp
import numpy as np
import rasterio
import rasterio.warp
import xarray as xr
from astropy.io import fits

from exounmix.errors import InputError
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.text import read_lines, signature
from exounmix.limits import MOST_BINARY_MB, MOST_RASTER_CELLS, check_file


def read_land_cover(path: str | Path, nside: int) -> np.ndarray:
    """Classes in RING order, as floats, with NaN where the file has no data or does not reach."""
    check_file(path, MOST_BINARY_MB)
    readers = {"tiff": _geotiff, "text": _ascii_grid, "netcdf": _netcdf, "fits": _healpix}
    try:
        if signature(path) not in readers:
            raise ValueError("its format is unknown")
        with warnings.catch_warnings(
            action="ignore", category=rasterio.errors.NotGeoreferencedWarning
        ):
            classes = readers[signature(path)](path, *pixel_centres(nside)).astype(float)
    except (OSError, ValueError, RuntimeError, IndexError, rasterio.errors.RasterioError) as error:
        raise InputError(
            f"{path}: cannot be read as land cover: {error}. Give one layer of classes as a "
            "GeoTIFF, an ESRI ASCII grid, netCDF with lat and lon, or HEALPix FITS."
        ) from error
    fractional = np.isfinite(classes) & (classes != np.round(classes))
    if fractional.any():
        raise InputError(
            f"{path}: holds {classes[fractional][0]:g}, which is not a class. Classes are whole "
            "numbers; resample by nearest neighbour, not by interpolation."
        )
    return classes


def _geotiff(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    with rasterio.open(Path(path).absolute(), driver="GTiff") as raster:
        return _sample(raster, raster.crs, lat, lon)


def _ascii_grid(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    lines = [line.strip() for line in read_lines(path) if line.strip() and line.strip()[0] != "#"]
    first = next((n for n, line in enumerate(lines) if line.lower().startswith("ncols")), 0)
    lines = [line.replace(",", ".") if line[0].isalpha() else line for line in lines[first:]]
    projection = Path(path).with_suffix(".prj")
    crs = rasterio.CRS.from_wkt("".join(read_lines(projection))) if projection.exists() else None
    content = "\n".join([*lines, ""]).encode()
    with rasterio.MemoryFile(content, ext=".asc") as file, file.open(driver="AAIGrid") as raster:
        # GDAL takes anything that is not a number for zero, and ignores cells beyond the last.
        cells = np.array(" ".join(line for line in lines if not line[0].isalpha()).split(), float)
        if cells.size != raster.width * raster.height:
            raise ValueError(f"it has {cells.size} cells, not {raster.height} × {raster.width}")
        return _sample(raster, crs, lat, lon)


def _sample(
    raster: rasterio.DatasetReader, crs: rasterio.CRS | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    if raster.transform.is_identity:
        raise ValueError("it has no coordinates")
    if raster.count != 1:
        raise ValueError(f"it has {raster.count} layers")
    if raster.width * raster.height > MOST_RASTER_CELLS:
        raise ValueError(f"it has more than {MOST_RASTER_CELLS} cells, so coarsen it")
    bounds = raster.bounds
    if crs and crs.is_projected:
        with rasterio.Env(CHECK_WITH_INVERT_PROJ=True):
            x, y = np.array([_projected(crs, *point) for point in zip(lon, lat, strict=True)]).T
    elif max(abs(bounds.top), abs(bounds.bottom)) > 90 + min(abs(raster.res[1]), 5):
        raise ValueError("its coordinates are not degrees, and it names no projection")
    else:
        west = min(bounds.left, bounds.right)
        x, y = (lon - west) % 360 + west, lat
    a, b, c, d, e, f = (~raster.transform)[:6]
    # A point on a cell's edge goes east and south, whatever the rounding.
    column, row = np.floor(a * x + b * y + c + 1e-6), np.floor(d * x + e * y + f + 1e-6)
    inside = (row >= 0) & (row < raster.height) & (column >= 0) & (column < raster.width)
    classes = np.full(len(lat), np.nan)
    found = raster.read(1, masked=True)[row[inside].astype(int), column[inside].astype(int)]
    classes[inside] = found.astype(float).filled(np.nan)
    return classes


def _projected(crs: rasterio.CRS, lon: float, lat: float) -> tuple[float, float]:
    try:
        (x,), (y,) = rasterio.warp.transform("EPSG:4326", crs, [lon], [lat])
    except rasterio._err.CPLE_BaseError:  # outside the projection's domain
        return np.nan, np.nan
    return (x, y) if np.isfinite(x + y) else (np.nan, np.nan)


def _netcdf(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    with xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
        north, east = _axis(dataset, "latitude", "north"), _axis(dataset, "longitude", "east")
        dims = (north.dims[0], east.dims[0])
        layers = {k: v.squeeze() for k, v in dataset.data_vars.items() if set(dims) <= set(v.dims)}
        if len(layers) != 1 or dims[0] == dims[1] or next(iter(layers.values())).ndim != 2:
            raise ValueError(f"it has no single grid over lat and lon, but {list(layers)}")
        (layer,) = layers.values()
        if layer.size > MOST_RASTER_CELLS:
            raise ValueError(f"it has more than {MOST_RASTER_CELLS} cells, so coarsen it")
        row, on_rows = _nearest(-north.values, -lat)
        column, on_columns = _nearest(east.values, lon)
        return np.where(on_rows & on_columns, layer.transpose(*dims).values[row, column], np.nan)


def _axis(dataset: xr.Dataset, name: str, direction: str) -> xr.Variable:
    for key, variable in dataset.variables.items():
        named = str(key).lower() in (name, name[:3]) or direction in variable.attrs.get("units", "")
        if named and variable.ndim == 1 and variable.size > 1:
            return variable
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


def _healpix(path: str | Path, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    ordering = str(fits.getheader(path, 1).get("ORDERING", "")).upper()
    if not ordering.startswith(("RING", "NEST")):
        raise ValueError("its header has no ORDERING of RING or NESTED")
    values = hp.read_map(path, nest=None, dtype=float)
    nside = hp.npix2nside(len(values))
    found = values[hp.ang2pix(nside, lon, lat, nest=ordering.startswith("NEST"), lonlat=True)]
    return np.where(hp.mask_bad(found), np.nan, found)
