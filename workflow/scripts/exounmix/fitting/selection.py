"""Choosing among finished fits, and naming the components of the one that is kept."""

import json
import logging

import numpy as np
import xarray as xr

from exounmix.evaluate.choice import CURES, FAULTS, MARKED_RISE, before_marked_rise
from exounmix.evaluate.metrics import match
from exounmix.evaluate.naming import name_earth_components, name_under_weather
from exounmix.registry import declared

log = logging.getLogger(__name__)


def choose_lambda(fits: list[xr.Dataset], key: str) -> xr.Dataset:
    """From a sweep in rising λ, by the residual that the method declares."""
    # Under weather the map is so small a part of that residual that no λ raises it markedly.
    rise = 0 if fits[0].attrs.get("weather") == "present" else MARKED_RISE
    chosen = before_marked_rise(_residuals(fits, declared(fits[0].method).chosen_by), rise)
    fit = fits[chosen]
    message = f"{fit.dataset}, {fit.method}: chose {key} = {json.loads(fit.parameters)[key]:g}"
    if chosen == len(fits) - 1 and fit.status not in FAULTS:
        log.warning("%s, at the end of its sweep. A wider sweep may find a better one.", message)
    else:
        log.info(message)
    return fit.assign_attrs(chosen_weight=key)


def best_start(fits: list[xr.Dataset]) -> xr.Dataset:
    """The sound fit of least mean residual."""
    fit = fits[int(np.argmin(_residuals(fits, "mean_residual")))]
    if fit.status in FAULTS:
        log.warning(
            f"{fit.dataset}, {fit.method}: no fit is sound, so do not trust this result "
            f"({fit.status}). {FAULTS[fit.status]} {CURES[fit.status]}"
        )
    return fit


def named_by_truth(fit: xr.Dataset, truth: xr.Dataset) -> xr.Dataset:
    """Each component takes its true match's name, and is normalised to that spectrum's mean."""
    matched = truth.spectrum.isel(
        component=np.argsort(match(fit.spectrum.values, truth.spectrum.values))
    )
    return _named(fit, list(matched.component.values), matched.mean("wavelength").values)


def named_as_earth(fit: xr.Dataset, land: np.ndarray) -> xr.Dataset:
    """Named by rule. ``land`` is compared with the land components afterwards."""
    arrays = (fit[name].values for name in ("wavelength", "lat", "abundance", "spectrum"))
    rule = name_under_weather if fit.attrs.get("weather") == "present" else name_earth_components
    fit = _named(fit, rule(*arrays), 1.0)
    maps = fit.abundance / fit.normalisation
    total = maps[fit.component.str.startswith("land")].sum("component").values
    return fit.assign(land_correlation=np.corrcoef(total, land)[0, 1] if total.std() else 0.0)


def numbered(fit: xr.Dataset) -> xr.Dataset:
    """Components in order from the darkest, which does not depend on the start."""
    fit = fit.isel(component=np.argsort(fit.spectrum.mean("wavelength").values))
    return _named(fit, [f"component {k + 1}" for k in range(fit.sizes["component"])], 1.0)


def _named(fit: xr.Dataset, names: list[str], means: np.ndarray | float) -> xr.Dataset:
    found = fit.spectrum.mean("wavelength").values
    factor = np.ones(len(names)) if declared(fit.method).gives_fractions else means / found
    return fit.assign_coords(component=names).assign(normalisation=("component", factor))


def _residuals(fits: list[xr.Dataset], name: str) -> np.ndarray:
    """Faulty fits lose to any sound one."""
    residuals = np.array([float(fit[name]) for fit in fits])
    failed = np.array([fit.status in FAULTS for fit in fits])
    return residuals if failed.all() else np.where(failed, np.inf, residuals)
