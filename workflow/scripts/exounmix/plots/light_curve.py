"""A light curve with its model and residuals."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import METHOD_NAMES, PALETTE, title

MOST_BANDS = 4


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw a few bands in full, then the residuals of all of them."""
    cloudy = "weather_model" in data
    if cloudy:
        data = data.assign(model=data.model + data.weather_model)
    bands = data.sizes["wavelength"]
    fitted = "model, with its weather" if cloudy else "model"
    shown = np.unique(np.linspace(0, bands - 1, MOST_BANDS).round().astype(int))
    figure = Figure(figsize=(8.5, 2.8 + 1.35 * len(shown)))
    *curves, below = figure.subplots(
        len(shown) + 1, sharex=True, height_ratios=[1] * len(shown) + [1.4]
    )
    for number, (axes, index) in enumerate(zip(curves, shown, strict=True)):
        band = data.isel(wavelength=index)
        axes.plot(band.time, band.model, lw=0.5, color=PALETTE[1], label=fitted, rasterized=True)
        error = band.flux_error.fillna(0).clip(min=0) if "flux_error" in band else None
        axes.errorbar(
            band.time,
            band.flux,
            error,
            fmt=".",
            ms=2,
            lw=0.4,
            c=PALETTE[0],
            label="data",
            rasterized=True,
        )
        axes.set_ylabel("Flux")
        title(axes, number, f"{band.wavelength:g} µm")
    curves[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, markerscale=3)
    residual = (100 * (data.flux - data.model) / data.flux.mean()).stack(cell=data.flux.dims)
    mixed = np.random.default_rng(0).permutation(residual.size)  # so that no band hides the rest
    time, wavelength = residual.time.values[mixed], residual.wavelength.values[mixed]
    dots = below.scatter(time, residual.values[mixed], 2, wavelength, lw=0, rasterized=True)
    below.axhline(0, color="k", lw=0.5)
    below.set(xlabel="Time (days)", ylabel="Residual (% of mean flux)")
    method = METHOD_NAMES[data.method]
    text = f"All bands: {method}, mean residual {data.mean_residual:.4f}"
    title(below, len(shown), text + "; drawn with the weather taken out" * cloudy)
    figure.colorbar(dots, ax=below, label="Wavelength (µm)", pad=0.01)
    return figure
