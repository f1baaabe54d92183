"""Figure 6 of Kuwata et al. (2022): the mean residual by iteration."""

from itertools import cycle

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.style import ink, line_width, marker_size, palette, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.history``: every start, then a close view of the adopted one."""
    figure = Figure(figsize=(8.5, 3.3))
    whole, close = figure.subplots(1, 2)
    adopted = data.mean_residual.sel(start=data.adopted_start).dropna("iteration")
    for start, colour in zip(data.start.values, cycle(palette())):
        chosen = start == data.adopted_start
        label = f"seed {start}" + " (adopted)" * int(chosen)
        residual, width = data.mean_residual.sel(start=start), line_width(1.4 if chosen else 0.7)
        whole.plot(data.iteration, residual, color=colour, lw=width, label=label)
        if chosen:
            late = adopted[adopted.iteration >= min(data.stopped_at, adopted.iteration[-1]) / 2]
            close.plot(late.iteration, late, color=colour, lw=width)
    for number, (axes, text) in enumerate([(whole, "All starts"), (close, "Near the minimum")]):
        at = adopted.sel(iteration=data.stopped_at)
        axes.plot(data.stopped_at, at, "o", ms=marker_size(2.5), mfc="none", color=ink())
        axes.set(xlabel="Iteration", ylabel="Mean residual")
        title(axes, number, text)
    whole.legend()
    return figure
