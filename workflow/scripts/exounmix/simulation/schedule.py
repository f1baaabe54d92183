"""When a simulated planet is observed, and through which filters."""

from functools import lru_cache
from typing import Any

import numpy as np

from exounmix.errors import Unobservable
from exounmix.forward.geometry import Geometry, Orbit
from exounmix.forward.light import Light
from exounmix.limits import FEWEST_TIMES
from exounmix.simulation.instrument import Instrument

GRID = 20000  # The least number of times at which the planet's visibility is evaluated.


def exposures(
    name: str, recipe: dict[str, Any], instrument: Instrument | None
) -> tuple[Light, np.ndarray]:
    """Return the exposures, and mark the bands that each of them measures (time × band)."""
    orbit, days = Orbit(**recipe["orbit"]), observing_days(name, recipe, instrument)
    length, bands = recipe.get("exposure_hours", 0) / 24, len(recipe["bands_um"])
    light = Light(days, orbit.geometry(days), length, orbit.spin.frequency)
    used = filters_used(len(days), bands, recipe.get("visits", {}).get("bands_at_once", bands))
    return light, (used & ~instrument.hides(light.geometry) if instrument else used)


def bands_seen(name: str, used: np.ndarray, microns: np.ndarray) -> np.ndarray:
    """Mark the bands that have enough exposures, and refuse a planet with fewer than two."""
    if (kept := used.sum(axis=0) >= FEWEST_TIMES).sum() < 2:
        lost = ", ".join(f"{one:g}" for one in microns[~kept])
        raise Unobservable(
            f"simulations.{name}.telescope: the working angles leave under {FEWEST_TIMES} "
            f"exposures at {lost} µm. Observe more, or in bluer bands."
        )
    return kept


def observing_days(name: str, recipe: dict[str, Any], instrument: Instrument | None) -> np.ndarray:
    """Return the time of the middle of each exposure, in days.

    Unless their starts are listed, the visits or single exposures are spread over the time when the
    planet is observable.
    """
    length = recipe.get("exposure_hours", 0) / 24
    visits = recipe.get("visits", {"count": recipe["times"], "days": length, "exposures": 1})
    last_start = recipe["duration_days"] - visits["days"]
    starts = recipe["first_day"] + _spaced(last_start, visits["days"], visits)
    if "start_days" in visits:
        starts = np.array(visits["start_days"], float)
    elif "phase_angle_deg" in recipe or instrument:
        starts = _while_in_view(name, recipe, instrument, starts, visits)
    span = visits["days"] - length
    if recipe.get("back_to_back"):
        span = (visits["exposures"] - 1) * length
    return np.add.outer(starts, length / 2 + np.linspace(0, span, visits["exposures"])).ravel()


def filters_used(times: int, bands: int, at_once: int) -> np.ndarray:
    """Mark what a filter wheel measures, shape (n_times, n_bands): ``at_once`` bands in turn."""
    return (np.arange(bands) - at_once * np.arange(times)[:, None]) % bands < at_once


def _spaced(last: float, least: float, visits: dict[str, Any]) -> np.ndarray:
    """Space the visits' starts from zero to ``last``, with more than ``least`` between them.

    The spare time in an uneven gap is 0.2 to 1.8 times the mean. The sequence is always the same.
    """
    gaps = visits["count"] - 1
    if not (visits.get("uneven") and 0 < gaps * least < last):
        return np.linspace(0, last, gaps + 1)
    spare = np.random.default_rng(0).uniform(0.2, 1.8, gaps)
    return np.append(0, np.cumsum(least + (last - gaps * least) * spare / spare.sum()))


@lru_cache(16)  # A study observes each planet with many designs in turn.
def _on_grid(orbit: Orbit, first: float, days: float, steps: int) -> tuple[np.ndarray, Geometry]:
    """Return an even grid of times, and the geometry on it."""
    grid = first + np.linspace(0, days, steps + 1)
    return grid, orbit.geometry(grid)


def _while_in_view(
    name: str,
    recipe: dict[str, Any],
    instrument: Instrument | None,
    starts: np.ndarray,
    visits: dict[str, Any],
) -> np.ndarray:
    """Move the visits to times when the phase angle is allowed and two bands are observable."""
    (low, high), steps = recipe.get("phase_angle_deg", (0, 180)), max(GRID, 10 * len(starts))
    orbit = Orbit(**recipe["orbit"])
    grid, geometry = _on_grid(orbit, recipe["first_day"], recipe["duration_days"], steps)
    angle, days = geometry.phase_angle_deg, visits["days"]
    length = 1 + int(np.ceil(days / recipe["duration_days"] * steps))

    def spread(hidden: np.ndarray, fault: str) -> np.ndarray:
        total = np.append(0, np.cumsum(hidden))
        allowed = grid[: len(grid) + 1 - length][total[length:] == total[:-length]]
        picked = _spaced(len(allowed) - 1, length, visits).astype(int)
        if not allowed.size or np.any(np.diff(allowed[picked]) <= days):
            raise Unobservable(f"simulations.{name}.{fault}")
        return allowed[picked]

    hidden = (angle < low) | (angle > high)
    if "phase_angle_deg" in recipe:
        starts = spread(
            hidden,
            f"phase_angle_deg: {low:g}–{high:g}° leaves too little time, as the orbit shows "
            f"{angle.min():.0f}–{angle.max():.0f}°. Widen it, or observe less.",
        )
    if instrument and (close := instrument.hides(geometry, slice(2)).any(axis=1)).any():
        starts = spread(hidden | close, f"telescope: {instrument.reach(geometry)}")
    return starts
