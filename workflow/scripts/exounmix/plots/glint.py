"""The evidence for ocean glint: the phase curve, its rotational modulation, and the surface."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.panels import legend_below, ramp_to
from exounmix.plots.style import as_text, colours_of, ink, line_width, palette, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.glint``."""
    figure = Figure(figsize=(12, 4.2))
    phases, folded, globe = figure.subplots(1, 3, width_ratios=[1, 1, 1.15])
    _phase_curve(phases, data)
    _modulation(folded, data)
    names = list(data.get("component", xr.DataArray([data.surface])).values)
    colour = colours_of(names, colours)[names.index(data.surface)]
    image = draw_map(globe, data.sea.values, vmin=0, vmax=1, cmap=ramp_to(colour))
    hatch_unseen(globe, data.seen.values)
    figure.colorbar(image, label="Area fraction", location="bottom", shrink=0.6, pad=0.02)
    kind = "Surface that glints" if data.ocean == "detected" else "Best candidate for glint"
    title(globe, 2, f"{kind}: {as_text(data.surface)}")
    figure.suptitle(as_text(f"{data.dataset}: {data.answer}"), wrap=True)
    return figure


def _phase_curve(axes: Axes, data: xr.Dataset) -> None:
    """Draw the phase curve's parts. The glint's is inferred from its rotational modulation."""
    ground, air, glint = (palette()[number] for number in (2, 4, 5))
    rest = data.whole - data.ground - data.glint
    axes.plot(data.phase_deg, data.whole, c=ink(0.7), label="total")
    axes.plot(data.phase_deg, data.ground, c=ground, label="surfaces")
    axes.plot(data.phase_deg, rest, c=air, label="atmosphere and clouds")
    axes.plot(data.phase_deg, data.glint, c=glint, label="glint, from its modulation")
    axes.plot(data.phase_deg, data.flux, "o", c=ink(), label="data")
    axes.axhline(0, c=ink(0.2), lw=line_width(0.4), zorder=0)
    axes.set_yscale("symlog", linthresh=0.1)
    axes.set_ylim(bottom=min(-0.02, 1.2 * float(rest.min())))
    axes.set_yticks([0, 0.05, 0.1, 0.3, 1, 3], ["0", "0.05", "0.1", "0.3", "1", "3"])
    axes.set(xlabel="Phase angle (°)", ylabel="Flux / mean flux of the surfaces")
    legend_below(axes, 3)
    title(axes, 0, "Phase curve and its parts")


def _modulation(axes: Axes, data: xr.Dataset) -> None:
    """Draw the flux at crescent phases, folded on the rotation, with and without glint."""
    axes.errorbar(data.lon_deg, data.folded_flux, data.folded_error, fmt="o", c=ink(), label="data")
    total = data.folded_matt + data.folded_blink
    axes.plot(data.lon_deg, total, c=palette()[5], label="with glint")
    axes.plot(data.lon_deg, data.folded_matt, "--", c=palette()[2], label="without glint")
    axes.set(xlabel="Longitude of the glint spot (°)", ylabel="Detrended flux")
    axes.set(xlim=(-180, 180), xticks=range(-180, 181, 90))
    legend_below(axes, 3)
    title(axes, 1, "Crescent phases, folded on the rotation")
