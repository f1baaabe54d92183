"""When a simulated planet is observed, and through which filters."""

from typing import Any

import numpy as np

from exounmix.errors import InputError
from exounmix.forward.geometry import Orbit

GRID = 20000  # the fewest times at which the phase angle is looked at


def observing_days(name: str, recipe: dict[str, Any]) -> np.ndarray:
    """Visits, or else single exposures, spread evenly over the time that the coronagraph leaves."""
    visits = recipe.get("visits", {"count": recipe["times"], "days": 0, "exposures": 1})
    first, span = recipe["first_day"], recipe["duration_days"]
    starts = first + np.linspace(0, span - visits["days"], visits["count"])
    if "phase_angle_deg" in recipe:
        (low, high), steps = recipe["phase_angle_deg"], max(GRID, 10 * visits["count"])
        grid = first + np.linspace(0, span, steps + 1)
        angle = Orbit(**recipe["orbit"]).geometry(grid).phase_angle_deg
        hidden = np.append(0, np.cumsum((angle < low) | (angle > high)))
        length = 1 + int(np.ceil(visits["days"] / span * steps))
        allowed = grid[: len(grid) + 1 - length][hidden[length:] == hidden[:-length]]
        picked = np.linspace(0, len(allowed) - 1, visits["count"]).astype(int)
        if not allowed.size or np.any(np.diff(allowed[picked]) <= visits["days"]):
            raise InputError(
                f"simulations.{name}.phase_angle_deg: {low:g}–{high:g}° leaves too little time, as "
                f"the orbit shows {angle.min():.0f}–{angle.max():.0f}°. Widen it, or observe less."
            )
        starts = allowed[picked]
    return np.add.outer(starts, np.linspace(0, visits["days"], visits["exposures"])).ravel()


def filters_used(times: int, bands: int, at_once: int) -> np.ndarray:
    """Which cells a filter wheel measures: the next ``at_once`` bands at each exposure."""
    return (np.arange(bands) - at_once * np.arange(times)[:, None]) % bands < at_once
