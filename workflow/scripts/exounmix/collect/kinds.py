"""The default method on each kind of planet: its scores, its intervals, its count of surfaces."""

import json

import xarray as xr

from exounmix.evaluate.choice import LEAST_SHARE
from exounmix.evaluate.uncertainty import holds


def collect(
    fits: list[xr.Dataset],
    presumed: list[xr.Dataset],
    truth: list[xr.Dataset],
    uncertainty: list[xr.Dataset],
    weather: list[xr.Dataset],
) -> xr.Dataset:
    """One entry along ``case`` for each fit. ``presumed`` are the fits with the presumed purity."""
    cases = []
    for fit, pure, known, intervals, found in zip(
        fits, presumed, truth, uncertainty, weather, strict=True
    ):
        recipe, inside = json.loads(known.parameters), holds(intervals, known).mean("component")
        seen = known.abundance_on_fit_grid.values[:, fit.seen.values == 1]
        width = intervals.spectrum_high - intervals.spectrum_low
        cases.append(
            fit[["mrsa", "cpr", "albedo_error"]]
            .assign({f"{name}_coverage": values for name, values in inside.items()})
            .assign(
                kind=_kind(recipe, known),
                noise=recipe["noise"],
                status=fit.status,
                fitted_as_mixed=int(fit.parameters != pure.parameters),
                cpr_as_pure=pure.cpr,
                width=width.median(),
                surfaces=known.sizes["component"],
                surfaces_found=found.components,
                countable=int(seen.mean(axis=1).min() >= LEAST_SHARE),
            )
        )
    data = xr.concat(cases, "case").assign_coords(case=[known.dataset for known in truth])
    origin = f"Simulated light curves of {len(cases)} planets, from bundled inputs"
    data.attrs = {"dataset": "robustness", "origin": origin, "level": uncertainty[0].level}
    return data


def _kind(recipe: dict, truth: xr.Dataset) -> str:
    if "clouds" in recipe:
        return "Cloudy"
    if "blur_deg" in recipe:
        return "Mixed"
    if truth.abundance_on_fit_grid.mean("fit_pixel").min() < LEAST_SHARE:
        return "A rare surface"
    return {2: "Two surfaces", 4: "Four surfaces"}.get(truth.sizes["component"], "Pure")
