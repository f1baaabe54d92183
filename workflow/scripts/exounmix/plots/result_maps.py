"""Each component's map, in that component's colour, and the map's uncertainty."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure, SubFigure

from exounmix.evaluate.choice import shows_latitude
from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.panels import ramp_to
from exounmix.plots.style import METHOD_NAMES, as_text, colours_of
from exounmix.registry import declared


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    columns = 1 + ("abundance_spread" in data)
    figure = Figure(figsize=(0.6 + 4.3 * columns, 0.7 + 2.1 * data.sizes["component"]))
    draw_maps(figure, data, colours)
    return figure


def draw_maps(figure: Figure | SubFigure, data: xr.Dataset, colours: dict[str, str]) -> None:
    """Draw one row of maps for each component."""
    fractions, names = declared(data.method).gives_fractions, list(data.component.values)
    layers = [name for name in ("abundance", "abundance_spread") if name in data]
    grid = figure.subplots(data.sizes["component"], len(layers), squeeze=False)
    for row, name, colour in zip(grid, names, colours_of(names, colours), strict=True):
        for axes, layer in zip(row, layers, strict=True):
            values = data[layer].sel(component=name).values
            if layer == "abundance_spread":
                label, options = "RMS uncertainty", {"cmap": "Greys", "vmin": 0, "vmax": 0.5}
            elif fractions:
                label, options = "Area fraction", {"cmap": ramp_to(colour), "vmin": 0, "vmax": 1}
            else:
                values = values / np.abs(values).max()
                label = "Abundance / its maximum"
                options = {"cmap": ramp_to(colour), "vmin": min(0, values.min())}
            figure.colorbar(draw_map(axes, values, **options), label=label, shrink=0.8, pad=0.02)
            hatch_unseen(axes, data.seen.values)
        row[0].set_title(as_text(name))
    hatched = "" if data.seen.all() else "; hatched parts are never seen"
    hatched += "" if shows_latitude(data) else "\nThe data do not constrain latitude"
    figure.suptitle(f"{as_text(data.dataset)}: {METHOD_NAMES[data.method]}{hatched}", wrap=True)
