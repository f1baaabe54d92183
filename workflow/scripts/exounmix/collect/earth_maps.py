"""The Earth's land as each method maps it, beside the MODIS land-cover map."""

import xarray as xr

from exounmix.forward.surfaces import ice_free_land


def collect(fits: list[xr.Dataset], land: list[xr.Dataset]) -> xr.Dataset:
    """Sum each fit's components that are named land."""
    maps = [
        (fit.abundance / fit.normalisation)[fit.component.str.startswith("land")].sum("component")
        for fit in fits
    ]
    return xr.Dataset(
        {
            "land": xr.concat(maps, "fit"),
            "land_correlation": ("fit", [float(fit.land_correlation) for fit in fits]),
            "status": ("fit", [fit.status for fit in fits]),
            "true_land": ("true_pixel", ice_free_land(land[0].classes.values).astype("i1")),
        },
        coords={"fit": [fit.method for fit in fits]},
    )
