"""Read a land-cover map by sampling it at the centres of the HEALPix pixels."""

import logging
import warnings
from collections.abc import Mapping
from pathlib import Path

import healpy as hp
import numpy as np
from astropy.io import fits
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from exounmix.errors import InputError
from exounmix.forward.sphere import pixel_centres
from exounmix.forward.surfaces import Cover, cover_of
from exounmix.ingest.files import FOREIGN, signature
from exounmix.ingest.land_cover.rasters import sample_ascii_grid, sample_geotiff, sample_netcdf
from exounmix.limits import MOST_BINARY_MB, check_file

Layer = str | int | None
SLACK = 1e-3  # how far an area fraction may lie outside 0–1

log = logging.getLogger(__name__)


def read_land_cover(path: str | Path, nside: int) -> np.ndarray:
    """Return the class of each pixel in RING order, with NaN where the file has no data."""
    return _classes(path, _sampled(path, nside, None, None))


def read_cover(
    path: str | Path, nside: int, layer: Layer | Mapping[str, Layer], ordering: str | None
) -> Cover:
    """Return each class's area fraction in each pixel, in RING order.

    ``layer`` selects one layer of classes, one layer of class 1's fractions, or (as a mapping) a
    layer of fractions for each class. Class 0 takes the area that the fractions leave. ``ordering``
    is that of a HEALPix file which does not state its own.
    """
    if not isinstance(layer, Mapping):
        values = _sampled(path, nside, layer, ordering)
        known = values[np.isfinite(values)]
        if not np.any(known % 1) or known.min() < -SLACK or known.max() > 1 + SLACK:
            return cover_of(_classes(path, values))
        log.warning("%s: holds fractions, read as those of class 1. The rest is class 0.", path)
        fractions = {1: values}
    else:
        fractions = {int(kind): _sampled(path, nside, own, ordering) for kind, own in layer.items()}
    stack = np.array(list(fractions.values()))
    total = stack.sum(axis=0)
    if (wrong := (stack.min(axis=0) < -SLACK) | (total > 1 + SLACK)).any():
        raise InputError(
            f"{path}: somewhere its layers hold {stack[:, wrong][:, 0].tolist()}, which are not "
            "fractions of one area. Correct land_cover_layer."
        )
    fractions[0] = fractions.get(0, 0) + 1 - total
    return {kind: np.clip(part, 0, 1) + 0 * total for kind, part in fractions.items()}


def _classes(path: str | Path, values: np.ndarray) -> np.ndarray:
    """Check that the values are whole numbers, and return them."""
    if (fractional := np.isfinite(values) & (values != np.round(values))).any():
        raise InputError(
            f"{path}: holds {values[fractional][0]:g}, which is not a class. Give whole numbers "
            "(resampled by nearest neighbour, not interpolated), or area fractions from 0 to 1."
        )
    return values


def _sampled(path: str | Path, nside: int, layer: Layer, ordering: str | None) -> np.ndarray:
    """Sample one layer at the pixel centres, with the reader for the file's format."""
    check_file(path, MOST_BINARY_MB)
    kind, centres = signature(path), pixel_centres(nside)
    if kind in FOREIGN:
        raise InputError(f"{path}: is a {kind} file. {FOREIGN[kind]}")
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            match kind:
                case "tiff":
                    return sample_geotiff(path, None if layer is None else int(layer), *centres)
                case "netcdf":
                    return sample_netcdf(path, None if layer is None else str(layer), *centres)
                case "text":
                    return sample_ascii_grid(path, *centres)
            return _healpix(path, layer, ordering, *centres)
    except (OSError, ValueError, RuntimeError, IndexError, RasterioError) as error:
        raise InputError(
            f"{path}: cannot be read as land cover: {error}. Give a GeoTIFF, an ESRI ASCII grid, "
            "netCDF with lat and lon, or a HEALPix map as FITS or .npy."
        ) from error


def _healpix(
    path: str | Path, layer: Layer, ordering: str | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """Sample a HEALPix map in a FITS or NumPy file."""
    orderings = [ordering]
    if signature(path) == "npy":
        values = np.load(path).astype(float)
    else:
        header = fits.getheader(path, 1)
        orderings.append(header.get("ORDERING"))
        names = [str(name) for name in header["TTYPE*"].values()]
        names = names[header.get("INDXSCHM") == "EXPLICIT" :]  # skip the column of pixel indices
        fields = [n for n, name in enumerate(names) if layer in (None, name, n + 1)]
        if len(fields) != 1:
            raise ValueError(f"it has the columns {names}, so name one with land_cover_layer")
        values = hp.read_map(path, field=fields[0], nest=None, dtype=float)
    orders = {str(word).strip().lower()[:4] for word in orderings if word}
    if len(orders) != 1 or not orders <= {"ring", "nest"}:
        raise ValueError("its ORDERING is unclear, so set land_cover_ordering to ring or nested")
    if values.ndim != 1:
        raise ValueError(f"its shape, {values.shape}, is not that of one HEALPix map")
    nside = hp.npix2nside(len(values))
    found = values[hp.ang2pix(nside, lon, lat, nest=orders == {"nest"}, lonlat=True)]
    return np.where(hp.mask_bad(found), np.nan, found)
