"""One run of a study: simulating a planet, fitting it and scoring the fit, all in memory."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from exounmix.errors import Unobservable
from exounmix.evaluate.composition import difference_coverage
from exounmix.evaluate.metrics import correlation, skill
from exounmix.evaluate.study import land_maps
from exounmix.evaluate.uncertainty import holds
from exounmix.forward.sphere import regrade
from exounmix.plan.datasets import Dataset
from exounmix.plan.stages import LIBRARY, Stages
from exounmix.registry import POSTERIOR
from exounmix.store import as_stored
from exounmix.walk import walk

SCORES = "skill", "cpr", "mrsa", "albedo_error", "r_hat", "ess", "ess_tail", "glint_limit"
NSIDE = 16  # of the maps that are kept


def scored_run(
    dataset: Dataset,
    factoring: dict[str, Any],
    simulate: Callable[[], tuple[xr.Dataset, xr.Dataset]],
) -> xr.Dataset:
    """Return one planet's scores, or a status and a reason if it could not be mapped."""
    try:
        curve, truth = map(as_stored, simulate())
    except Unobservable as error:
        return xr.Dataset({"status": "unobservable", "reason": str(error).partition(": ")[2]})
    stages = Stages(dataset, factoring, dataset.seeks_spin, True)
    made = {stages.measured().path: curve, stages.simulated().path: truth, LIBRARY: xr.Dataset()}
    found = xr.Dataset({"observed_days": curve.get("exposure_hours", xr.DataArray(0)).sum() / 24})
    if "telescope_days" in curve.attrs:
        found["telescope_days"] = curve.telescope_days
    if "flux_error" in curve:
        found["signal_to_noise"] = (curve.flux / curve.flux_error).median()
    if dataset.seeks_spin:
        spin, truth = (walk(step, made) for step in (stages.spin(), stages.truth()))
        found = found.assign(_spin_scores(spin, truth))
        enough = spin.rotation == "found" and dataset.method == POSTERIOR
        if spin.status == "not_found" and not enough:
            return found.assign(status="no_spin", reason=spin.reason)
    return found.assign(_scores(walk(stages.fit(dataset.method), made), truth))


def _spin_scores(spin: xr.Dataset, truth: xr.Dataset) -> dict[str, Any]:
    """Score the rotation period and the spin axis, as far as each is reported."""
    period, (low, high) = truth.spin_period_days.item(), spin.rotation_period_days_interval.values
    found = {"spin": spin.status, "rotation": spin.rotation}
    found["rotation_gain"] = float(spin.log_likelihood_gain / spin.tempering)
    if spin.rotation != "not_found":
        found["rotation_error"] = spin.rotation_period_days.item() / period - 1
        found["rotation_held"] = float(low <= period <= high)
    if spin.status != "not_found":
        found |= {name: truth[name].item() for name in ("axis_error_deg", "axis_in_region")}
        found["axis_radius_deg"] = float(spin.peak_radius_deg[0])
        found["day_error_s"] = 86400 * abs(spin.spin_period_days.item() - period)
    return found


def _scores(fit: xr.Dataset, truth: xr.Dataset) -> dict[str, Any]:
    """Score a fit against its truth, and keep small copies of both maps."""
    found: dict[str, Any] = {name: float(fit[name]) for name in SCORES if name in fit}
    found["status"] = fit.status
    if "ocean" in fit.attrs:
        found |= {name: fit.attrs[name] for name in ("ocean", "ocean_surface", "red_edge")}
        found["draws"] = json.loads(fit.parameters)["draws"]
        found["red_edge_probability"] = float(np.max(fit.get("red_edge_probability", np.nan)))
        found["glint_significance"] = float(fit.glint_significance.max())
        found["glint_excess"] = float(fit.glint_excess.sel(component=fit.ocean_surface))
    if fit.status == "featureless":  # Its maps are the prior's, so it counts as no map.
        return {name: value for name, value in found.items() if name not in ("skill", "cpr")}
    if fit.sizes["component"] != truth.sizes["component"]:
        return found | {"reason": "The fit and the planet differ in their number of surfaces."}
    fit, known = fit.sel(component=truth.component), truth.spectrum
    if fit.spectra_are_albedos:
        error = np.sqrt(((fit.spectrum - known) ** 2).mean())
        found["spectrum_error"] = float(error / known.mean())
    if "spectrum_low" in fit:
        found |= {f"{name}_held": float(v.mean()) for name, v in holds(fit, truth).items()}
    if "difference_shape" in fit:
        found["difference_held"] = difference_coverage(fit, truth)
    if "ocean" in truth.component:
        land, true_land = land_maps(fit, truth)[:, fit.seen.values == 1]
        found["land_skill"] = skill(land[None], true_land[None])
        found["land_correlation"] = correlation(land, true_land)
    maps = {"map": fit.abundance / fit.normalisation, "true_map": truth.abundance}
    for name, values in maps.items():
        percent = 100 * regrade(values.values.clip(0) / values.values.max().clip(1), NSIDE)
        found[name] = ("component", "pixel"), percent.round().astype("u1")
    found["seen"] = "pixel", (regrade(fit.seen.values[None], NSIDE)[0] > 0).astype("u1")
    return found | {"component": truth.component.values}
