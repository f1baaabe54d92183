"""Panels that several figures have."""

from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from exounmix.plots.globe import blend, draw_coast, draw_map
from exounmix.plots.style import MARKERS, as_text, colours_of


def draw_spectra(
    axes: Axes,
    spectrum: xr.DataArray,
    colours: dict[str, str],
    label: str,
    truth: xr.DataArray | None = None,
) -> None:
    """Solid lines with markers, and the truth dotted."""
    names = list(spectrum.component.values)
    for name, colour, marker in zip(names, colours_of(names, colours), cycle(MARKERS)):
        marker = marker if spectrum.wavelength.size <= 30 else ""
        line = spectrum.sel(component=name)
        axes.plot(spectrum.wavelength, line, marker=marker, color=colour, label=as_text(name))
        if truth is not None:
            axes.plot(
                truth.wavelength, truth.sel(component=name), ":", color="0.1", zorder=3, lw=1.1
            )
    if truth is not None:
        axes.plot([], [], ":", color="0.1", lw=1.1, label="input")
    axes.set(xlabel="Wavelength (µm)", ylabel=label)
    axes.set_ylim(bottom=0)
    axes.legend()


def draw_fraction(axes: Axes, values: xr.DataArray, data: xr.Dataset, signed: bool) -> AxesImage:
    """A map of area fraction, with the input's coast. ``signed`` makes room for negative values."""
    image = draw_map(axes, values.values, cmap="viridis", vmin=-0.25 if signed else 0, vmax=1.25)
    draw_coast(axes, 1 - data.true_abundance.sel(component="ocean").values, "white")
    return image


def draw_blend(axes: Axes, maps: np.ndarray, names: list[str], colours: list[str]) -> None:
    """A colour map with its legend, which names black too where there is any."""
    blended = blend(maps, colours)
    draw_map(axes, blended)
    if blended.any(axis=1).all():
        colour_key(axes, names, colours)
    else:
        colour_key(axes, [*names, "none above zero"], [*colours, "black"])


def colour_key(axes: Axes, names: list[str], colours: list[str]) -> None:
    """A legend under a colour map."""
    patches = [
        Patch(facecolor=colour, edgecolor="0.3", linewidth=0.4, label=as_text(name))
        for name, colour in zip(names, colours, strict=True)
    ]
    axes.legend(
        handles=patches,
        ncols=len(names),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        columnspacing=1.2,
        handlelength=1.5,
    )
