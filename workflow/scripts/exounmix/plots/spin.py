"""The search for the spin: the period, the axis, its credible region, and the folded curve."""

import json
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from exounmix.evaluate.spin import drawn_axes, regions
from exounmix.forward.geometry import Spin
from exounmix.placing import spin_in
from exounmix.plots.style import PALETTE, WARNING_COLOUR, as_text, title
from exounmix.spin.space import Space, offsets

LEAST_ODDS = 0.005  # of a rival that is marked
BEST_SPIN = "A day of {:.8g} Earth days, an obliquity of {:.1f}°, and an equinox at {:.1f}°"
BEST: dict[str, Any] = {"color": PALETTE[5], "label": "best"}
RIVAL: dict[str, Any] = {"color": PALETTE[3], "label": "rivals"}
TRUE: dict[str, Any] = {"color": "k", "marker": "x", "ls": "", "ms": 7, "label": "truth"}


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.spin``."""
    shown = (data.peak_odds.values > LEAST_ODDS) & (data.status != "not_found")
    peaks = [spin_in(data.isel(peak=number), "peak_") for number in np.flatnonzero(shown)]
    figure = Figure(figsize=(10.5, 7.4 if peaks else 4.4))
    period, sphere, *rest = figure.subplots(2 if peaks else 1, 2).flat
    _periods(period, data, peaks)
    _sphere(sphere, data, peaks)
    if peaks:
        _region(rest[0], data)
        _folded(rest[1], data)
    lines = [f"{as_text(data.dataset)}: spin {data.status.replace('_', ' ')}"]
    lines += [BEST_SPIN.format(*spin) for spin in peaks[:1]]
    if data.status != "found":
        lines += textwrap.wrap(data.reason, 120)
    figure.suptitle(
        "\n".join(lines), size=10, color="k" if data.status == "found" else WARNING_COLOUR
    )
    return figure


def _periods(axes: Axes, data: xr.Dataset, peaks: list[Spin]) -> None:
    axes.plot(data.period, data.period_evidence, color=PALETTE[0], lw=0.6)
    top = 1.06 * float(data.period_evidence.max())
    for spins, look in ((peaks[1:], RIVAL), (peaks[:1], BEST)):
        if spins:
            axes.plot(
                [spin.spin_period_days for spin in spins], [top] * len(spins), "v", ms=6, **look
            )
    if peaks:
        axes.legend(loc="upper right", frameon=True)
    axes.set(xscale="log", xlabel="Period (days)", ylabel="Log evidence, over the median")
    title(axes, 0, "Period, for any axis and white noise")


def _sphere(axes: Axes, data: xr.Dataset, peaks: list[Spin]) -> None:
    """Each place takes the evidence of the nearest axis that was tried."""
    tried = Spin(1, data.axis_obliquity_deg.values, data.axis_equinox_phase_deg.values)
    shortfall = data.axis_evidence.values
    norm = SymLogNorm(10, vmin=min(shortfall.min(), -10), vmax=0)
    image: ScalarMappable
    if all(json.loads(data.sought)[key] == "auto" for key in Spin._fields[1:]):
        tilt, phase = np.mgrid[0.5:180, 0.5:360]
        nearest = (Spin(1, tilt, phase).axis @ tried.axis.T).argmax(axis=2)
        image = axes.imshow(shortfall[nearest], norm=norm, cmap="Blues_r", extent=(0, 360, 180, 0))
    else:
        image = axes.scatter(
            tried[2] % 360, tried[1], 60, shortfall, norm=norm, cmap="Blues_r", ec="0.5"
        )
    axes.figure.colorbar(image, label="Log likelihood, below the best", shrink=0.8)
    space = Space((1, 1), None, None, 1, 1)
    for centre, ellipse in regions(data):
        edge = np.array([space.moved(centre, step) for step in _outline(ellipse)])
        axes.plot(edge[:, 2], edge[:, 1], ".", ms=1, color=BEST["color"])
    for spins, look in ((peaks[1:], RIVAL), (peaks[:1], BEST)):
        if spins:
            axes.plot(
                [s[2] % 360 for s in spins], [s[1] for s in spins], "o", mfc="none", ms=9, **look
            )
    if "true_obliquity_deg" in data:
        axes.plot(data.true_equinox_phase_deg % 360, data.true_obliquity_deg, **TRUE)
    axes.set(xlim=(0, 360), ylim=(180, 0), xticks=range(0, 361, 90), yticks=range(0, 181, 45))
    axes.set(xlabel="Equinox phase (°)", ylabel="Obliquity (°): retrograde above 90", aspect="auto")
    title(axes, 1, "Axis: the nearest of a coarse grid, and the peaks")


def _region(axes: Axes, data: xr.Dataset) -> None:
    """The best peak, seen from above its pole."""
    centre, ellipse = regions(data)[0]
    north, east = np.degrees(offsets(centre, drawn_axes(data, 0))).T
    axes.plot(east, north, ".", ms=1.5, color=PALETTE[0], alpha=0.5, label="draws")
    north, east = np.degrees(_outline(ellipse)).T
    axes.plot(east, north, color=BEST["color"], label=f"{data.level:.0%} region")
    if "true_obliquity_deg" in data:
        axes.plot(*np.degrees(offsets(centre, spin_in(data, "true_").axis))[::-1], **TRUE)
    axes.set(xlabel="Towards a later equinox (°)", ylabel="Towards a smaller obliquity (°)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper right", frameon=True)
    title(axes, 2, f"The best peak's axis, with odds of {float(data.peak_odds[0]):.0%}")


def _folded(axes: Axes, data: xr.Dataset) -> None:
    points = axes.scatter(data.folded_lon, data.folded_flux, 4, data.time, rasterized=True)
    axes.figure.colorbar(points, label="Time (days)", shrink=0.8)
    axes.set(xlim=(-180, 180), xticks=range(-180, 181, 90), xlabel="Longitude in view (°)")
    axes.set_ylabel(f"Flux at {float(data.folded_wavelength):.3g} µm, over a uniform planet's")
    title(axes, 3, "Folded on the best spin, without crescents")


def _outline(ellipse: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, 200)
    return np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.cholesky(ellipse).T
