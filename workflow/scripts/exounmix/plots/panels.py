"""Panels that several figures share."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgb
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from exounmix.plots.globe import blend, draw_coast, draw_map
from exounmix.plots.style import MARKERS, as_text, colours_of, ink, line_width


def draw_spectra(
    axes: Axes,
    spectrum: xr.DataArray,
    colours: dict[str, str],
    label: str,
    truth: xr.DataArray | None = None,
) -> None:
    """Draw the spectra as solid lines with markers, and any true spectra as dotted lines."""
    names, dotted = list(spectrum.component.values), dict[str, Any](c=ink(), lw=line_width(0.8))
    for name, colour, marker in zip(names, colours_of(names, colours), cycle(MARKERS)):
        marker = marker if spectrum.wavelength.size <= 30 else ""
        line = spectrum.sel(component=name)
        axes.plot(spectrum.wavelength, line, marker=marker, color=colour, label=as_text(name))
        if truth is not None:
            axes.plot(truth.wavelength, truth.sel(component=name), ":", zorder=3, **dotted)
    if truth is not None:
        axes.plot([], [], ":", **dotted, label="input")
    axes.set(xlabel="Wavelength (µm)", ylabel=label)
    axes.set_ylim(bottom=0)
    axes.legend()


def draw_fraction(axes: Axes, values: xr.DataArray, data: xr.Dataset, signed: bool) -> AxesImage:
    """Draw area fractions with the true coastline. ``signed`` makes room for negative values."""
    image = draw_map(axes, values.values, vmin=-0.25 if signed else 0, vmax=1.25)
    draw_coast(axes, 1 - data.true_abundance.sel(component="ocean").values, "white")
    return image


def draw_blend(axes: Axes, maps: np.ndarray, names: list[str], colours: list[str]) -> None:
    """Draw a colour composite with its legend, which also explains any black pixels."""
    blended = blend(maps, colours)
    draw_map(axes, blended)
    if blended.any(axis=1).all():
        colour_key(axes, names, colours)
    else:
        colour_key(axes, [*names, "no positive value"], [*colours, "black"])


def ramp_to(colour: str) -> Colormap:
    """Return a scale from white to a surface's colour, or from black if that colour is pale."""
    start = "black" if min(to_rgb(colour)) > 0.75 else "white"
    return LinearSegmentedColormap.from_list("surface", [start, colour])


def colour_key(axes: Axes, names: list[str], colours: list[str]) -> None:
    """Put a legend of the surfaces' colours under a composite."""
    patches = [
        Patch(facecolor=colour, edgecolor=ink(0.7), lw=line_width(0.3), label=as_text(name))
        for name, colour in zip(names, colours, strict=True)
    ]
    legend_below(axes, min(len(names), 5), 0, handles=patches)


def legend_below(axes: Axes, columns: int, drop: float = 0.2, **options: Any) -> None:
    """Put the legend under a panel. ``drop`` is the gap, as a fraction of the panel's height."""
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -drop), ncols=columns, **options)
