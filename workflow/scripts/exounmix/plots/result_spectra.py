"""Each component's spectrum, with its interval."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.wording import AVERAGE_CLOUD
from exounmix.plots.panels import draw_spectra
from exounmix.plots.style import METHOD_NAMES, as_text, colours_of
from exounmix.registry import declared


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.result``."""
    figure = Figure(figsize=(5.8, 4))
    draw_intervals(figure.subplots(), data, colours)
    return figure


def draw_intervals(axes: Axes, data: xr.Dataset, colours: dict[str, str]) -> None:
    """Draw the spectra, with their intervals if the method gives any."""
    label = "Reflectance (normalised)"
    if declared(data.method).gives_fractions:
        label = "Albedo" if data.spectra_are_albedos else "Reflectance (arbitrary units)"
    heading = f"{as_text(data.dataset)}: {METHOD_NAMES[data.method]}"
    if data.attrs.get("weather") == "present":
        heading += f"\n{AVERAGE_CLOUD}"
    if "spectrum_low" in data:
        names = list(data.component.values)
        for name, colour in zip(names, colours_of(names, colours), strict=True):
            one = data.sel(component=name)
            ends = one.spectrum_low, one.spectrum_high
            axes.fill_between(data.wavelength, *ends, color=colour, alpha=0.25, lw=0)
        heading += f"\nShaded: {data.level:.0%} intervals"
    draw_spectra(axes, data.spectrum, colours, label, data.get("true_spectrum"))
    axes.set_title(heading)
