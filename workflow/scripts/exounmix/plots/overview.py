"""A fit's maps and spectra in one figure, for a notebook."""

import matplotlib as mpl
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
        """Close the figure, or a notebook would show it as a cell's value and again as open."""
        if "inline" in plt.get_backend():
            plt.close(self)
        return {}


def plot(fit: xr.Dataset) -> Figure:
    """Draw a fit's maps and spectra, with any uncertainties, in the current Matplotlib style.

    To restyle the figure, call this inside ``matplotlib.pyplot.style.context``. The label on
    simulated data, and any warning about the fit, keep their own font and colours.

    Parameters
    ----------
    fit : xarray.Dataset
        What ``unmix`` returned, or the content of ``results/<name>/<method>.nc``. It holds
        ``abundance`` (n_components, n_pixels) and ``spectrum`` (n_components, n_bands), with
        wavelengths in µm.

    Returns
    -------
    matplotlib.figure.Figure
        A pyplot figure, with a row of maps for each component and one panel of spectra.
    """
    data, count = collect([fit]), fit.sizes["component"]
    columns, colours = 1 + ("abundance_spread" in data), shipped_settings({})["colours"]
    size, cycle = (4.8 * (1 + columns), 0.9 + 2.1 * count), mpl.rcParams["axes.prop_cycle"]
    # Unless the user has chosen a colour cycle, surfaces get the same colours as in the workflow.
    if cycle == mpl.rcParamsDefault["axes.prop_cycle"]:
        cycle = STYLE["axes.prop_cycle"]
    with plt.rc_context({"axes.prop_cycle": cycle, "text.usetex": False}):
        figure = plt.figure(figsize=size, layout="constrained", FigureClass=_ShownOnce)
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[columns, 1]).flat
        draw_maps(left, data, colours)
        axes = right.subplots()
        axes.set_box_aspect(0.8)
        draw_intervals(axes, data, colours)
        stamp(figure, data)
    return figure
