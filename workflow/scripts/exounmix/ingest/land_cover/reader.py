"""Land cover: what each pixel holds, sampled at its centre by the file's own coordinates."""

import logging
import warnings
from collections.abc import Mapping
from pathlib import Path

import healpy as hp
import numpy as np
import rasterio
from astropy.io import fits

from exounmix.errors import InputError
from exounmix.forward.sphere import pixel_centres
from exounmix.forward.surfaces import Cover, cover_of
from exounmix.ingest.grids import sample_netcdf
from exounmix.ingest.land_cover.rasters import sample_ascii_grid, sample_geotiff
from exounmix.ingest.text import FOREIGN, signature
from exounmix.limits import MOST_BINARY_MB, check_file

Layer = str | int | None
SLACK = 1e-3  # of a fraction

log = logging.getLogger(__name__)


def read_land_cover(path: str | Path, nside: int) -> np.ndarray:
    """Classes in RING order, as floats, with NaN where the file has no data or does not reach."""
    return _classes(path, _sampled(path, nside, None, None))


def read_cover(
    path: str | Path, nside: int, layer: Layer | Mapping[str, Layer], ordering: str | None
) -> Cover:
    """From one layer of classes, one of class 1's fraction, or a layer of fractions for each class.

    Class 0 has what the fractions leave.
    """
    if not isinstance(layer, Mapping):
        values = _sampled(path, nside, layer, ordering)
        known = values[np.isfinite(values)]
        if not np.any(known % 1) or known.min() < -SLACK or known.max() > 1 + SLACK:
            return cover_of(_classes(path, values))
        log.warning("%s: holds fractions, read as those of class 1. The rest is class 0.", path)
        shares = {1: values}
    else:
        shares = {int(kind): _sampled(path, nside, own, ordering) for kind, own in layer.items()}
    stack = np.array(list(shares.values()))
    total = stack.sum(axis=0)
    if (wrong := (stack.min(axis=0) < -SLACK) | (total > 1 + SLACK)).any():
        raise InputError(
            f"{path}: somewhere its layers hold {stack[:, wrong][:, 0].tolist()}, which are not "
            "fractions of one area. Correct land_cover_layer."
        )
    shares[0] = shares.get(0, 0) + 1 - total
    return {kind: np.clip(share, 0, 1) + 0 * total for kind, share in shares.items()}


def _classes(path: str | Path, values: np.ndarray) -> np.ndarray:
    fractional = np.isfinite(values) & (values != np.round(values))
    if fractional.any():
        raise InputError(
            f"{path}: holds {values[fractional][0]:g}, which is not a class. Classes are whole "
            "numbers; resample by nearest neighbour, not by interpolation. Area fractions run "
            "from 0 to 1."
        )
    return values


def _sampled(path: str | Path, nside: int, layer: Layer, ordering: str | None) -> np.ndarray:
    check_file(path, MOST_BINARY_MB)
    kind, centres = signature(path), pixel_centres(nside)
    if kind in FOREIGN:
        raise InputError(f"{path}: is a {kind} file. {FOREIGN[kind]}")
    try:
        with warnings.catch_warnings(
            action="ignore", category=rasterio.errors.NotGeoreferencedWarning
        ):
            match kind:
                case "tiff":
                    return sample_geotiff(path, None if layer is None else int(layer), *centres)
                case "netcdf":
                    return sample_netcdf(path, None if layer is None else str(layer), *centres)
                case "text":
                    return sample_ascii_grid(path, *centres)
            return _healpix(path, layer, ordering, *centres)
    except (OSError, ValueError, RuntimeError, IndexError, rasterio.errors.RasterioError) as error:
        raise InputError(
            f"{path}: cannot be read as land cover: {error}. Give a GeoTIFF, an ESRI ASCII grid, "
            "netCDF with lat and lon, or a HEALPix map as FITS or .npy."
        ) from error


def _healpix(
    path: str | Path, layer: Layer, ordering: str | None, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    orderings = [ordering]
    if signature(path) == "npy":
        values = np.load(path).astype(float)
    else:
        header = fits.getheader(path, 1)
        orderings.append(header.get("ORDERING"))
        names = [str(name) for name in header["TTYPE*"].values()]
        names = names[header.get("INDXSCHM") == "EXPLICIT" :]  # the first holds the pixels' numbers
        fields = [n for n, name in enumerate(names) if layer in (None, name, n + 1)]
        if len(fields) != 1:
            raise ValueError(f"it has the columns {names}, so name one with land_cover_layer")
        values = hp.read_map(path, field=fields[0], nest=None, dtype=float)
    orders = {str(word).strip().lower()[:4] for word in orderings if word}
    if len(orders) != 1 or not orders <= {"ring", "nest"}:
        raise ValueError("it has no one ORDERING, so set land_cover_ordering to ring or nested")
    if values.ndim != 1:
        raise ValueError(f"its shape, {values.shape}, is not that of one HEALPix map")
    nside = hp.npix2nside(len(values))
    found = values[hp.ang2pix(nside, lon, lat, nest=orders == {"nest"}, lonlat=True)]
    return np.where(hp.mask_bad(found), np.nan, found)
