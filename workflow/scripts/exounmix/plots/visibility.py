"""How much each part of the planet contributes to the light curve."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.style import as_text


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    figure = Figure(figsize=(6.2, 3.2))
    axes = figure.subplots()
    image = draw_map(axes, data.visibility.values, vmin=0, vmax=1)
    hatch_unseen(axes, data.seen.values)
    figure.colorbar(image, label="Kernel weight / its maximum", shrink=0.75, pad=0.02)
    unseen = 1 - float(data.seen.mean())
    axes.set_title(f"{as_text(data.dataset)}: {unseen:.1%} of the surface is never seen (hatched)")
    return figure
