"""The maps and the difference spectra of a posterior's surfaces, beside known materials."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from exounmix.forward.surfaces import ice_free_land


def collect(
    fits: list[xr.Dataset], library: list[xr.Dataset], land: Sequence[xr.Dataset] = ()
) -> xr.Dataset:
    """Leave out the reference surface. For the Earth, keep only the land, and add its true map."""
    fit = fits[0].drop_sel(component=fits[0].reference_surface)
    starts = "longitude_abundance", "difference_shape", "red_edge"
    data = fit[["abundance", "seen", *(name for name in fit if str(name).startswith(starts))]]
    if land:
        is_land = data.component.str.startswith("land")
        data = data.sel(component=is_land | ~is_land.any())
        data["true_land"] = "true_pixel", np.int8(ice_free_land(land[0].classes.values))
    known = library[0].spectrum.sel(surface=["vegetation", "soil"])
    return data.assign(material=known.rename(wavelength="material_wavelength"))
