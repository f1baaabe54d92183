"""A colour composite of the maps: on the globe, or by longitude if latitude is unconstrained."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.choice import shows_latitude
from exounmix.plots.globe import blend, draw_map, hatch_unseen
from exounmix.plots.panels import colour_key, draw_blend, legend_below
from exounmix.plots.style import METHOD_NAMES, as_text, colours_of

SLICES = 24  # the largest number of longitude bins


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    figure, names = Figure(figsize=(6.6, 4)), list(map(str, data.component.values))
    axes, heading = figure.subplots(), f"{as_text(data.dataset)}: {METHOD_NAMES[data.method]}"
    shades = colours_of(names, colours)
    if shows_latitude(data):
        if "learned" in data:
            _faded(axes, data, names, shades)
        else:
            draw_blend(axes, data.abundance.values, names, shades)
        hatch_unseen(axes, data.seen.values)
        axes.set_title(heading + "; hatched parts are never seen" * (not data.seen.all()))
    else:
        _by_longitude(axes, data, list(map(as_text, names)), shades)
        axes.set_title(f"{heading}, by longitude\nThe data do not constrain latitude")
    return figure


def _faded(axes: Axes, data: xr.Dataset, names: list[str], shades: list[str]) -> None:
    """Draw the composite, fading each pixel to white as far as the data leave it unconstrained."""
    strength = np.sqrt(data.learned.values)[:, None]
    draw_map(axes, strength * blend(data.abundance.values, shades) + 1 - strength)
    colour_key(axes, [*names, "unconstrained"], [*shades, "white"])


def _by_longitude(axes: Axes, data: xr.Dataset, labels: list[str], shades: list[str]) -> None:
    """Stack the fractions by longitude, weighted by visibility. An unseen bin is left blank."""
    count = min(SLICES, round(np.sqrt(data.sizes["pixel"] / 3)))
    edges, weight = np.linspace(-180, 180, count + 1), data.visibility.values
    maps = np.maximum(data.abundance.values, 0)
    sums = np.array([np.histogram(data.lon, edges, weights=weight * row)[0] for row in maps])
    total = sums.sum(axis=0)
    parts = sums / np.where(total > 1e-3 * total.max(), total, np.inf)
    axes.stackplot(edges, np.c_[parts, parts[:, -1]], labels=labels, colors=shades, step="post")
    axes.set(xlim=(-180, 180), ylim=(0, 1), xticks=range(-180, 181, 60))
    axes.set(xlabel="Longitude (°)", ylabel="Fraction of the visible area")
    legend_below(axes, min(len(labels), 4))
