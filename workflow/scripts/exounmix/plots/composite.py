"""Figures 7 and 8 of Kuwata et al. (2022): the cloudy Earth's spectra and colour composites."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_coast
from exounmix.plots.panels import draw_blend, draw_spectra, legend_below
from exounmix.plots.style import METHOD_NAMES, colours_of, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.composite``. The paper shows no cloudless map for Tikhonov."""
    everything = list(data.component.values)
    shades = dict(zip(everything, colours_of(everything, colours), strict=True))
    views = {"Colour composite": everything}
    if data.method != "tikhonov":
        views["Without the cloud"] = [name for name in everything if name != "cloud"]
    figure = Figure(figsize=(5.6, 3.1 * (1 + len(views))))
    top, *rest = figure.subplots(1 + len(views), 1, height_ratios=[0.8] + [1] * len(views))
    draw_spectra(top, data.spectrum, colours, "Reflectance / its mean")
    legend_below(top, 4)
    title(top, 0, f"{METHOD_NAMES[data.method]}: spectra")
    # Each map is scaled by its 98th percentile, or the faint land would vanish under the cloud.
    maps = data.abundance / np.maximum(data.abundance.quantile(0.98, "pixel"), 1e-300)
    for number, (axes, (text, names)) in enumerate(zip(rest, views.items(), strict=True), 1):
        draw_blend(axes, maps.sel(component=names).values, names, [shades[name] for name in names])
        draw_coast(axes, data.land_cover.values != 0, "black")
        title(axes, number, text)
    return figure
