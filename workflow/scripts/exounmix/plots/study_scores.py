"""A study's scores: one key across, one in colours, and a row for each setting of the rest."""

from itertools import cycle, product
from math import prod

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from exounmix.evaluate.study import COSTS, in_words, reached, setting_text, value_text, varied
from exounmix.plots.style import MARKERS, PALETTE, as_text

MOST_ROWS, MOST_TICKS = 6, 30
SCORES = {
    "skill": "The map's skill",
    "spectrum_error": "The spectra's error",
    "axis_error_deg": "The spin axis's error, °",
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Lines are medians, or shares of the planets. Keys that find no room are pooled."""
    panels = {title: data[name] for name, title in SCORES.items() if name in data}
    shares = dict(list(reached(data).items())[1:])
    keys = sorted(varied(data), key=lambda key: (data.sizes[key], key in COSTS), reverse=True)
    across, rest = (keys[0] if keys else None), keys[1:]
    tinted = next((key for key in rest if data.sizes[key] <= len(PALETTE)), None)
    rest = [key for key in rest if key != tinted]
    while prod(data.sizes[key] for key in rest) > MOST_ROWS:
        rest.pop(0)
    rows = [
        dict(zip(rest, at, strict=True)) for at in product(*(data[k].values.tolist() for k in rest))
    ]
    columns = panels | shares
    figure = Figure(figsize=(max(2.7 * len(columns), 6), 1 + 2.3 * len(rows)))
    grid = figure.subplots(len(rows), len(columns), sharex=True, sharey="col", squeeze=False)
    for line, row in zip(grid, rows, strict=True):
        for axes, (title, values) in zip(line, columns.items(), strict=True):
            _panel(axes, values.sel(row), across, tinted, title in shares)
            axes.set_title(title * (row is rows[0]))
        settings = setting_text(row)
        line[0].set_ylabel(as_text(settings[:1].upper() + settings[1:]))
    for axes in grid[-1]:
        axes.set_xlabel(", ".join(filter(None, in_words(across or ""))))
    if tinted:
        marks = grid[0, 0].get_legend_handles_labels()
        figure.legend(*marks, title=in_words(tinted)[0], loc="outside right center")
    said = "lines are medians or shares of the planets, and dots single ones"
    if any(values.isnull().any() for values in panels.values()):
        said += ".\nOpen marks leave out planets with no result"
    figure.suptitle(f"{as_text(data.dataset)}: {said}", size=10)
    return figure


def _panel(
    axes: Axes, values: xr.DataArray, across: str | None, tinted: str | None, is_share: bool
) -> None:
    values = values.transpose(across, ...) if across else values.expand_dims(cell=[""])
    key = str(values.dims[0])
    is_number = values[key].dtype.kind in "if"
    values = values.sortby(key) if is_number else values
    places, groups = np.arange(len(values)), values[tinted].values.tolist() if tinted else [None]
    for n, (group, colour, marker) in enumerate(zip(groups, PALETTE, cycle(MARKERS))):
        table = (values.sel({tinted: group}) if tinted else values).values.reshape(len(places), -1)
        at = places + 0.3 * (n - (len(groups) - 1) / 2) / len(groups)
        if not is_share:
            axes.plot(at, table, ".", c=colour, alpha=0.4, ms=4)
        middle = table.mean(axis=1) if is_share else pd.DataFrame(table).median(axis=1)
        label = as_text(value_text(tinted, group)) if tinted else None
        axes.plot(at, middle, marker + "-" * is_number, c=colour, label=label)
        partly = np.isnan(table).any(axis=1)
        axes.plot(at[partly], middle[partly], marker, c=colour, mfc="white")
    shown, named = places[:: 1 + len(places) // MOST_TICKS], "" if is_number else key
    names = [as_text(value_text(named, value)) for value in values[key].values[shown].tolist()]
    axes.set_xticks(shown, names, rotation=90 * (sum(map(len, names)) > 24))
    axes.set_xlim(-0.5, len(places) - 0.5)
    if is_share or values.name == "spectrum_error":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if is_share:
        axes.set_ylim(-0.05, 1.05)
    elif values.name != "axis_error_deg":
        axes.axhline(0, c="0.7", lw=0.6, zorder=0)
    elif (values > 0).any():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
