"""What a study's planets reached, and its keys in words."""

import json
from typing import Any

import numpy as np
import xarray as xr

from exounmix.registry import declared

WORDS = {
    "telescope.diameter_m": "Aperture",
    "telescope.inner_working_angle": "Inner working angle",
    "star.distance_pc": "Distance",
    "visits.count": "Visits",
    "visits.days": "Each visit",
    "times": "Exposures",
}
UNITS = {"m": "m", "pc": "pc", "days": "days", "hours": "h", "deg": "°", "bar": "bar", "k": "K"}
UNITS |= {"m_per_s": "m/s", "au": "au", "um": "µm", "suns": "Suns", "earths": "Earths"}
COSTS = "visits.count", "visits.days", "times", "telescope.diameter_m"  # of which less is better


def in_words(key: str) -> tuple[str, str]:
    """A key's name and its unit."""
    text = key.removeprefix("orbit.").replace(".", "_")
    end = next((end for end in UNITS if text.endswith(f"_{end}")), "")
    name = text.removesuffix(f"_{end}").replace("_", " ").capitalize()
    return WORDS.get(key, name), UNITS.get(end, "")


def value_text(key: str, value: Any) -> str:
    """With its unit."""
    if key == "method":
        return declared(value).label
    shown = f"{value:g}" if isinstance(value, int | float) else str(value)
    unit = in_words(key)[1]
    unit = unit.removesuffix("s") if value == 1 and unit.isalpha() else unit
    return f"{shown} {unit}".strip().replace(" °", "°")


def setting_text(settings: dict[str, Any]) -> str:
    """Such as 'aperture 8 m, distance 5 pc'."""
    return ", ".join(f"{in_words(k)[0].lower()} {value_text(k, v)}" for k, v in settings.items())


def varied(study: xr.Dataset) -> list[str]:
    """The keys."""
    return [str(key) for key in study.skill.dims if key != "planet"]


def land_maps(fit: xr.Dataset, truth: xr.Dataset) -> np.ndarray:
    """The share of all but the ocean in each pixel: as fitted, and then in truth.

    Maps that are not area fractions are scaled to sum to one in the average pixel.
    """
    maps = fit.abundance / fit.normalisation
    both = maps / maps.sum("component").mean(), truth.abundance_on_fit_grid
    return np.array([one.drop_sel(component="ocean").sum("component") for one in both])


def reached(study: xr.Dataset) -> dict[str, xr.DataArray]:
    """For each aim, the share of a cell's planets that reach it. One with no result has not."""
    skill = json.loads(study.goal)["skill"]
    aims = {f"A map with a skill of {skill:g}": study.skill >= skill}
    if "spin" in study:
        aims["The spin found"] = study.spin == "found"
    if "ocean" in study:
        aims["Glint detected"] = study.ocean == "detected"
    return {aim: done.mean("planet") for aim, done in aims.items()}
