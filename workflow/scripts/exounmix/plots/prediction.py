"""A light curve with its posterior predictive interval, against time."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.plots.light_curve import shown_bands
from exounmix.plots.style import as_text, ink, line_width, marker_size, palette, title

MOST_TIMES = 200  # in the upper panels, where more could not be told apart


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the start of the light curve in a few bands, and then all of its residuals."""
    data, (shown, bands) = data.sortby("time"), shown_bands(data)
    # Stop at the end of the first visit, or the gaps between visits would take all the room.
    steps = np.diff(data.time)
    gaps = 1 + np.flatnonzero(steps > 10 * np.median(steps))
    part = data.isel(time=slice(min([MOST_TIMES, *gaps[gaps >= 12]])))
    figure = Figure(figsize=(9, 2.8 + 1.6 * len(shown)))
    *curves, below = figure.subplots(len(shown) + 1)
    for number, (axes, index) in enumerate(zip(curves, shown, strict=True)):
        _draw_band(axes, part.isel(wavelength=index), gaps[gaps < part.sizes["time"]])
        title(axes, number, f"{data.wavelength[index]:g} µm")
    curves[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, markerscale=2)
    ends = data.predicted_low, data.predicted_high
    scaled = (2 * data.flux - sum(ends)) / (ends[1] - ends[0])
    below.axhspan(-1, 1, color=palette()[1], alpha=0.3, lw=0)
    below.plot(data.time, scaled, ".", ms=marker_size(0.45), c=palette()[0], rasterized=True)
    below.set(xlabel="Time (days)", ylabel="Residual / half-width\nof the interval")
    inside = float((abs(scaled) <= 1).sum() / scaled.count())
    title(below, len(shown), f"All times and bands: {inside:.0%} are inside the interval")
    heading = f"{as_text(data.dataset)}: light curve and posterior prediction{bands}"
    if (count := part.sizes["time"]) < (total := data.sizes["time"]):
        below.axvspan(*part.time.values[[0, -1]], color=ink(0.12), lw=0)
        heading += f"\nOnly the first {count} of {total} times are drawn above (shaded below)"
    figure.suptitle(heading, wrap=True)
    return figure


def _draw_band(axes: Axes, band: xr.Dataset, gaps: np.ndarray) -> None:
    """Draw one band. The model's line is broken at the indices in ``gaps``."""
    ends, label = (band.predicted_low, band.predicted_high), f"{band.level:.0%} predictive interval"
    axes.vlines(band.time, *ends, color=palette()[1], lw=line_width(1.5), label=label)
    line = (np.insert(values.values * 1.0, gaps, np.nan) for values in (band.time, band.model))
    axes.plot(*line, lw=line_width(0.4), c=ink(0.7), label="surfaces alone")
    axes.plot(band.time, band.flux, ".", ms=marker_size(0.7), c=palette()[0], label="data")
    axes.set(xlabel="Time (days)", ylabel="Flux")
