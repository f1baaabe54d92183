"""A cloudy Earth's components: each spectrum scaled to a mean of one, with its map."""

import xarray as xr


def collect(fits: list[xr.Dataset], land: list[xr.Dataset]) -> xr.Dataset:
    """Normalise the fit, so that each map is its component's part of the mean reflectance."""
    fit = fits[0].sortby("component")
    data = xr.Dataset(attrs={name: fit.attrs[name] for name in ("method", "status", "parameters")})
    data["abundance"] = fit.abundance / fit.normalisation
    data["spectrum"] = fit.spectrum * fit.normalisation
    data["land_cover"] = "true_pixel", land[0].classes.values, land[0].classes.attrs
    return data.assign(fit[["mean_residual", "normalised_volume", "land_correlation"]].data_vars)
