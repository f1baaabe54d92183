"""Where each surface is, on the globe and by longitude, and what its difference spectrum is."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.composition import OXYGEN_BANDS, outside_oxygen
from exounmix.plots.globe import draw_coast, draw_map, hatch_unseen
from exounmix.plots.style import as_text, colours_of, ink, line_width, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.composition``."""
    figure = Figure(figsize=(12, 0.7 + 3 * data.sizes["component"]))
    grid = figure.subplots(data.sizes["component"], 3, squeeze=False, width_ratios=[1.35, 1, 1.1])
    for number, (globe, strip, spectrum) in enumerate(grid):
        one = data.isel(component=number)
        name, heading = as_text(one.component.item()), "mean map"
        image = draw_map(globe, one.abundance.values, vmin=0)
        figure.colorbar(image, label="Area fraction", location="bottom", shrink=0.6, pad=0.02)
        hatch_unseen(globe, data.seen.values)
        if "true_land" in data:
            draw_coast(globe, data.true_land.values, "white")
            heading += ", with the true coasts"
        title(globe, 3 * number, f"{name}: {heading}")
        _with_interval(strip, one, "longitude_abundance", marker="")
        strip.set(xlim=(-180, 180), xticks=range(-180, 181, 90), ylim=(0, None))
        strip.set(xlabel="Longitude (°)", ylabel="Area fraction")
        title(strip, 3 * number + 1, f"By longitude, with the {data.level:.0%} interval")
        _difference(spectrum, one, colours)
        title(spectrum, 3 * number + 2, f"{name} − {as_text(data.reference_surface)}{_edge(one)}")
    return figure


def _with_interval(axes: Axes, one: xr.Dataset, name: str, **look: str) -> None:
    """Draw a variable's mean, and shade its credible interval."""
    along, low, high = one[one[name].dims[0]], one[f"{name}_low"], one[f"{name}_high"]
    axes.fill_between(along, low, high, color=ink(0.15), lw=0)
    axes.plot(along, one[name], color=ink(), **look)  # type: ignore[arg-type]


def _difference(axes: Axes, one: xr.Dataset, colours: dict[str, str]) -> None:
    """Draw a normalised difference spectrum, and each material at its best scale and offset."""
    clear, names = outside_oxygen(one.difference_shape), list(one.surface.values)
    _with_interval(axes, one.sel(clear.indexes), "difference_shape", marker="o", label="posterior")
    for known, colour in zip(one.material, colours_of(names, colours), strict=True):
        there = np.interp(clear.wavelength, known.material_wavelength, known)
        terms = np.linalg.lstsq(np.vander(there, 2), clear.values)[0]
        if terms[0] > 0:
            line = known.material_wavelength, np.polyval(terms, known), "--"
            axes.plot(*line, c=colour, lw=line_width(0.9), label=f"{known.surface.item()}, scaled")
    for band, label in zip(OXYGEN_BANDS, ("O₂ bands, left out", ""), strict=True):
        axes.axvspan(*band, color="#56B4E9", alpha=0.25, lw=0, label=label)
    axes.set(xlabel="Wavelength (µm)", ylabel="Difference, without its offset and scale")
    axes.legend(loc="best")


def _edge(one: xr.Dataset) -> str:
    """Give the probability of a red edge, if the bands allow the test."""
    if "red_edge_probability" not in one:
        return ""
    return f"\nThe probability of a red edge is {one.red_edge_probability.clip(max=0.999):.1%}"
