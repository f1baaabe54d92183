"""Compute the contents of ``kernel.nc``: the factorised kernel and each pixel's visibility."""

import logging
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.errors import InputError
from exounmix.forward.factor import factor_kernel
from exounmix.forward.sphere import face_tiles, pixel_centres
from exounmix.limits import nside_of
from exounmix.store import origin_of

log = logging.getLogger(__name__)


def kernel_dataset(curve: xr.Dataset, nside: int, settings: dict[str, Any]) -> xr.Dataset:
    """Build and factorise the kernel W of a light curve.

    Parameters
    ----------
    curve : xarray.Dataset
        The contents of ``light_curve.nc``.
    nside : int
        The HEALPix resolution of the maps. It is ignored if the light curve brings its own kernel.
    settings : dict
        The config's ``kernel`` section: the arguments of ``forward.factor.factor_kernel``.
    """
    nside = nside_of(curve.sizes["pixel"]) if "kernel" in curve else nside
    lat, lon = pixel_centres(nside)
    kernel = kernel_of(curve, lat, lon)
    power = sum(np.einsum("ij,ij->j", block, block) for _, block in kernel.blocks())
    visibility = np.sqrt(power)
    if visibility.max() <= (0 if "kernel" in curve else 1e-6):
        raise InputError(
            f"{curve.dataset} ({curve.origin}): no part of it is ever both lit and in view. "
            "Check its orbit's inclination and epoch, its sub-observer and sub-stellar "
            "points, or its kernel."
        )
    left, singular, right = factor_kernel(kernel, **settings)
    lost = np.sqrt(max(1 - np.sum(singular**2) / np.sum(power), 0))
    log.info("%d × %d, rank %d, relative error %.1e", *kernel.shape, len(singular), lost)
    visibility /= visibility.max()
    return xr.Dataset(
        {
            "left": (("time", "mode"), left),
            "singular": ("mode", singular),
            "right": (("mode", "pixel"), right),
            "visibility": ("pixel", visibility),
            "seen": ("pixel", (visibility > 1e-12).astype("i1")),
            "tiles": (("face", "x", "y"), face_tiles(nside)),
        },
        coords={"time": curve.time, "lat": ("pixel", lat), "lon": ("pixel", lon)},
        attrs=origin_of(curve) | {"parameters": settings, "relative_error": lost},
    ).assign_attrs(comment="W = left × diag(singular) × right")
