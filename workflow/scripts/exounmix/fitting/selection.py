"""Choose among finished fits, and name the components of the one that is kept."""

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
    """Choose a fit from a sweep of the weight ``key``, given in order of rising λ.

    The method declares which residual decides. ``fits`` is read no further than the choice needs.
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
    """Return the best fit with its components named, and the scores of every random start.

    ``land`` is the Earth's land-cover map, for a light curve of the Earth.
    """

    def named(fit: xr.Dataset) -> xr.Dataset:
        if land is not None:
            return named_as_earth(fit, _land_fraction(fit, land))
        return named_by_truth(fit, truth) if truth is not None and "mrsa" in fit else numbered(fit)

    fits = list(fits)
    result = named(best_start(fits))
    if len(fits) == 1 or _cross_validated(fits):
        return result
    fits = [named(fit) for fit in fits]
    for name in ("mean_residual", "mrsa", "cpr", "land_correlation"):
        if name in result:
            result[f"start_{name}"] = "start", [float(fit[name]) for fit in fits]
    result["start_status"] = "start", [fit.status for fit in fits]
    return result.assign_coords(start=[json.loads(fit.parameters)["start_number"] for fit in fits])


def best_start(fits: list[xr.Dataset]) -> xr.Dataset:
    """Return the valid fit of least residual, or the choice that cross-validation makes."""
    if len(fits) == 1:
        fit = fits[0]
    elif _cross_validated(fits):
        fit = _presumed_or_rival(fits)
    else:
        fit = fits[int(np.argmin(_residuals(fits)))]
    if fit.status in FAULTS:
        log.warning(
            f"{fit.dataset}, {fit.method}: no fit is valid, so do not trust this result "
            f"({fit.status}). {FAULTS[fit.status]} {CURES[fit.status]}"
        )
    return fit


def named_by_truth(fit: xr.Dataset, truth: xr.Dataset) -> xr.Dataset:
    """Name each component after its true match, and record its normalisation (equations 51–54).

    ``normalisation`` is the mean of the true spectrum over that of the fitted one. The paper's
    normalised spectrum is ``spectrum`` times it, and its normalised map is ``abundance`` over it.
    """
    absolute = bool(fit.attrs.get("spectra_are_albedos"))
    order = match(fit.spectrum.values, truth.spectrum.values, absolute)
    matched = truth.spectrum.isel(component=np.argsort(order))
    return _named(fit, list(matched.component.values), matched.mean("wavelength").values)


def named_as_earth(fit: xr.Dataset, land: np.ndarray) -> xr.Dataset:
    """Name the Earth's components by rule, and only then compare them with the map ``land``."""
    arrays = (fit[name].values for name in ("wavelength", "lat", "abundance", "spectrum"))
    rule = name_under_weather if fit.attrs.get("weather") == "present" else name_earth_components
    return _correlated(_named(fit, rule(*arrays), 1.0), land)


def with_land_correlation(fit: xr.Dataset, land: xr.Dataset) -> xr.Dataset:
    """Add the correlation of a fit's named land components with the Earth's land-cover map."""
    return _correlated(fit, _land_fraction(fit, land))


def _land_fraction(fit: xr.Dataset, land: xr.Dataset) -> np.ndarray:
    """Return the fraction of each of the fit's pixels that is ice-free land."""
    from exounmix.forward.sphere import regrade  # healpy is slow to import
    from exounmix.forward.surfaces import ice_free_land

    return regrade(ice_free_land(land.classes.values)[None], nside_of(fit.sizes["pixel"]))[0]


def land_of(fit: xr.Dataset) -> xr.DataArray:
    """Sum the maps of the components that are named land."""
    maps = fit.abundance / fit.normalisation
    return maps[fit.component.str.startswith("land")].sum("component")


def _correlated(fit: xr.Dataset, land: np.ndarray) -> xr.Dataset:
    """Add the correlation between the sum of the land components and the map ``land``."""
    return fit.assign(land_correlation=correlation(land_of(fit).values, land))


def numbered(fit: xr.Dataset) -> xr.Dataset:
    """Number the components from the darkest, an order that does not depend on the start."""
    fit = fit.isel(component=np.argsort(fit.spectrum.mean("wavelength").values))
    return _named(fit, [f"component {k + 1}" for k in range(fit.sizes["component"])], 1.0)


def _named(fit: xr.Dataset, names: list[str], means: np.ndarray | float) -> xr.Dataset:
    """Attach the names, and the factors that would give the spectra these means."""
    found = fit.spectrum.mean("wavelength").values
    factor = np.ones(len(names)) if declared(fit.method).gives_fractions else means / found
    return fit.assign_coords(component=names).assign(normalisation=("component", factor))


def _settled(fits: list[xr.Dataset]) -> bool:
    """Tell whether the choice is final, whatever the fits at larger λ may be."""
    if not _cross_validated(fits) or all(fit.status in FAULTS for fit in fits):
        return False
    return first_minimum(_residuals(fits)) < len(fits) - 1


def _presumed_or_rival(fits: list[xr.Dataset]) -> xr.Dataset:
    """Keep the first fit, unless another predicts the held-out data markedly better."""
    residuals = _residuals(fits)
    rival = 1 + int(np.argmin(residuals[1:]))
    gain = float(np.clip(1 - residuals[rival] / residuals[0], -1, 1))
    return fits[rival if gain > MARKED_RISE else 0].assign(rival_gain=gain)


def _cross_validated(fits: list[xr.Dataset]) -> bool:
    """Tell whether the method of these fits chooses by cross-validation."""
    return declared(fits[0].method).chosen_by == "held_out_residual"


def _residuals(fits: list[xr.Dataset]) -> np.ndarray:
    """Return the residuals that decide among these fits."""
    name = "held_out_residual" if _cross_validated(fits) else "mean_residual"
    return soundest([float(fit[name]) for fit in fits], [fit.status for fit in fits])
