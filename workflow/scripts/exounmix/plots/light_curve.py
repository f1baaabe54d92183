"""A light curve with its model and residuals, against time."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import METHOD_NAMES, ink, line_width, marker_size, palette, title

MOST_BANDS = 4


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw a few bands in full, and then the residuals of all of them."""
    cloudy, (shown, bands) = "weather_model" in data, shown_bands(data)
    data = data.assign(model=data.model + data.get("weather_model", 0))
    figure = Figure(figsize=(8.5, 2.8 + 1.35 * len(shown)))
    heights = [1] * len(shown) + [1.4]
    *curves, below = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    look = {"lw": line_width(0.35), "ms": marker_size(0.6), "rasterized": True}
    for number, (axes, index) in enumerate(zip(curves, shown, strict=True)):
        band, label = data.isel(wavelength=index), "model" + ", with clouds" * cloudy
        axes.plot(band.time, band.model, c=palette()[1], label=label, **look)
        error = band.flux_error.fillna(0).clip(min=0) if "flux_error" in band else None
        axes.errorbar(band.time, band.flux, error, fmt=".", c=palette()[0], label="data", **look)
        axes.set_ylabel("Flux")
        title(axes, number, f"{band.wavelength:g} µm")
    curves[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, markerscale=3)
    residual = (100 * (data.flux - data.model) / data.flux.mean()).stack(point=data.flux.dims)
    dots = residual[np.random.default_rng(0).permutation(residual.size)]  # no band hides the rest
    size = marker_size(0.4) ** 2
    image = below.scatter(dots.time, dots, size, dots.wavelength, lw=0, rasterized=True)
    below.axhline(0, color=ink(), lw=line_width(0.35))
    below.set(xlabel="Time (days)", ylabel="Residual (% of mean flux)")
    text = "All bands, after the cloud model. Before it, the" if cloudy else "All bands. The"
    title(below, len(shown), f"{text} mean residual is {data.mean_residual:.4f}")
    figure.colorbar(image, ax=below, label="Wavelength (µm)", pad=0.01)
    figure.suptitle(f"Light curve and model: {METHOD_NAMES[data.method]}{bands}", wrap=True)
    return figure


def shown_bands(data: xr.Dataset) -> tuple[np.ndarray, str]:
    """Choose evenly spaced bands to draw. Return their indices, and a note if any are left out."""
    count = data.sizes["wavelength"]
    shown = np.unique(np.linspace(0, count - 1, MOST_BANDS).round().astype(int))
    return shown, f" (only {len(shown)} of {count} bands have a panel)" * (len(shown) < count)
