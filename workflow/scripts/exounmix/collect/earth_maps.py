"""The Earth's land as each method maps it, beside the MODIS land-cover map."""

import xarray as xr

from exounmix.fitting.selection import land_of
from exounmix.forward.surfaces import ice_free_land


def collect(fits: list[xr.Dataset], land: list[xr.Dataset]) -> xr.Dataset:
    """Sum each fit's components that are named land."""
    data = xr.Dataset(coords={"fit": [fit.method for fit in fits]})
    data["land"] = xr.concat(map(land_of, fits), "fit")
    data["land_correlation"] = "fit", [float(fit.land_correlation) for fit in fits]
    data["status"] = "fit", [fit.status for fit in fits]
    return data.assign(true_land=("true_pixel", ice_free_land(land[0].classes.values).astype("i1")))
