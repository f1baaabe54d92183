"""Where to start: a grid of axes and frequencies about each of the periodogram's peaks."""

import numpy as np
from scipy.optimize import minimize

from exounmix.forward.geometry import Spin
from exounmix.spin.harmonics import Harmonics, spun
from exounmix.spin.periodogram import Periodogram
from exounmix.spin.rough import Group, rough_evidence, rough_evidences
from exounmix.spin.space import Space

MOST_PEAKS = 5
LEAST_SHARE = 0.5  # of the best peak's evidence, over the median
STEP = 0.2  # cycles in the span
SAME = 0.98  # a window this high makes two frequencies the same to the data
MOST_CELLS = 2**17  # of the curves that are tried at once, so that they stay in the cache


def trial_frequencies(found: Periodogram, space: Space) -> list[np.ndarray]:
    """A fine grid about each high peak, leaving out aliases of a better one."""
    low = space.frequencies[0]
    if space.knows_period:
        return [np.array([low])]
    reach, step = space.reach, found.frequency[1]
    inside = space.shows_at(found.frequency)
    priors = [space.log_prior(Spin(1 / max(f, low), 90, 0)) for f in found.frequency]
    height = np.where(inside, found.evidence + priors - np.median(found.evidence), -np.inf)
    shifts, least = step * np.flatnonzero(found.window > SAME), LEAST_SHARE * height.max()
    grids: list[np.ndarray] = []
    while not grids or (len(grids) < MOST_PEAKS and height.max() > max(least, 0)):
        peak = found.frequency[height.argmax()]
        grids.append(grid_about(peak, space))
        for alias in np.abs([*(shifts + peak), *(shifts - peak)]):
            height[np.abs(found.frequency - alias) <= reach] = -np.inf
    return grids


def grid_about(frequency: float, space: Space) -> np.ndarray:
    """The sidereal frequencies that could give a light curve this apparent one."""
    first, last = np.clip([frequency - space.reach, frequency + space.reach], *space.frequencies)
    return np.linspace(first, last, 2 + int((last - first) * space.span / STEP))


def scanned(
    groups: list[Group], harmonics: Harmonics, axes: list[Spin], grids: list[np.ndarray]
) -> list[Spin]:
    """Each axis with each frequency that suits it better than its neighbours do, best first."""
    found = []
    for grid in grids:
        for axis, heights in zip(axes, _heights(groups, harmonics, axes, grid), strict=True):
            rises = np.diff([-np.inf, *heights, -np.inf]) > 0
            for index in np.flatnonzero(rises[:-1] & ~rises[1:]):
                found.append((heights[index], axis._replace(spin_period_days=1 / grid[index])))
    return [spin for _, spin in sorted(found, reverse=True)]


def _heights(
    groups: list[Group], harmonics: Harmonics, axes: list[Spin], grid: np.ndarray
) -> np.ndarray:
    """The rough evidence: axis × frequency. The ``grid`` is evenly spaced."""
    first = grid[: max(1, MOST_CELLS // harmonics.tilted(axes[0]).size)]
    start = np.array([harmonics.phases(frequency) for frequency in first])
    advance = harmonics.phases(len(first) * np.ptp(grid[:2]))
    heights = np.empty((len(axes), len(grid)))
    ends = range(len(first), len(grid), len(first))
    blurs = np.split(np.array([harmonics.blur(frequency) for frequency in grid]), ends)
    for row, axis in zip(heights, axes, strict=True):
        tilted, phases = harmonics.tilted(axis), start.copy()
        for part, blur in zip(np.split(row, ends), blurs, strict=True):
            part[:] = rough_evidences(groups, spun(tilted, phases[: len(part)] * blur))
            phases *= advance
    return heights


def roughly_polished(
    groups: list[Group], harmonics: Harmonics, space: Space, start: Spin
) -> tuple[float, Spin]:
    """The nearest peak of the rough evidence, and its height."""
    found = minimize(
        lambda step: -rough_evidence(groups, harmonics.wet_curves(space.moved(start, step))),
        np.zeros(space.size),
        method="COBYQA",
        options={"initial_tr_radius": 0.15, "final_tr_radius": 2e-3, "maxfev": 50},
    )
    return -found.fun, space.moved(start, found.x)


def distinct(
    spins: list[Spin], space: Space, apart: float, most: int, judged: int = 3
) -> list[Spin]:
    """The first of these that are so many radians from each before, in the coordinates judged."""
    kept: list[Spin] = []
    for spin in spins:
        gaps = (np.linalg.norm(space.step(one, spin)[:judged]) for one in kept)
        if len(kept) < most and all(gap > apart for gap in gaps):
            kept.append(spin)
    return kept
