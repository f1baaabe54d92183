"""The light curve beside its posterior predictive interval."""

import xarray as xr


def collect(fits: list[xr.Dataset], curve: list[xr.Dataset]) -> xr.Dataset:
    """Gather the flux, its predictive interval, and the model of the surfaces alone."""
    fit = fits[0]
    data = fit[["model", "predicted_low", "predicted_high", "chi_square", "frame_used"]]
    return data.assign(flux=curve[0].flux).assign_attrs(method=fit.method, level=fit.level)
