"""The case for glint, or against it."""

import textwrap

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.style import PALETTE, as_text, title

GROUND, AIR, GLINT = PALETTE[2], PALETTE[4], PALETTE[5]


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.glint``."""
    figure = Figure(figsize=(12, 4.2))
    phases, folded, globe = figure.subplots(1, 3, width_ratios=[1, 1, 1.15])
    _phase_curve(phases, data)
    _blink(folded, data)
    image = draw_map(globe, data.sea.values, vmin=0, vmax=1, cmap="Blues")
    hatch_unseen(globe, data.seen.values)
    figure.colorbar(image, label="Share of the area", location="bottom", shrink=0.6, pad=0.02)
    kind = "that glints" if data.ocean == "detected" else "nearest to glinting"
    title(globe, 2, f"The surface {kind}: {as_text(data.surface)}")
    figure.suptitle(textwrap.fill(as_text(f"{data.dataset}: {data.answer}"), 140), size=10)
    return figure


def _phase_curve(axes: Axes, data: xr.Dataset) -> None:
    """Only the glint's part is measured apart from the rest, and only by its blink."""
    axes.plot(data.phase_deg, data.whole, c="0.3", label="all")
    axes.plot(data.phase_deg, data.ground, c=GROUND, label="ground")
    axes.plot(data.phase_deg, data.whole - data.ground - data.glint, c=AIR, label="air and cloud")
    axes.plot(data.phase_deg, data.glint, c=GLINT, label="glint, as its blink implies")
    axes.plot(data.phase_deg, data.flux, "o", c="k", label="data")
    axes.axhline(0, c="0.8", lw=0.6, zorder=0)
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=min(-0.02, 1.2 * float((data.whole - data.ground - data.glint).min())))
    axes.set_yticks([0, 0.05, 0.1, 0.3, 1, 3], ["0", "0.05", "0.1", "0.3", "1", "3"])
    axes.set(xlabel="Phase angle, °", ylabel="Flux over the ground's mean")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, columnspacing=1)
    title(axes, 0, "The phase curve, in its parts")


def _blink(axes: Axes, data: xr.Dataset) -> None:
    axes.errorbar(data.lon_deg, data.folded_flux, data.folded_error, fmt="o", c="k", label="data")
    axes.plot(data.lon_deg, data.folded_matt + data.folded_blink, c=GLINT, label="with glint")
    axes.plot(data.lon_deg, data.folded_matt, "--", c=GROUND, label="without glint")
    axes.set(xlabel="Longitude of the glint's spot, °", ylabel="Flux less its slow changes")
    axes.set(xlim=(-180, 180), xticks=range(-180, 181, 90))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, columnspacing=1)
    title(axes, 1, "Thin crescents, folded on the day")
