"""The cloudy cases, with and without modelling their weather."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import MARKERS, PALETTE, title

IN_WORDS = {"weather: false": "Weather\nignored"}
PANELS = {
    "mrsa": ("Spectra", "MRSA (lower is better)"),
    "cpr": ("Maps", "CPR (higher is better)"),
    "land": ("Land", "Correlation with the true land"),
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.cloudy_cases``."""
    figure = Figure(figsize=(10.5, 3.8))
    places, kinds = np.arange(data.sizes["fit"]), sorted(set(data.brightening.values))
    offsets = np.linspace(-0.25, 0.25, data.sizes["case"])
    for number, (axes, name) in enumerate(zip(figure.subplots(1, 3), PANELS, strict=True)):
        for kind, colour, marker in zip(kinds, PALETTE, MARKERS, strict=False):
            alike = data.brightening.values == kind
            x, y = np.add.outer(offsets[alike], places), data[name].values[alike]
            label = f"cloud {kind:g} × Lambertian at new phase"
            axes.plot(x.ravel(), y.ravel(), marker, color=colour, ms=4, label=label)
        axes.hlines(data[name].median("case"), places - 0.35, places + 0.35, "k", label="median")
        axes.set_xticks(places, [IN_WORDS.get(fit, fit) for fit in data.fit.values], size=8)
        axes.set(ylabel=PANELS[name][1], yscale="log" if name == "mrsa" else "linear")
        title(axes, number, PANELS[name][0])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
