"""The Earth's land by each method, beside MODIS's."""

import xarray as xr

from exounmix.forward.surfaces import ice_free_land


def collect(fits: list[xr.Dataset], land: list[xr.Dataset]) -> xr.Dataset:
    """The land is the sum of the components that each method's rule calls so."""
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
