"""The light curve beside its model."""

import xarray as xr


def collect(fits: list[xr.Dataset], curve: list[xr.Dataset]) -> xr.Dataset:
    """Gather the flux, any uncertainties, the model and any cloud model."""
    data = curve[0][[name for name in ("flux", "flux_error") if name in curve[0]]]
    data["model"] = data.flux.dims, fits[0].model.values
    if "weather_model" in fits[0]:
        data["weather_model"] = data.flux.dims, fits[0].weather_model.values
    return data.assign(mean_residual=fits[0].mean_residual).assign_attrs(method=fits[0].method)
