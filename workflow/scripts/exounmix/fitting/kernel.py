"""A light curve's factored kernel, with what its geometry sees."""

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
    """``settings`` is the config's ``kernel``. A ready kernel brings its own ``nside``."""
    nside = nside_of(curve.sizes["pixel"]) if "kernel" in curve else nside
    lat, lon = pixel_centres(nside)
    kernel = kernel_of(curve, lat, lon)
    power = sum(np.einsum("ij,ij->j", block, block) for _, block in kernel.blocks())
    visibility = np.sqrt(power)
    if visibility.max() <= (0 if "kernel" in curve else 1e-6):
        raise InputError(
            f"{curve.dataset} ({curve.origin}): no part of it is ever both lit and in view. "
            "Check its orbit's inclination and epoch, its sub-point columns or its kernel."
        )
    left, singular, right = factor_kernel(kernel, **settings)
    lost = np.sqrt(max(1 - np.sum(singular**2) / np.sum(power), 0))
    log.info("%d × %d, rank %d, relative error %.1e", *kernel.shape, len(singular), lost)
    visibility /= visibility.max()
    dataset = xr.Dataset(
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
    )
    return dataset.assign_attrs(comment="W = left × diag(singular) × right")
