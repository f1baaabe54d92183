"""Scan a grid of axes and frequencies around each of the periodogram's peaks."""

import numpy as np
from scipy.optimize import minimize

from exounmix.forward.geometry import Spin
from exounmix.spin.harmonics import Harmonics, rotated
from exounmix.spin.periodogram import Periodogram
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.white_noise import BandGroup, white_noise_log_evidence


def trial_frequencies(found: Periodogram, space: Space) -> list[np.ndarray]:
    """Return a fine grid around each high peak, except for the exact aliases of a better one."""
    low = space.frequencies[0]
    if space.knows_period:
        return [np.array([low])]
    reach, step = space.reach, found.frequency[1]
    inside = space.shows_at(found.frequency)
    priors = [space.log_prior(Spin(1 / max(f, low), 90, 0)) for f in found.frequency]
    power = np.where(inside, found.evidence + priors - np.median(found.evidence), -np.inf)
    shifts = step * np.flatnonzero(found.window > SEARCH.identical_window)
    least, grids = max(SEARCH.peak_fraction * power.max(), 0), list[np.ndarray]()
    while not grids or (len(grids) < SEARCH.periodogram_peaks and power.max() > least):
        peak = found.frequency[power.argmax()]
        grids.append(frequency_grid(peak, space))
        for alias in np.abs([*(shifts + peak), *(shifts - peak)]):
            power[np.abs(found.frequency - alias) <= reach] = -np.inf
    return grids


def frequency_grid(frequency: float, space: Space) -> np.ndarray:
    """Return a grid of the sidereal frequencies that could appear at this synodic frequency."""
    first, last = np.clip([frequency - space.reach, frequency + space.reach], *space.frequencies)
    return np.linspace(first, last, 2 + int((last - first) * space.span / SEARCH.frequency_step))


def scan_grid(
    groups: list[BandGroup], harmonics: Harmonics, axes: list[Spin], grids: list[np.ndarray]
) -> list[Spin]:
    """Return the local maxima in frequency for every axis, from the highest evidence down."""
    found = []
    for grid in grids:
        for axis, values in zip(axes, _log_evidences(groups, harmonics, axes, grid), strict=True):
            rises = np.diff([-np.inf, *values, -np.inf]) > 0
            for index in np.flatnonzero(rises[:-1] & ~rises[1:]):
                found.append((values[index], axis._replace(spin_period_days=1 / grid[index])))
    return [spin for _, spin in sorted(found, reverse=True)]


def _log_evidences(
    groups: list[BandGroup], harmonics: Harmonics, axes: list[Spin], grid: np.ndarray
) -> np.ndarray:
    """Evaluate the white-noise evidence (axis × frequency) on an evenly spaced ``grid``."""
    first = grid[: max(1, SEARCH.batch_size // harmonics.tilted(axes[0]).size)]
    start = np.array([harmonics.phases(frequency) for frequency in first])
    advance = harmonics.phases(len(first) * np.ptp(grid[:2]))
    values = np.empty((len(axes), len(grid)))
    ends = range(len(first), len(grid), len(first))
    blurs = np.split(np.array([harmonics.blur(frequency) for frequency in grid]), ends)
    for row, axis in zip(values, axes, strict=True):
        tilted, phases = harmonics.tilted(axis), start.copy()
        for part, blur in zip(np.split(row, ends), blurs, strict=True):
            part[:] = white_noise_log_evidence(groups, rotated(tilted, phases[: len(part)] * blur))
            phases *= advance
    return values


def white_noise_maximum(
    groups: list[BandGroup], harmonics: Harmonics, space: Space, start: Spin
) -> tuple[float, Spin]:
    """Climb to the nearest maximum of the white-noise evidence, and return its value and spin."""

    def loss(step: np.ndarray) -> float:
        curves = harmonics.curves_with_glint(space.moved(start, step))
        return -float(white_noise_log_evidence(groups, curves))

    options = {"initial_tr_radius": 0.15, "final_tr_radius": 2e-3, "maxfev": 50}
    found = minimize(loss, np.zeros(space.size), method="COBYQA", options=options)
    return -found.fun, space.moved(start, found.x)


def distinct(
    spins: list[Spin], space: Space, apart: float, most: int, coordinates: int = 3
) -> list[Spin]:
    """Keep up to ``most`` spins, each more than ``apart`` radians from all those kept before it.

    Distances are measured in the first so many ``coordinates`` of ``Space.moved``.
    """
    kept: list[Spin] = []
    for spin in spins:
        gaps = (np.linalg.norm(space.step(one, spin)[:coordinates]) for one in kept)
        if len(kept) < most and all(gap > apart for gap in gaps):
            kept.append(spin)
    return kept
