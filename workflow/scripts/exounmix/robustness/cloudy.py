"""Gather and draw the scores on the cloudy planets, with and without the cloud model."""

import json

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.evaluate.metrics import correlation
from exounmix.evaluate.study import land_maps
from exounmix.plots.scores import SCORES, score_panel
from exounmix.registry import declared
from exounmix.robustness.collect import stacked


def collect(
    fits: list[xr.Dataset],
    white: list[xr.Dataset],
    truth: list[xr.Dataset],
    weather: list[xr.Dataset],
) -> xr.Dataset:
    """Return one entry along ``case`` for each truth. ``white`` are fits without a cloud model."""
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
    return stacked(cases, truth, "under simulated clouds")


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect``, with a colour for each phase brightening of the clouds."""
    figure = Figure(figsize=(10.5, 4))
    data = data.assign_coords(fit=data.fit.str.replace("weather: false", "No cloud\nmodel"))
    groups = [f"cloud {factor:g} × Lambertian at new phase" for factor in data.brightening.values]
    for number, (axes, name) in enumerate(zip(figure.subplots(1, 3), SCORES, strict=True)):
        score_panel(axes, number, data[name], np.array(groups))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
