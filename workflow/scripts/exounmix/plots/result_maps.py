"""Each component's map, and its typical error."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure, SubFigure

from exounmix.evaluate.choice import shows_latitude
from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.style import METHOD_NAMES, as_text
from exounmix.registry import declared


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    columns = 1 + ("abundance_spread" in data)
    figure = Figure(figsize=(0.6 + 4.3 * columns, 0.7 + 2.1 * data.sizes["component"]))
    draw_maps(figure, data)
    return figure


def draw_maps(figure: Figure | SubFigure, data: xr.Dataset) -> None:
    """One row for each component."""
    fractions = declared(data.method).gives_fractions
    layers = [name for name in ("abundance", "abundance_spread") if name in data]
    grid = figure.subplots(data.sizes["component"], len(layers), squeeze=False)
    for row, name in zip(grid, data.component.values, strict=True):
        for axes, layer in zip(row, layers, strict=True):
            values = data[layer].sel(component=name).values
            if layer == "abundance_spread":
                label, options = "Typical error", {"cmap": "magma", "vmin": 0, "vmax": 0.5}
            elif fractions:
                label, options = "Area fraction", {"vmin": 0, "vmax": 1}
            else:
                values = values / np.abs(values).max()
                label, options = "Abundance over its peak", {"vmin": min(0, values.min())}
            figure.colorbar(draw_map(axes, values, **options), label=label, shrink=0.8, pad=0.02)
            hatch_unseen(axes, data.seen.values)
        row[0].set_title(as_text(name))
    hatched = "" if data.seen.all() else "; hatched parts are never seen"
    hatched += "" if shows_latitude(data) else "\nThe data do not constrain latitude"
    figure.suptitle(f"{as_text(data.dataset)}: {METHOD_NAMES[data.method]}{hatched}", size=10)
