"""A planned point: its settings once the choices before it are made, and its fit."""

import json
from typing import Any

import xarray as xr

from exounmix.declaration import Method
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.replicate import refit
from exounmix.fitting.run import FOLD_TOLERANCE as FOLD_TOLERANCE  # released here
from exounmix.fitting.run import run_fit
from exounmix.fitting.weather import weather_dataset
from exounmix.registry import declared


def method_at(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    chosen: xr.Dataset | None,
    weather: xr.Dataset | None,
) -> Method:
    """A planned fit's settings, completed by what was unknown when it was planned.

    That is the weight that the ``chosen`` fit has, or all of them for a replicate; the number of
    surfaces that was found with the ``weather``; and the number of an observation's bands.
    """
    method, adopted = declared(name), {} if chosen is None else json.loads(chosen.parameters)
    keys = [w.key for w in method.weights if "replicate" in settings]
    known = settings | {key: adopted[key] for key in keys or method.automatic_in(settings)}
    if weather is not None and known["components"] == "auto":
        known["components"] = int(weather.components)
    known["components"] = min(known["components"], curve.sizes["wavelength"])
    return method.of(known)


def fit_point(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None,
    checkpoints: Checkpoints,
) -> xr.Dataset:
    """``run_fit``, for a method's name and a dict of its settings. A replicate fits twice."""
    method = declared(name).of(settings)
    if method.replicate is None:
        return run_fit(method, curve, kernel, truth, checkpoints)
    weather = weather_dataset(curve, kernel) if method.models_weather else None
    fit = run_fit(method, curve, kernel, weather=weather)
    return refit(method, fit, curve, kernel, weather, checkpoints)
