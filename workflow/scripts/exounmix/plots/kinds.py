"""The default method on each kind of planet."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import PALETTE, title

PANELS = {
    "cpr": ("Maps", "CPR"),
    "albedo_error": ("Worst component's albedo", "Relative error"),
    "spectrum_coverage": ("Intervals of the spectra", "Share that hold the truth"),
    "width": ("Their width", "Median, in albedo"),
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.kinds``."""
    figure = Figure(figsize=(10.5, 3.4))
    panels = figure.subplots(1, len(PANELS), sharey=True)
    kinds = list(dict.fromkeys(data.kind.values))
    for number, (axes, (name, (heading, label))) in enumerate(
        zip(panels, PANELS.items(), strict=True)
    ):
        for row, kind in enumerate(kinds):
            values = data[name].values[data.kind.values == kind]
            places = row + np.linspace(-0.25, 0.25, len(values))
            axes.plot(values, places, "o", ms=3.5, color=PALETTE[0], label="one planet")
            middle = np.mean(values) if name == "spectrum_coverage" else np.median(values)
            axes.vlines(middle, row - 0.4, row + 0.4, "k", label="median; in (c), mean")
        axes.set_xlabel(label)
        title(axes, number, heading)
    panels[2].axvline(data.level, color=PALETTE[1], ls="--", label="the intervals' level")
    for axes in panels[1::2]:
        axes.set_xlim(left=0)
    panels[0].set_yticks(range(len(kinds)), kinds)
    panels[0].invert_yaxis()
    handles = dict(zip(*reversed(panels[2].get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=3)
    return figure
