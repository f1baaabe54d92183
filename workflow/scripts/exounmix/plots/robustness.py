"""The four methods on many planets, and how the paper's method depends on when it is stopped."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import MARKERS, METHOD_NAMES, PALETTE, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.robustness``."""
    figure = Figure(figsize=(10.5, 3.8))
    spectra, maps, history = figure.subplots(1, 3, width_ratios=[1, 1, 1.2])
    kinds = list(dict.fromkeys(data.geography.values))
    places = np.arange(data.sizes["method"])
    offsets = np.linspace(-0.25, 0.25, data.sizes["case"])
    for number, offset in enumerate(offsets):
        case = data.isel(case=number)
        kind = kinds.index(case.geography.item())
        look = {"color": PALETTE[kind], "marker": MARKERS[kind], "ls": "", "ms": 4}
        spectra.plot(places + offset, case.mrsa, label=kinds[kind], **look)
        maps.plot(places + offset, case.cpr, **look)
        curve = case.l1tsv_mrsa.dropna("iteration")
        history.plot(curve.iteration, curve, color=PALETTE[kind], lw=0.9)
        least = curve[curve.argmin("iteration")]
        history.plot(least.iteration, least, **look)
    for axes, name in ((spectra, "mrsa"), (maps, "cpr")):
        axes.hlines(data[name].median("case"), places - 0.35, places + 0.35, "k", label="median")
        axes.set_xticks(places, [METHOD_NAMES[method] for method in data.method.values], size=8)
    spectra.set(yscale="log", ylabel="MRSA (lower is better)")
    maps.set(ylabel="CPR (higher is better)")
    history.set(yscale="log", xlabel="Iteration", ylabel="MRSA")
    title(spectra, 0, "Spectra")
    title(maps, 1, "Maps")
    title(history, 2, "ℓ1+TSV, with each minimum marked")
    handles = dict(zip(*reversed(spectra.get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=4)
    return figure
