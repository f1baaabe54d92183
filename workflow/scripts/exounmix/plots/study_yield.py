"""A catalogue's yield against two of the varied keys, and what can be learned at each star."""

from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.study import in_words, setting_text, value_text
from exounmix.evaluate.yields import AIMS, middle_design, time_keys
from exounmix.plots.style import MARKERS, as_text, ink, marker_size, palette, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the yields of ``evaluate.yields``. Any further keys take their middle values."""
    figure, lengths = Figure(figsize=(11, 7.4)), time_keys(data)
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[1, 1.3]).flat
    panels = top.subplot_mosaic([list(AIMS)]) | bottom.subplot_mosaic([["stars"]])
    others = [str(key) for key in data.expected_yield.dims if key not in ("aim", *lengths)]
    shown = [*others[:1], *lengths[:1]]
    rest = {key: data.sizes[key] // 2 for key in [*others, *lengths] if key not in shown}
    for number, (aim, heading) in enumerate(AIMS.items()):
        _yields(panels[aim], data.isel(rest).sel(aim=aim), shown)
        title(panels[aim], number, heading)
    panels["rotation"].set_ylabel("Expected number of planets")
    if shown:
        panels["rotation"].legend(title=in_words(shown[-1])[0] if len(shown) > 1 else None)
    if "days_needed" in data:
        own = middle_design(data)
        _stars(panels["stars"], own)
        design = setting_text({key: own[key].item() for key in others})
        heading = f"What the longest observation is likely to find. {design.capitalize()}"
        title(panels["stars"], len(AIMS), heading)
    return figure


def _yields(axes: Axes, data: xr.Dataset, keys: list[str]) -> None:
    """Draw one aim's yield against the first key, with a line for each value of the second."""
    ticks = [value_text(key, value) for key in keys[:1] for value in data[key].values.tolist()]
    labels = [value_text(key, value) for key in keys[1:] for value in data[key].values.tolist()]
    across = list(map(as_text, ticks)) or [""]
    lines = data.expected_yield.transpose(*keys).values.reshape(len(across), -1).T
    for line, label, marker in zip(lines, labels or ["every planet"], cycle(MARKERS)):
        axes.plot(across, line, marker=marker, label=as_text(label))
    if "limited_yield" in data and data.limited_yield.size == len(across):
        limit = f"any, in {data.total_days:g} days in all"
        axes.plot(across, data.limited_yield, ".--", c=ink(), label=limit)
    axes.set(xlabel=in_words(keys[0])[0] if keys else "", ylim=(0, None))


def _stars(axes: Axes, data: xr.Dataset) -> None:
    """Draw the stars, each in the colour of the most that could be learned of its planet."""
    reached = data.days_needed.notnull()
    seen = (data.status != "unobservable").any([key for key in data.status.dims if key != "case"])
    kinds = {"ocean glint": reached.sel(aim="ocean"), "a map": reached.sel(aim="map")}
    kinds |= {"the rotation period": reached.sel(aim="rotation"), "none of these": seen}
    kinds["hidden by the coronagraph"], left = seen | True, np.ones(len(seen), bool)
    shades = [*palette()[2::-1], ink(0.45), ink(0.15)]
    for rank, ((label, holds), shade) in enumerate(zip(kinds.items(), shades, strict=True)):
        own, size = left & holds.values, marker_size(1.5 if rank < len(AIMS) else 0.7)
        points, text = (data.distance_pc[own], data.luminosity_suns[own]), f"{label} ({own.sum()})"
        axes.plot(*points, "o", c=shade, ms=size, mew=0, zorder=9 - rank, label=text)
        left &= ~own
    axes.set(xlabel="Distance (pc)", ylabel="Luminosity (Suns)", yscale="log", xlim=(0, None))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), title="The most to be learned (stars)")
