"""A planned point: its settings once the choices before it are made, and its fit."""

import json
from typing import Any

import xarray as xr

from exounmix.declaration import Method
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.run import run_fit
from exounmix.lazy import released
from exounmix.registry import declared, fit_by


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
    return fit_by(name, known)


def fit_at(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None = None,
    weather: xr.Dataset | None = None,
    chosen: xr.Dataset | None = None,
    checkpoints: Checkpoints | None = None,
) -> xr.Dataset:
    """The fit of a planned point."""
    method = method_at(name, settings, curve, chosen, weather)
    if checkpoints:
        checkpoints.depend_on(method.settings)
    return run_fit(method, curve, kernel, truth, checkpoints, weather)


__getattr__ = released(__name__, "fitting", "fit_point", "FOLD_TOLERANCE")
