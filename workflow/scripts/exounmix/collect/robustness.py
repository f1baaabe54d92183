"""Every method's scores on every case, and how often the intervals hold the truth."""

import json

import xarray as xr

from exounmix.registry import declared


def collect(
    fits: list[xr.Dataset], truth: list[xr.Dataset], uncertainty: list[xr.Dataset]
) -> xr.Dataset:
    """One entry along ``case`` for each truth."""
    cases = []
    for known, intervals in zip(truth, uncertainty, strict=True):
        own = {fit.method: fit for fit in fits if fit.dataset == known.dataset}
        (refitted,) = (fit for fit in own.values() if declared(fit.method).gives_fractions)
        recipe = json.loads(known.parameters)
        scores = [fit[["mrsa", "cpr"]].assign(status=fit.status) for fit in own.values()]
        true_maps = known.abundance_on_fit_grid.rename(fit_pixel="pixel")
        error = abs(refitted.abundance - true_maps)
        # Rounding must not decide it where every refit agrees that a pixel is pure.
        held = (error <= 2 * intervals.abundance_spread + 0.01).where(intervals.seen == 1)
        inside = (intervals.spectrum_low <= known.spectrum) & (
            known.spectrum <= intervals.spectrum_high
        )
        cases.append(
            xr.concat(scores, "method")
            .assign_coords(method=list(own))
            .assign(
                geography=_geography(recipe),
                noise=recipe["noise"],
                inclination_deg=recipe["orbit"]["inclination_deg"],
                obliquity_deg=recipe["orbit"]["obliquity_deg"],
                albedo_error=refitted.albedo_error,
                spectrum_coverage=inside.mean("wavelength").sortby("component"),
                weather_found=refitted.attrs.get("weather") == "present",
                map_coverage=float(held.mean()),
                l1tsv_mrsa=own["l1tsv"].history_mrsa,
            )
        )
    data = xr.concat(cases, "case", join="outer").assign_coords(case=[t.dataset for t in truth])
    data.attrs = {
        "dataset": "robustness",
        "origin": f"Simulated light curves of {len(cases)} planets, from bundled inputs",
        "level": uncertainty[0].level,
    }
    return data


def _geography(recipe: dict) -> str:
    if recipe["land_cover"] == "random":
        return "random continents"
    return "rotated Earth" if any(recipe["rotation_deg"]) else "Earth"
