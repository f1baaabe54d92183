"""Panels that compare methods by their scores on many planets, or from many random starts."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.plots.style import MARKERS, METHOD_NAMES, ink, line_width, palette, title

# Each score's panel title, axis label and scale.
SCORES = {
    "mrsa": ("Spectra (lower is better)", "Mean-removed spectral angle", "log"),
    "cpr": ("Maps (higher is better)", "Correct pixel rate", "linear"),
    "land": ("Land (higher is better)", "Correlation with the true land map", "linear"),
}


def score_panel(axes: Axes, number: int, scores: xr.DataArray, groups: np.ndarray) -> None:
    """Plot ``scores(run, method)`` as one column for each method, with a marker for each group."""
    run, method = scores.dims
    places, offsets = np.arange(scores.shape[1]), np.linspace(-0.25, 0.25, len(scores))
    for group, colour, marker in zip(dict.fromkeys(groups), palette(), MARKERS, strict=False):
        x, y = np.add.outer(offsets[groups == group], places), scores.values[groups == group]
        axes.plot(x.ravel(), y.ravel(), marker, color=colour, label=group)
    axes.hlines(scores.median([run]), places - 0.35, places + 0.35, color=ink(), label="median")
    axes.set_xticks(places, [METHOD_NAMES.get(m, m) for m in scores[method].values], size="small")
    heading, label, scale = SCORES[str(scores.name)]
    axes.set(ylabel=label, yscale=scale)
    title(axes, number, heading)


def comparison(data: xr.Dataset, groups: np.ndarray) -> Figure:
    """Draw every method's scores, and the error of ℓ1+TSV's spectra by iteration, for each run."""
    figure = Figure(figsize=(10.5, 4))
    spectra, maps, history = figure.subplots(1, 3)
    score_panel(spectra, 0, data.mrsa, groups)
    score_panel(maps, 1, data.cpr, groups)
    for curve, group in zip(data.l1tsv_mrsa, groups, strict=True):
        kind = list(dict.fromkeys(groups)).index(group)
        least = [np.argmin(curve.fillna(np.inf).values)]
        look = {"color": palette()[kind], "marker": MARKERS[kind], "markevery": least}
        history.plot(curve.iteration, curve, lw=line_width(0.65), **look)
    history.set(yscale="log", xlabel="Iteration", ylabel="Mean-removed spectral angle")
    title(history, 2, "ℓ1+TSV, with each minimum marked")
    figure.legend(*spectra.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
