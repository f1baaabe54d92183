"""A study's forecasts in closed form, against the results of its full simulations."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import MARKERS, as_text, ink, line_width, title

MOST_CASES = 7
COMPARED = {
    "land_correlation": ("Correlation with the true land", "linear"),
    "rotation_gain": ("Gain in log likelihood of the rotation", "log"),
    "axis_radius_deg": ("Uncertainty of the spin axis (°)", "log"),
    "glint_significance": ("Significance of the glint (σ)", "linear"),
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw a point for each planet, with a colour for each case if there are few."""
    names = [name for name in COMPARED if name in data and f"forecast_{name}" in data]
    figure = Figure(figsize=(max(3.1 * len(names), 5) + 1.3, 3.7))
    figure.suptitle(f"{as_text(data.dataset)}: each planet's forecast, and what its fit found")
    few = 1 < data.sizes.get("case", 0) <= MOST_CASES
    cases = [data.sel(case=case) for case in data.case.values] if few else [data]
    for number, name in enumerate(names):
        axes = figure.add_subplot(1, len(names), 1 + number)
        for one, marker in zip(cases, MARKERS, strict=False):
            points = (one[key].values.ravel() for key in (f"forecast_{name}", name))
            axes.plot(*points, marker, label=as_text(one.case.item()) if few and not number else "")
        heading, scale = COMPARED[name]
        axes.set(xscale=scale, yscale=scale, xlabel="Forecast", ylabel="Full simulation")
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        ends = *axes.get_xlim(), *axes.get_ylim()
        axes.set(xlim=(both := (min(ends), max(ends))), ylim=both, box_aspect=1)
        axes.plot(both, both, c=ink(0.4), lw=line_width(0.5), zorder=0)
        title(axes, number, heading)
    if few and names:
        figure.legend(loc="outside right center")
    return figure
