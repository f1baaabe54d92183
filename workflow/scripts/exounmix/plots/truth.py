"""Figure 1 of Kuwata et al. (2022): the input map and spectra."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.panels import draw_blend, draw_spectra
from exounmix.plots.style import colours_of, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.maps``."""
    figure = Figure(figsize=(8.5, 3.2))
    left, right = figure.subplots(1, 2, width_ratios=[1.45, 1])
    names = list(data.component.values)
    draw_blend(left, data.true_abundance.values, names, colours_of(names, colours))
    title(left, 0, "Input surface")
    draw_spectra(right, data.true_spectrum, colours, "Albedo")
    title(right, 1, "Input spectra")
    return figure
