"""When a simulated planet is observed, and through which filters."""

from typing import Any

import numpy as np

from exounmix.errors import Unobservable
from exounmix.forward.geometry import Orbit
from exounmix.simulation.instrument import Instrument

GRID = 20000  # The least number of times at which the planet's visibility is evaluated.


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
    if not (visits.get("uneven") and gaps):
        return np.linspace(0, last, gaps + 1)
    spare = np.random.default_rng(0).uniform(0.2, 1.8, gaps)
    return np.append(0, np.cumsum(least + (last - gaps * least) * spare / spare.sum()))


def _while_in_view(
    name: str,
    recipe: dict[str, Any],
    instrument: Instrument | None,
    starts: np.ndarray,
    visits: dict[str, Any],
) -> np.ndarray:
    """Move the visits to times when the phase angle is allowed and two bands are observable."""
    (low, high), steps = recipe.get("phase_angle_deg", (0, 180)), max(GRID, 10 * len(starts))
    grid = recipe["first_day"] + np.linspace(0, recipe["duration_days"], steps + 1)
    geometry = Orbit(**recipe["orbit"]).geometry(grid)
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
