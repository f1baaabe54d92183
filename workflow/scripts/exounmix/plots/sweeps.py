"""Figures 5, 9 and 10 of Kuwata et al. (2022), and a user's sweep: each measure against each λ."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.choice import FAILED
from exounmix.plots.style import METHOD_NAMES, WARNING_COLOUR, ink, marker_size, palette
from exounmix.registry import all_weights

MEASURES = {
    "held_out_residual": "Held-out residual",
    "mean_residual": "Mean residual",
    "normalised_volume": "Normalised volume\n" r"det($X'X'^\top$)",
    "mrsa": "MRSA",
    "cpr": "CPR",
}
PARAMETERS = {key: weight.mathtext for key, weight in all_weights().items()}
PARAMETERS["components"] = "Number of components"
DOUBTFUL = {"iteration_limit": ("s", "not converged")}
DOUBTFUL["uninformative"] = "D", "no better than uniform"


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.sweeps``."""
    measures = [name for name in MEASURES if name in data]
    keys = list(dict.fromkeys(data.parameter.values))
    figure = Figure(figsize=(max(2.2 + 2.7 * len(keys), 6.2), 1 + 1.6 * len(measures)))
    grid = figure.subplots(len(measures), len(keys), sharex="col", squeeze=False)
    for column, key in zip(grid.T, keys, strict=True):
        sweep = data.isel(point=data.parameter == key)
        for axes, measure in zip(column, measures, strict=True):
            _panel(axes, sweep, measure)
        if key.startswith("lambda"):
            column[-1].set_xscale("log")
        if not key.startswith("lambda") or sweep.value.max() < 20 * sweep.value.min():
            column[-1].set_xticks(sweep.value, [f"{value:.3g}" for value in sweep.value.values])
            column[-1].set_xticks([], minor=True)
        column[-1].set_xlabel(PARAMETERS[key])
    for axes, measure in zip(grid[:, 0], measures, strict=True):
        axes.set_ylabel(MEASURES[measure])
    handles = {line.get_label(): line for axes in grid.flat for line in axes.lines[1:]}
    figure.legend(handles=handles.values(), loc="outside right upper")
    figure.suptitle(METHOD_NAMES[data.method])
    return figure


def _panel(axes: Axes, sweep: xr.Dataset, measure: str) -> None:
    """Draw one measure along one sweep, and mark the adopted, doubtful and failed fits."""
    failed = sweep.status.isin(FAILED)
    sound = sweep.isel(point=~failed)
    axes.plot(sound.value, sound[measure], "o-", color=palette()[0])
    if measure == "cpr" and "cpr_seen" in sound and (sound.cpr_seen != sound.cpr).any():
        label = "CPR without the\nnever-seen pixels"
        axes.plot(sound.value, sound.cpr_seen, "--", c=palette()[1], label=label)
    adopted, size = sound.isel(point=sound.adopted == 1), marker_size(2.5)
    axes.plot(adopted.value, adopted[measure], "o", ms=size, mfc="none", c=ink(), label="adopted")
    for status, (marker, label) in DOUBTFUL.items():
        if (points := sweep.isel(point=sweep.status == status)).sizes["point"]:
            axes.plot(points.value, points[measure], marker, mfc="w", c=WARNING_COLOUR, label=label)
    for value in sweep.value[failed].values:
        axes.axvline(value, color=WARNING_COLOUR, ls=":", label="failed: no value")
    # Ticks that followed the panel's size could widen after the layout, and push the label out.
    axes.locator_params(axis="y", nbins=4)
    values = sound[measure]
    if values.size and 0 < 20 * values.min() < values.max():
        axes.set_yscale("log")
        axes.tick_params(axis="y", which="minor", labelleft=False)
