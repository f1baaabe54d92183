"""The light curve beside the range that a posterior predicts."""

import xarray as xr


def collect(fits: list[xr.Dataset], curve: list[xr.Dataset]) -> xr.Dataset:
    """With the surfaces' own light."""
    fit = fits[0]
    data = fit[["model", "predicted_low", "predicted_high", "chi_square", "frame_used"]]
    return data.assign(flux=curve[0].flux).assign_attrs(method=fit.method, level=fit.level)
