"""Each cloudy case's settings, the weather found, and the scores with and without modelling it."""

import json

import numpy as np
import xarray as xr

from exounmix.evaluate.metrics import correlation
from exounmix.evaluate.study import land_maps
from exounmix.registry import declared


def collect(
    fits: list[xr.Dataset],
    white: list[xr.Dataset],
    truth: list[xr.Dataset],
    weather: list[xr.Dataset],
) -> xr.Dataset:
    """``white`` are fits of the same light curves with ``weather: false``."""
    cases = []
    for known, plain, found in zip(truth, white, weather, strict=True):
        first, *others = (fit for fit in fits if fit.dataset == known.dataset)
        own = {declared(first.method).label: first, "weather: false": plain}
        own |= {declared(fit.method).label: fit for fit in others}
        recipe = json.loads(known.parameters)
        visits, memory = recipe["visits"], found.memory_days.to_series().get("clouds", np.nan)
        scores = [
            fit[["mrsa", "cpr"]].assign(land=correlation(*land_maps(fit, known)), status=fit.status)
            for fit in own.values()
        ]
        wheel = f", {visits['bands_at_once']} bands at once" if "bands_at_once" in visits else ""
        cases.append(
            xr.concat(scores, "fit")
            .assign_coords(fit=list(own))
            .assign({key: recipe["clouds"][key] for key in ("cover", "memory_days", "brightening")})
            .assign(
                visits=f"{visits['count']} × {visits['days']:g} d{wheel}",
                never_seen=1 - float(first.seen.mean()),
                memory_found=memory,
                albedo_error=first.albedo_error,
            )
        )
    data = xr.concat(cases, "case").assign_coords(case=[known.dataset for known in truth])
    origin = f"Simulated light curves of {len(cases)} planets, under simulated clouds"
    data.attrs = {"dataset": "robustness", "origin": origin}
    return data
