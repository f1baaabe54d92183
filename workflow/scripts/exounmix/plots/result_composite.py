"""All the components' maps in one: on the globe, or by longitude if latitude is not constrained."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.choice import shows_latitude
from exounmix.plots.globe import blend, draw_map, hatch_unseen
from exounmix.plots.panels import colour_key, draw_blend
from exounmix.plots.style import METHOD_NAMES, as_text, colours_of

SLICES = 24


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    figure, names = Figure(figsize=(6.6, 4)), list(map(str, data.component.values))
    axes, heading = figure.subplots(), f"{as_text(data.dataset)}: {METHOD_NAMES[data.method]}"
    palette = colours_of(names, colours)
    if shows_latitude(data):
        if "learned" in data:
            _faded(axes, data, names, palette)
        else:
            draw_blend(axes, data.abundance.values, names, palette)
        hatch_unseen(axes, data.seen.values)
        axes.set_title(heading + "; hatched parts are never seen" * (not data.seen.all()))
    else:
        _by_longitude(axes, data, list(map(as_text, names)), palette)
        axes.set_title(f"{heading}, by longitude, as the data do not constrain latitude")
    return figure


def _faded(axes: Axes, data: xr.Dataset, names: list[str], palette: list[str]) -> None:
    """A pixel has its full colour where the data have removed all of its variance."""
    strength = np.sqrt(data.learned.values)[:, None]
    draw_map(axes, strength * blend(data.abundance.values, palette) + 1 - strength)
    colour_key(axes, [*names, "not known"], [*palette, "white"])


def _by_longitude(axes: Axes, data: xr.Dataset, labels: list[str], palette: list[str]) -> None:
    """Each pixel counts as much as it is seen. A slice that is never seen is left blank."""
    count = min(SLICES, round(np.sqrt(data.sizes["pixel"] / 3)))
    edges, weight = np.linspace(-180, 180, count + 1), data.visibility.values
    maps = np.maximum(data.abundance.values, 0)
    sums = np.array([np.histogram(data.lon, edges, weights=weight * row)[0] for row in maps])
    total = sums.sum(axis=0)
    shares = sums / np.where(total > 1e-3 * total.max(), total, np.inf)
    axes.stackplot(edges, np.c_[shares, shares[:, -1]], labels=labels, colors=palette, step="post")
    axes.set(xlim=(-180, 180), ylim=(0, 1), xticks=range(-180, 181, 60))
    axes.set(xlabel="Longitude (°)", ylabel="Share of what is seen")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=min(len(labels), 4))
