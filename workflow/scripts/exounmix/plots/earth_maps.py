"""The Earth's land from DSCOVR's light curve, by each method."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_coast, draw_map
from exounmix.plots.style import METHOD_NAMES, fit_note, title
from exounmix.registry import declared


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.earth_maps``."""
    figure = Figure(figsize=(4.8 * data.sizes["fit"], 3.7))
    for number, axes in enumerate(figure.subplots(1, data.sizes["fit"])):
        one = data.isel(fit=number)
        method, land, label = one.fit.item(), one.land.values, "Area fraction of land"
        if not declared(method).gives_fractions:
            land, label = land / (land.max() or 1), "Land abundance / its maximum"
        image = draw_map(axes, land, vmin=0, vmax=1)
        draw_coast(axes, data.true_land.values, "white")
        figure.colorbar(image, label=label, location="bottom", shrink=0.6, pad=0.02)
        score = f"correlation {float(one.land_correlation):.2f} with MODIS (outlined)"
        title(axes, number, f"{METHOD_NAMES[method]}: {score}{fit_note(one.status.item())}")
    return figure
