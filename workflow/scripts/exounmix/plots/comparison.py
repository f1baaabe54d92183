"""Figure 4 of Kuwata et al. (2022): the three regularisers beside the true maps and spectra."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.panels import draw_fraction, draw_spectra
from exounmix.plots.style import METHOD_NAMES, fit_note, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.maps``."""
    figure = Figure(figsize=(9, 9.6))
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[2.7, 1]).flat
    fits = {METHOD_NAMES[method]: data.sel({"method": method}) for method in data.method.values}
    rows = {"Input": data.true_abundance} | {name: fit.abundance for name, fit in fits.items()}
    grid = top.subplots(len(rows), data.sizes["component"])
    panels = [(label, values) for label, maps in rows.items() for values in maps]
    for number, (axes, (label, values)) in enumerate(zip(grid.flat, panels, strict=True)):
        image = draw_fraction(axes, values, data, signed=True)
        title(axes, number, f"{label}: {values.component.item()}")
    top.colorbar(image, ax=grid, label="Area fraction", shrink=0.4, pad=0.01, extend="both")
    row = bottom.subplots(1, len(fits), sharey=True)
    for number, (axes, (name, fit)) in enumerate(zip(row, fits.items(), strict=True), grid.size):
        draw_spectra(axes, fit.spectrum, colours, "Albedo (normalised)", data.true_spectrum)
        title(axes, number, f"{name}{fit_note(fit.status.item())}, MRSA {fit.mrsa:.4f}")
        axes.label_outer()
    row[0].set_ylim(top=1.1 * float(max(data.spectrum.max(), data.true_spectrum.max())))
    return figure
