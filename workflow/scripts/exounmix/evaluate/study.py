"""Which goals a study's planets reach, and the study's config keys in words."""

import json
from typing import Any

import numpy as np
import xarray as xr

from exounmix.evaluate.yields import AIMS, chances
from exounmix.registry import declared

WORDS = {
    "telescope.diameter_m": "Aperture",
    "telescope.inner_working_angle": "Inner working angle",
    "star.distance_pc": "Distance",
    "visits.count": "Number of visits",
    "visits.days": "Visit length",
    "times": "Number of exposures",
}
UNITS = {"m": "m", "pc": "pc", "days": "days", "hours": "h", "deg": "°", "bar": "bar", "k": "K"}
UNITS |= {"m_per_s": "m/s", "au": "au", "um": "µm", "suns": "Suns", "earths": "Earths"}
COSTS = "visits.count", "visits.days", "times", "telescope.diameter_m"  # smaller is cheaper
# Each of these goals is reached if the variable has this status.
FOUND = {"Period found": ("rotation", "found"), "Spin found": ("spin", "found")}
FOUND |= {"Glint detected": ("ocean", "detected"), "Red edge detected": ("red_edge", "detected")}


def in_words(key: str) -> tuple[str, str]:
    """Return a config key's name in words, and its unit."""
    text = key.removeprefix("orbit.").replace(".", "_")
    end = next((end for end in UNITS if text.endswith(f"_{end}")), "")
    name = text.removesuffix(f"_{end}").replace("_", " ").capitalize()
    return WORDS.get(key, name), UNITS.get(end, "")


def value_text(key: str, value: Any) -> str:
    """Format a key's value with its unit."""
    if key == "method":
        return declared(value).label
    shown = f"{value:g}" if isinstance(value, int | float) else str(value)
    unit = in_words(key)[1]
    unit = unit.removesuffix("s") if value == 1 and unit.isalpha() else unit
    return f"{shown} {unit}".strip().replace(" °", "°")


def setting_text(settings: dict[str, Any]) -> str:
    """Describe some settings, as in 'aperture 8 m, distance 5 pc'."""
    return ", ".join(f"{in_words(k)[0].lower()} {value_text(k, v)}" for k, v in settings.items())


def varied(study: xr.Dataset) -> list[str]:
    """List the keys that a study varies."""
    return [str(key) for key in study.skill.dims if key != "planet"]


def land_maps(fit: xr.Dataset, truth: xr.Dataset) -> np.ndarray:
    """Return the fitted and the true land fraction (2 × pixel). Land is all but ``ocean``.

    Maps that are not area fractions are scaled to sum to one in the average pixel.
    """
    maps = fit.abundance / fit.normalisation
    both = maps / maps.sum("component").mean(), truth.abundance_on_fit_grid
    return np.array([one.drop_sel(component="ocean").sum("component") for one in both])


def reached(study: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the fraction of each design's planets that reach each goal. No result is a miss."""
    if study.attrs.get("engine") == "analytic":
        return {AIMS[one.aim.item()]: one.mean("planet") for one in chances(study)}
    skill = json.loads(study.goal)["skill"]
    goals = {f"Map with skill ≥ {skill:g}": study.skill >= skill}
    goals |= {goal: study[name] == word for goal, (name, word) in FOUND.items() if name in study}
    return {goal: done.mean("planet") for goal, done in goals.items()}
