"""A light curve with the range that the posterior predicts."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.plots.style import PALETTE, as_text, title

MOST_BANDS, MOST_TIMES = 3, 200


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw a stretch in a few bands, then the residuals of the whole.

    The exposures are set side by side, or the gaps between visits would take all the room.
    """
    data = data.assign_coords(number=("time", 1 + np.arange(data.sizes["time"])))
    shown = np.unique(np.linspace(0, data.sizes["wavelength"] - 1, MOST_BANDS).round().astype(int))
    figure = Figure(figsize=(9, 2.8 + 1.5 * len(shown)))
    *curves, below = figure.subplots(len(shown) + 1)
    for number, (axes, index) in enumerate(zip(curves, shown, strict=True)):
        band = data.isel(wavelength=index).dropna("time", subset=["flux"])
        _band(axes, band.isel(time=slice(MOST_TIMES)), data.level)
        title(axes, number, f"{band.wavelength:g} µm")
    curves[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, markerscale=2)
    ends = data.predicted_low, data.predicted_high
    scaled = (2 * data.flux - sum(ends)) / (ends[1] - ends[0])
    below.axhspan(-1, 1, color=PALETTE[1], alpha=0.3, lw=0)
    below.plot(data.number, scaled, ".", ms=1.5, c=PALETTE[0], rasterized=True)
    below.set(xlabel="Exposure", ylabel="Residual over\nhalf the range")
    inside = float((abs(scaled) <= 1).sum() / scaled.count())
    title(below, len(shown), f"Every flux: {inside:.0%} are inside the range")
    figure.suptitle(f"{as_text(data.dataset)}: the light curve and its prediction", size=10)
    return figure


def _band(axes: Axes, band: xr.Dataset, level: float) -> None:
    ends, label = (band.predicted_low, band.predicted_high), f"{level:.0%} predicted range"
    axes.fill_between(band.number, *ends, color=PALETTE[1], alpha=0.4, lw=0, label=label)
    axes.plot(band.number, band.model, lw=0.6, c="0.3", label="the surfaces, without weather")
    axes.plot(band.number, band.flux, ".", ms=2.5, c=PALETTE[0], label="data")
    axes.set_ylabel("Flux")
