"""Figures 5, 9 and 10, and a user's sweep: one row for each measure, one column for each λ."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.choice import FAILED
from exounmix.plots.style import METHOD_NAMES, PALETTE, WARNING_COLOUR

MEASURES = {
    "held_out_residual": "Held-out residual",
    "mean_residual": "Mean residual",
    "normalised_volume": r"det($X'X'^\top$)",
    "mrsa": "MRSA",
    "cpr": "CPR",
}
PARAMETERS = {
    "lambda_l1": r"$\lambda_{\ell_1}$",
    "lambda_tsv": r"$\lambda_\mathrm{TSV}$",
    "lambda_a": r"$\lambda_A$",
    "lambda_x": r"$\lambda_X$",
    "purity": "Purity",
    "components": "Number of components",
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.sweeps``."""
    measures = [name for name in MEASURES if name in data]
    keys = list(dict.fromkeys(data.parameter.values))
    figure = Figure(figsize=(max(1 + 2.7 * len(keys), 5.5), 1 + 1.6 * len(measures)))
    grid = figure.subplots(len(measures), len(keys), sharex="col", squeeze=False)
    for column, key in zip(grid.T, keys, strict=True):
        sweep = data.isel(point=data.parameter == key)
        for axes, measure in zip(column, measures, strict=True):
            _panel(axes, sweep, measure)
        if not key.startswith("lambda"):
            column[-1].set_xticks(sweep.value)
        else:
            column[-1].set_xscale("log")
        column[-1].set_xlabel(PARAMETERS[key])
    for axes, measure in zip(grid[:, 0], measures, strict=True):
        axes.set_ylabel(MEASURES[measure])
    handles = {line.get_label(): line for axes in grid[0] for line in axes.lines[1:]}
    figure.legend(handles=handles.values(), loc="outside upper right", ncols=3)
    figure.text(0.01, 0.99, METHOD_NAMES[data.method], va="top", size=10)
    return figure


def _panel(axes: Axes, sweep: xr.Dataset, measure: str) -> None:
    failed = sweep.status.isin(FAILED)
    sound = sweep.isel(point=~failed)
    axes.plot(sound.value, sound[measure], "o-", color=PALETTE[0])
    adopted = sweep.isel(point=sweep.adopted == 1)
    axes.plot(adopted.value, adopted[measure], "o", ms=9, mfc="none", color="k", label="adopted")
    unfinished = sweep.isel(point=sweep.status == "iteration_limit")
    if unfinished.sizes["point"]:
        axes.plot(unfinished.value, unfinished[measure], "s", mfc="w", c="k", label="not converged")
    if failed.any():
        # A failed fit has no value worth reading, so it is marked at the top of the panel.
        at, top = sweep.value[failed], axes.get_xaxis_transform()
        axes.plot(at, 0 * at + 0.96, "x", ms=6, c=WARNING_COLOUR, transform=top, label="failed")
    # Ticks that followed the panel's size could widen after the layout, and push the label out.
    axes.locator_params(axis="y", nbins=4)
    values = sound[measure]
    if values.size and 0 < 20 * values.min() < values.max():
        axes.set_yscale("log")
        axes.tick_params(axis="y", which="minor", labelleft=False)
