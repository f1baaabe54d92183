"""The weather that was found: its colour, size and memory, and the clouds at a few times."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.style import MARKERS, PALETTE, as_text, title

TERMS = {
    "clouds": "moving clouds",
    "jitter": "small, brief clouds",
    "seasons": "slow change, global",
    "regions": "slow change, regional",
    "phase": "brightening with phase",
    "climate": "fixed cloud",
    "forward": "cloud's forward scattering",
    "glint": "glint, unexplained",
    "glitter": "glint, brief changes",
}
LOOKS: dict[str, dict[str, Any]] = {
    name: {"color": colour, "label": text, "ls": ":" if name.startswith("gli") else "-"}
    for (name, text), colour in zip(TERMS.items(), cycle(PALETTE))
}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.weather``."""
    name, bad = as_text(data.dataset), int((data.frame_used == 0).sum())
    left_out = f"\n{bad} of {data.sizes['time']} frames are left out as bad" * bool(bad)
    if not data.term.size:
        figure = Figure(figsize=(5.8, 3.4))
        _sizes(figure.subplots(), data)
        figure.suptitle(f"{name}: no weather was found, so the noise is white{left_out}", size=10)
        return figure
    mapped = "cloud_map" in data
    figure = Figure(figsize=(10.5, 3.9 + 4 * mapped))
    top, *rest = figure.subfigures(1 + mapped, 1, squeeze=False).flat
    colour, sizes, memory = top.subplots(1, 3)
    _colour(colour, data)
    _sizes(sizes, data)
    _memory(memory, data)
    for number, text in enumerate(["Colour", "Size, against the noise", "Memory"]):
        title(top.axes[number], number, text)
    if mapped:
        _maps(rest[0], data)
    sky = "The fitted spectra are those of each surface under its average sky"
    if data.weather == "absent":
        sky = "None is detected, but this much is allowed for"
    figure.suptitle(f"{name}: weather. {sky}{left_out}", size=10)
    return figure


def _colour(axes: Axes, data: xr.Dataset) -> None:
    if "colour" in data:
        axes.plot(data.wavelength, data.colour, color=PALETTE[0], label="cloud less what it hides")
    mean = data.mean_flux / data.mean_flux.mean()
    axes.plot(data.wavelength, mean, ":", color="0.1", label="the planet")
    axes.set(xlabel="Wavelength (µm)", ylabel="Spectrum over its mean")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22))


def _sizes(axes: Axes, data: xr.Dataset) -> None:
    percent = 100 / data.mean_flux
    axes.plot(data.wavelength, percent * data.noise, "--", color="0.1", label="white noise")
    for name, marker in zip(data.term.values, cycle(MARKERS)):
        marker = marker if data.wavelength.size <= 30 else ""
        axes.plot(
            data.wavelength, percent * data.amplitude.sel(term=name), marker=marker, **LOOKS[name]
        )
    axes.set(xlabel="Wavelength (µm)", ylabel="R.m.s. (% of the band's flux)")
    if data.term.size:
        axes.set(yscale="log", ylim=(0.1 * float((percent * data.noise).min()), None))
    else:
        axes.set_ylim(0, 1.3 * axes.get_ylim()[1])
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=2, columnspacing=1)


def _memory(axes: Axes, data: xr.Dataset) -> None:
    span = float(np.ptp(data.time.values))
    lag = np.geomspace(span / 1e4, span, 200)
    fading = data.memory_days[(data.memory_days > 0) & np.isfinite(data.memory_days)]
    for days, name in {float(value): value.term.item() for value in fading}.items():
        label = f"{TERMS[name].partition(',')[0]}: {days:.3g} days"
        axes.plot(lag, np.exp(-lag / days), color=LOOKS[name]["color"], label=label)
    axes.set(xscale="log", xlabel="Time apart (days)", ylabel="Fitted correlation", ylim=(0, 1.05))
    if fading.size:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22))
    else:
        axes.text(0.5, 0.5, "Shorter than the sampling", ha="center", transform=axes.transAxes)


def _maps(figure: SubFigure, data: xr.Dataset) -> None:
    grid, top = figure.subplots(2, 2), 100 * float(abs(data.cloud_map * data.in_view).max())
    for axes in grid.flat:
        axes.set_axis_off()
    for number, (axes, day) in enumerate(zip(grid.flat, data.snapshot.values, strict=False), 3):
        now = data.sel(snapshot=day)
        image = draw_map(axes, 100 * now.cloud_map.values, cmap="BrBG", vmin=-top, vmax=top)
        hatch_unseen(axes, now.in_view.values)
        title(axes, number, f"Day {day:.1f}")
    label = "Cloud above its average\n(% of the planet's mean albedo)\nHatched: out of view"
    figure.colorbar(image, ax=grid, label=label, shrink=0.7, pad=0.01)
