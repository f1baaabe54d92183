"""Choosing among finished fits, and naming the components of the one that is kept."""

import json
import logging
from collections.abc import Iterable

import numpy as np
import xarray as xr

from exounmix.evaluate.choice import (
    CURES,
    FAULTS,
    MARKED_RISE,
    before_marked_rise,
    first_minimum,
    soundest,
)
from exounmix.evaluate.metrics import correlation, match
from exounmix.evaluate.naming import name_earth_components, name_under_weather
from exounmix.limits import nside_of
from exounmix.registry import declared

log = logging.getLogger(__name__)


def choose_lambda(fits: Iterable[xr.Dataset], key: str) -> xr.Dataset:
    """From a sweep in rising λ, by the residual that the method declares.

    It takes no more of the fits than the choice needs.
    """
    offered, fits = fits, list[xr.Dataset]()
    for fit in offered:
        fits.append(fit)
        if _settled(fits):
            break
    rule = first_minimum if _cross_validated(fits) else before_marked_rise
    chosen = rule(_residuals(fits))
    fit = fits[chosen]
    message = f"{fit.dataset}, {fit.method}: chose {key} = {json.loads(fit.parameters)[key]:g}"
    if chosen == len(fits) - 1 and fit.status not in FAULTS:
        log.warning("%s, at the end of its sweep. A wider sweep may find a better one.", message)
    else:
        log.info(message)
    return fit.assign_attrs(chosen_weight=key)


def adopted(
    fits: Iterable[xr.Dataset], truth: xr.Dataset | None = None, land: xr.Dataset | None = None
) -> xr.Dataset:
    """The best start, with names for its components. ``land`` is the Earth's class map."""
    fit = best_start(list(fits))
    if land is not None:
        return named_as_earth(fit, _land_share(fit, land))
    return named_by_truth(fit, truth) if truth is not None and "mrsa" in fit else numbered(fit)


def best_start(fits: list[xr.Dataset]) -> xr.Dataset:
    """The sound start of least residual or, under cross-validation, the presumed fit or a rival."""
    if len(fits) == 1:
        fit = fits[0]
    elif _cross_validated(fits):
        fit = _presumed_or_rival(fits)
    else:
        fit = fits[int(np.argmin(_residuals(fits)))]
    if fit.status in FAULTS:
        log.warning(
            f"{fit.dataset}, {fit.method}: no fit is sound, so do not trust this result "
            f"({fit.status}). {FAULTS[fit.status]} {CURES[fit.status]}"
        )
    return fit


def named_by_truth(fit: xr.Dataset, truth: xr.Dataset) -> xr.Dataset:
    """Each component takes its true match's name, and is normalised to that spectrum's mean."""
    absolute = bool(fit.attrs.get("spectra_are_albedos"))
    order = match(fit.spectrum.values, truth.spectrum.values, absolute)
    matched = truth.spectrum.isel(component=np.argsort(order))
    return _named(fit, list(matched.component.values), matched.mean("wavelength").values)


def named_as_earth(fit: xr.Dataset, land: np.ndarray) -> xr.Dataset:
    """Named by rule. ``land`` is compared with the land components afterwards."""
    arrays = (fit[name].values for name in ("wavelength", "lat", "abundance", "spectrum"))
    rule = name_under_weather if fit.attrs.get("weather") == "present" else name_earth_components
    return _correlated(_named(fit, rule(*arrays), 1.0), land)


def with_land_correlation(fit: xr.Dataset, land: xr.Dataset) -> xr.Dataset:
    """For a fit whose components have names, against the Earth's class map."""
    return _correlated(fit, _land_share(fit, land))


def _land_share(fit: xr.Dataset, land: xr.Dataset) -> np.ndarray:
    from exounmix.forward.sphere import regrade  # healpy is slow to import
    from exounmix.forward.surfaces import ice_free_land

    return regrade(ice_free_land(land.classes.values)[None], nside_of(fit.sizes["pixel"]))[0]


def _correlated(fit: xr.Dataset, land: np.ndarray) -> xr.Dataset:
    maps = fit.abundance / fit.normalisation
    total = maps[fit.component.str.startswith("land")].sum("component").values
    return fit.assign(land_correlation=correlation(total, land))


def numbered(fit: xr.Dataset) -> xr.Dataset:
    """Components in order from the darkest, which does not depend on the start."""
    fit = fit.isel(component=np.argsort(fit.spectrum.mean("wavelength").values))
    return _named(fit, [f"component {k + 1}" for k in range(fit.sizes["component"])], 1.0)


def _named(fit: xr.Dataset, names: list[str], means: np.ndarray | float) -> xr.Dataset:
    found = fit.spectrum.mean("wavelength").values
    factor = np.ones(len(names)) if declared(fit.method).gives_fractions else means / found
    return fit.assign_coords(component=names).assign(normalisation=("component", factor))


def _settled(fits: list[xr.Dataset]) -> bool:
    """Whether no further fit of this sweep in rising λ could be chosen."""
    if not _cross_validated(fits) or all(fit.status in FAULTS for fit in fits):
        return False
    return first_minimum(_residuals(fits)) < len(fits) - 1


def _presumed_or_rival(fits: list[xr.Dataset]) -> xr.Dataset:
    """A rival to the first must predict markedly better. ``rival_gain`` is the best one's gain."""
    residuals = _residuals(fits)
    rival = 1 + int(np.argmin(residuals[1:]))
    gain = float(np.clip(1 - residuals[rival] / residuals[0], -1, 1))
    return fits[rival if gain > MARKED_RISE else 0].assign(rival_gain=gain)


def _cross_validated(fits: list[xr.Dataset]) -> bool:
    return declared(fits[0].method).chosen_by == "held_out_residual"


def _residuals(fits: list[xr.Dataset]) -> np.ndarray:
    name = "held_out_residual" if _cross_validated(fits) else "mean_residual"
    return soundest([float(fit[name]) for fit in fits], [fit.status for fit in fits])
