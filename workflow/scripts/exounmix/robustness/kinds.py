"""Gather and draw the scores and the intervals of ``fractional`` on each kind of planet."""

import json

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.evaluate.choice import LEAST_AREA
from exounmix.evaluate.uncertainty import holds
from exounmix.plots.style import ink, palette, title
from exounmix.robustness.collect import stacked

PANELS = {
    "cpr": ("Maps", "Correct pixel rate"),
    "albedo_error": ("Worst component's albedo", "Relative error"),
    "spectrum_coverage": ("Intervals of the spectra", "Coverage of the true albedos"),
    "width": ("Width of those intervals", "Median, in albedo"),
}


def collect(
    fits: list[xr.Dataset],
    presumed: list[xr.Dataset],
    truth: list[xr.Dataset],
    uncertainty: list[xr.Dataset],
    weather: list[xr.Dataset],
) -> xr.Dataset:
    """Return one entry along ``case`` for each fit. ``presumed`` are fits at the default purity."""
    cases = []
    for fit, pure, known, intervals, found in zip(
        fits, presumed, truth, uncertainty, weather, strict=True
    ):
        recipe, inside = json.loads(known.parameters), holds(intervals, known).mean("component")
        seen = known.abundance_on_fit_grid.values[:, fit.seen.values == 1]
        width = intervals.spectrum_high - intervals.spectrum_low
        cases.append(
            fit[["mrsa", "cpr", "albedo_error"]]
            .assign({f"{name}_coverage": values for name, values in inside.items()})
            .assign(
                kind=_kind(recipe, known),
                noise=recipe["noise"],
                status=fit.status,
                fitted_as_mixed=int(fit.parameters != pure.parameters),
                cpr_as_pure=pure.cpr,
                width=width.median(),
                surfaces=known.sizes["component"],
                surfaces_found=found.components,
                countable=int(seen.mean(axis=1).min() >= LEAST_AREA),
            )
        )
    return stacked(cases, truth, "from bundled inputs", level=uncertainty[0].level)


def _kind(recipe: dict, truth: xr.Dataset) -> str:
    """Name the kind of planet that a case is."""
    if "clouds" in recipe:
        return "Cloudy"
    if "blur_deg" in recipe:
        return "Mixed"
    if truth.abundance_on_fit_grid.mean("fit_pixel").min() < LEAST_AREA:
        return "A rare surface"
    return {2: "Two surfaces", 4: "Four surfaces"}.get(truth.sizes["component"], "Pure")


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect``, with one row for each kind of planet."""
    figure = Figure(figsize=(10.5, 3.4))
    panels = figure.subplots(1, len(PANELS), sharey=True)
    kinds = list(dict.fromkeys(data.kind.values))
    for number, (name, (heading, label)) in enumerate(PANELS.items()):
        axes = panels[number]
        for row, kind in enumerate(kinds):
            values = data[name].values[data.kind.values == kind]
            places = row + np.linspace(-0.25, 0.25, len(values))
            axes.plot(values, places, "o", color=palette()[0], label="one planet")
            middle = np.mean(values) if name == "spectrum_coverage" else np.median(values)
            axes.vlines(middle, row - 0.4, row + 0.4, color=ink(), label="median; in (c), mean")
        axes.set_xlabel(label)
        title(axes, number, heading)
    panels[2].axvline(data.level, color=palette()[1], ls="--", label="nominal coverage")
    for axes in panels[1::2]:
        axes.set_xlim(left=0)
    panels[0].set_yticks(range(len(kinds)), kinds)
    panels[0].invert_yaxis()
    handles = dict(zip(*reversed(panels[2].get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=3)
    return figure
