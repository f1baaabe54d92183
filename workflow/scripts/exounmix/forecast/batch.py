"""Forecast a batch of a study's planets, in one job."""

import json
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.errors import Unobservable
from exounmix.forecast.expected import expected
from exounmix.forecast.model import Ground, ground_of, model_of
from exounmix.plan.observing import curve_keys
from exounmix.plan.planets import Planets
from exounmix.plan.simulation import simulation_recipe
from exounmix.simulation.entry import PlanetFiles, read_planet

# A planet's files are read again only if one of these keys differs.
GROUND_KEYS = ["rotation_deg", "ice_caps_deg", "blur_deg", "classes", "fill", "spectra", "bands_um"]
GROUND_KEYS += ["true_nside", "land_cover_layer", "land_cover_ordering", "spectra_columns"]


def forecast_batch(batch: dict[str, Any], files: list[PlanetFiles]) -> xr.Dataset:
    """Forecast every star of a batch, in every design, for every planet, along ``run``.

    ``batch`` comes from ``plan.studies``, and ``files`` are those of each of its designs.
    """
    table = pd.DataFrame(_forecasts(batch, files)).rename_axis("run")
    return table.fillna({"reason": ""}).to_xarray()


def _forecasts(batch: dict[str, Any], files: list[PlanetFiles]) -> Iterator[dict[str, Any]]:
    """Yield each run's expected results, or the reason why it cannot be observed."""
    planets, known = Planets(**batch["planets"]), dict[str, tuple[Ground, dict]]()
    for star, (design, own) in product(batch["stars"], zip(batch["designs"], files, strict=True)):
        for entry in planets.entries(design, star):
            try:
                recipe = simulation_recipe(batch["name"], batch["paper"], entry)
                varies = recipe["seed"] * (own.cover == "random"), "atmosphere" in recipe
                key = json.dumps([own, varies, *map(recipe.get, GROUND_KEYS)])
                if key not in known:
                    read, maps, spectra, _ = read_planet(recipe, own)
                    curves = {name: read["telescope"][name] for name in curve_keys(recipe)}
                    known[key] = ground_of(maps, spectra, list(recipe["classes"])), curves
                ground, curves = known[key]
                if curves:
                    recipe["telescope"] = recipe["telescope"] | curves
                model = model_of(batch["name"], recipe, ground)
            except Unobservable as error:
                yield {"status": "unobservable", "reason": str(error).rpartition(": ")[2].strip()}
                continue
            found = expected(model, ground, "hide_spin" in recipe, batch["goal"]) | model.observed
            yield {"status": "forecast"} | {name: np.float32(one) for name, one in found.items()}
