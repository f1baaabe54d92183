"""A study's scores: one key on the x axis, one in colours, and a row for each value of the rest."""

from itertools import cycle, product
from math import prod

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from exounmix.evaluate.study import COSTS, in_words, reached, setting_text, value_text, varied
from exounmix.plots.style import MARKERS, PALETTE, as_text, ink, line_width, marker_size, palette

MOST_ROWS, MOST_TICKS = 6, 30
SCORES = {
    "skill": "Map skill score",
    "spectrum_error": "Relative error of the spectra",
    "axis_error_deg": "Error of the spin axis (°)",
}
FORECASTS = {"land_correlation": "Land correlation", "glint_significance": "Glint (σ)"}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw medians and fractions of planets. Keys for which there is no room are pooled."""
    analytic = data.attrs.get("engine") == "analytic"
    scores = FORECASTS if analytic else SCORES
    panels = {title: data[name] for name, title in scores.items() if name in data}
    fractions = dict(list(reached(data).items())[not analytic :])
    keys = sorted(varied(data), key=lambda key: (data.sizes[key], key in COSTS), reverse=True)
    across, rest = (keys[0] if keys else None), keys[1:]
    hue = next((key for key in rest if data.sizes[key] <= len(PALETTE)), None)
    rest = [key for key in rest if key != hue]
    while prod(data.sizes[key] for key in rest) > MOST_ROWS:
        rest.pop(0)
    places = product(*(data[key].values.tolist() for key in rest))
    rows = [dict(zip(rest, place, strict=True)) for place in places]
    columns = panels | fractions
    figure = Figure(figsize=(max(2.7 * len(columns), 6), 1 + 2.3 * len(rows)))
    grid = figure.subplots(len(rows), len(columns), sharex=True, sharey="col", squeeze=False)
    for line, row in zip(grid, rows, strict=True):
        for axes, (title, values) in zip(line, columns.items(), strict=True):
            _panel(axes, values.sel(row), across, hue, title in fractions)
            axes.set_title(title * (row is rows[0]))
        settings = setting_text(row)
        line[0].set_ylabel(as_text(settings[:1].upper() + settings[1:]))
    for axes in grid[-1]:
        axes.set_xlabel(", ".join(filter(None, in_words(across or ""))))
    if hue:
        marks = grid[0, 0].get_legend_handles_labels()
        figure.legend(*marks, title=in_words(hue)[0], loc="outside right center")
    said = "lines are medians or fractions of the planets, and dots are single planets"
    if any(values.isnull().any() for values in panels.values()):
        said += ".\nOpen marks leave out planets with no result"
    figure.suptitle(f"{as_text(data.dataset)}: {said}", wrap=True)
    return figure


def _panel(
    axes: Axes, values: xr.DataArray, across: str | None, hue: str | None, is_fraction: bool
) -> None:
    """Draw one score against the key ``across``, with a colour for each value of ``hue``."""
    values = values.transpose(across, ...) if across else values.expand_dims(design=[""])
    key = str(values.dims[0])
    is_number = values[key].dtype.kind in "if"
    values = values.sortby(key) if is_number else values
    places, groups = np.arange(len(values)), values[hue].values.tolist() if hue else [None]
    for n, (group, colour, marker) in enumerate(zip(groups, palette(), cycle(MARKERS))):
        table = (values.sel({hue: group}) if hue else values).values.reshape(len(places), -1)
        at = places + 0.3 * (n - (len(groups) - 1) / 2) / len(groups)
        if not is_fraction:
            axes.plot(at, table, ".", c=colour, alpha=0.4, ms=marker_size(1.1))
        middle = table.mean(axis=1) if is_fraction else pd.DataFrame(table).median(axis=1)
        label = as_text(value_text(hue, group)) if hue else None
        axes.plot(at, middle, marker + "-" * is_number, c=colour, label=label)
        partly = np.isnan(table).any(axis=1)
        axes.plot(at[partly], middle[partly], marker, c=colour, mfc=axes.get_facecolor())
    shown, named = places[:: 1 + len(places) // MOST_TICKS], "" if is_number else key
    names = [as_text(value_text(named, value)) for value in values[key].values[shown].tolist()]
    axes.set_xticks(shown, names, rotation=90 * (sum(map(len, names)) > 24))
    axes.set_xlim(-0.5, len(places) - 0.5)
    if is_fraction or values.name == "spectrum_error":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if is_fraction:
        axes.set_ylim(-0.05, 1.05)
    elif values.name != "axis_error_deg":
        axes.axhline(0, c=ink(0.3), lw=line_width(0.4), zorder=0)
    elif (values > 0).any():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
