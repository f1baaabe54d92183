"""The spin search: periodogram, spin axis, credible region, and the folded light curve."""

import json
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from exounmix.evaluate.spin import drawn_axes, regions
from exounmix.forward.geometry import Spin
from exounmix.placing import rotation_text, spin_in, spin_in_words
from exounmix.plots.style import (
    WARNING_COLOUR,
    as_text,
    ink,
    line_width,
    marker_size,
    palette,
    title,
)
from exounmix.spin.space import Space, offsets

LEAST_ODDS = 0.005  # the posterior probability above which a peak is marked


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
    lines += [f"Best fit: {spin_in_words(spin)}" for spin in peaks[:1]]
    lines += [data.reason] * (data.status != "found")
    if data.status != "found" and data.attrs.get("rotation", "not_found") != "not_found":
        lines += [rotation_text(data, data.rotation, data.rotation_reason)]
    colour = ink() if data.status == "found" else WARNING_COLOUR
    figure.suptitle("\n".join(lines), wrap=True, color=colour)
    return figure


def _periods(axes: Axes, data: xr.Dataset, peaks: list[Spin]) -> None:
    """Draw the periodogram, with a triangle over each peak."""
    axes.plot(data.period, data.period_evidence, color=palette()[0], lw=line_width(0.4))
    top = 1.06 * float(data.period_evidence.max())
    _mark_peaks(axes, [(spin.spin_period_days, top) for spin in peaks], marker="v")
    if peaks:
        axes.legend(loc="upper right", frameon=True)
    axes.set(xscale="log", xlabel="Rotation period (days)", ylabel="Log evidence − its median")
    title(axes, 0, "Periodogram, for any axis and white noise")


def _sphere(axes: Axes, data: xr.Dataset, peaks: list[Spin]) -> None:
    """Draw the likelihood of the spin axis. Each point takes that of the nearest axis tried."""
    tried = Spin(1, data.axis_obliquity_deg.values, data.axis_equinox_phase_deg.values)
    shortfall = data.axis_evidence.values
    norm = SymLogNorm(10, vmin=min(shortfall.min(), -10), vmax=0)
    image: ScalarMappable
    if all(json.loads(data.sought)[key] == "auto" for key in Spin._fields[1:]):
        obliquity, phase = np.mgrid[0.5:180, 0.5:360]
        nearest = (Spin(1, obliquity, phase).axis @ tried.axis.T).argmax(axis=2)
        image = axes.imshow(shortfall[nearest], norm=norm, cmap="Blues_r", extent=(0, 360, 180, 0))
    else:
        points = tried[2] % 360, tried[1], marker_size(2.2) ** 2
        image = axes.scatter(*points, shortfall, norm=norm, cmap="Blues_r", ec="0.5")
    axes.figure.colorbar(image, label="Log likelihood − its maximum", shrink=0.8)
    space = Space((1, 1), None, None, 1, 1)
    for centre, ellipse in regions(data):
        edge = np.array([space.moved(centre, step) for step in _outline(ellipse)])
        axes.plot(edge[:, 2], edge[:, 1], ".", ms=marker_size(0.3), color=palette()[5])
    _mark_peaks(axes, [(spin[2] % 360, spin[1]) for spin in peaks], marker="o", mfc="none")
    if "true_obliquity_deg" in data:
        _mark_truth(axes, data.true_equinox_phase_deg % 360, data.true_obliquity_deg)
    axes.set(xlim=(0, 360), ylim=(180, 0), xticks=range(0, 361, 90), yticks=range(0, 181, 45))
    axes.set(xlabel="Equinox phase (°)", ylabel="Obliquity (°): retrograde above 90", aspect="auto")
    title(axes, 1, "Spin axis on a coarse grid, with the peaks circled")


def _region(axes: Axes, data: xr.Dataset) -> None:
    """Draw the best peak's draws and credible region, seen from above its pole."""
    centre, ellipse = regions(data)[0]
    north, east = np.degrees(offsets(centre, drawn_axes(data, 0))).T
    axes.plot(east, north, ".", ms=marker_size(0.45), color=palette()[0], alpha=0.5, label="draws")
    north, east = np.degrees(_outline(ellipse)).T
    axes.plot(east, north, color=palette()[5], label=f"{data.level:.0%} credible region")
    if "true_obliquity_deg" in data:
        _mark_truth(axes, *np.degrees(offsets(centre, spin_in(data, "true_").axis))[::-1])
    axes.set(xlabel="Towards a later equinox (°)", ylabel="Towards a smaller obliquity (°)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper right", frameon=True)
    title(axes, 2, f"Axis of the best peak (probability {float(data.peak_odds[0]):.0%})")


def _folded(axes: Axes, data: xr.Dataset) -> None:
    """Draw one band against the longitude in view, for the best spin."""
    size = marker_size(0.6) ** 2
    points = axes.scatter(data.folded_lon, data.folded_flux, size, data.time, rasterized=True)
    axes.figure.colorbar(points, label="Time (days)", shrink=0.8)
    axes.set(xlim=(-180, 180), xticks=range(-180, 181, 90), xlabel="Longitude in view (°)")
    axes.set_ylabel(f"Flux at {float(data.folded_wavelength):.3g} µm / uniform planet")
    title(axes, 3, "Folded on the best spin, without crescent phases")


def _mark_peaks(axes: Axes, points: list[tuple], **look: Any) -> None:
    """Mark the best peak, which is the first, on top of the others."""
    for some, colour, label in ((points[1:], 3, "other peaks"), (points[:1], 5, "best peak")):
        if some:
            x, y = np.transpose(some)
            axes.plot(x, y, ls="", ms=marker_size(2.2), c=palette()[colour], label=label, **look)


def _mark_truth(axes: Axes, *point: Any) -> None:
    """Mark a simulation's true axis."""
    axes.plot(*point, "x", ms=marker_size(2), c=ink(), label="truth")


def _outline(ellipse: np.ndarray) -> np.ndarray:
    """Return points on the ellipse xᵀ C⁻¹ x = 1, for the matrix C."""
    angles = np.linspace(0, 2 * np.pi, 200)
    return np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.cholesky(ellipse).T
