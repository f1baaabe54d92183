"""Figures 2 and 3 of Kuwata et al. (2022): one method's maps and spectra."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_coast
from exounmix.plots.panels import draw_blend, draw_fraction, draw_spectra
from exounmix.plots.style import METHOD_NAMES, colours_of, fit_note, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.maps``."""
    fit, names = data.isel(method=0), list(data.component.values)
    figure = Figure(figsize=(9, 5.4))
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1.6, 1]).flat
    left, right = top.subplots(1, 2, width_ratios=[1.45, 1])
    draw_blend(left, fit.abundance.values, names, colours_of(names, colours))
    draw_coast(left, 1 - data.true_abundance.sel(component="ocean").values, "white")
    method = METHOD_NAMES[fit.method.item()] + fit_note(fit.status.item())
    title(left, 0, f"{method}: colour composite, CPR {fit.cpr:.3f}")
    draw_spectra(right, fit.spectrum, colours, "Albedo (normalised)", data.true_spectrum)
    title(right, 1, f"Spectra, MRSA {fit.mrsa:.4f}")
    row, signed = bottom.subplots(1, len(names)), bool(fit.abundance.min() < 0)
    for number, (axes, name) in enumerate(zip(row, names, strict=True), 2):
        image = draw_fraction(axes, fit.abundance.sel(component=name), data, signed)
        title(axes, number, name.capitalize())
    extend = "both" if signed else "max"
    bottom.colorbar(image, ax=row, label="Area fraction", shrink=0.7, pad=0.01, extend=extend)
    return figure
