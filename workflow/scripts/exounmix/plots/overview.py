"""A fit's maps and spectra in one figure, for a notebook."""

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.figure import Figure

from exounmix.collect.result import collect
from exounmix.plan.settings import shipped_settings
from exounmix.plots.result_maps import draw_maps
from exounmix.plots.result_spectra import draw_intervals
from exounmix.plots.style import STYLE, stamp


class _ShownOnce(Figure):
    def _repr_mimebundle_(self, **_: object) -> dict:
        """A notebook shows a cell's last value, and then every figure that is still open."""
        if "inline" in plt.get_backend():
            plt.close(self)
        return {}


def plot(fit: xr.Dataset) -> Figure:
    """Draw what ``unmix`` returned, or a ``results/<name>/<method>.nc``, as a pyplot figure."""
    data, count = collect([fit]), fit.sizes["component"]
    columns = 1 + ("abundance_spread" in data)
    with plt.rc_context(STYLE):
        figure = plt.figure(
            figsize=(4.8 * (1 + columns), 0.9 + 2.1 * count), FigureClass=_ShownOnce
        )
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[columns, 1]).flat
        draw_maps(left, data)
        axes = right.subplots()
        axes.set_box_aspect(0.8)
        draw_intervals(axes, data, shipped_settings({})["colours"])
        stamp(figure, data)
    return figure
