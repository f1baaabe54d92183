"""Factor a dataset's kernel, and record what its geometry sees."""

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.errors import InputError
from exounmix.forward.factor import factor_kernel
from exounmix.forward.sphere import face_tiles, pixel_centres
from exounmix.job import Job, log, run
from exounmix.store import load, origin_of, save


def main(job: Job) -> None:
    curve = load(job.input[0])
    nside = round((curve.sizes["pixel"] / 12) ** 0.5) if "kernel" in curve else job.params.nside
    lat, lon = pixel_centres(nside)
    kernel = kernel_of(curve, lat, lon)
    power = sum(np.einsum("ij,ij->j", block, block) for _, block in kernel.blocks())
    visibility = np.sqrt(power)
    if visibility.max() <= (0 if "kernel" in curve else 1e-6):
        raise InputError(
            f"{curve.dataset} ({curve.origin}): no part of it is ever both lit and in view. "
            "Check its orbit's inclination and epoch, its sub-point columns or its kernel."
        )
    left, singular, right = factor_kernel(kernel, **job.params.settings)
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
        attrs=origin_of(curve) | {"parameters": job.params.settings, "relative_error": lost},
    )
    save(dataset.assign_attrs(comment="W = left × diag(singular) × right"), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
