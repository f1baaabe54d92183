"""A few maps drawn from the posterior, as colour composites."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.globe import blend, draw_map, hatch_unseen
from exounmix.plots.panels import colour_key
from exounmix.plots.style import as_text, colours_of


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    figure, names = Figure(figsize=(10, 4.3)), list(map(str, data.component.values))
    grid, shades = figure.subplots(2, data.sizes["example"] // 2), colours_of(names, colours)
    for axes, maps in zip(grid.flat, data.abundance_draw.values, strict=True):
        draw_map(axes, blend(maps, shades))
        hatch_unseen(axes, data.seen.values)
    colour_key(grid[-1, grid.shape[1] // 2], names, shades)
    heading = "posterior draws. Trust only the features that they have in common"
    figure.suptitle(f"{as_text(data.dataset)}: {heading}", wrap=True)
    return figure
