"""Gather every method's scores on the clear planets, and the coverage of the intervals."""

import json

import xarray as xr

from exounmix.evaluate.uncertainty import within
from exounmix.registry import declared


def collect(
    fits: list[xr.Dataset], truth: list[xr.Dataset], uncertainty: list[xr.Dataset]
) -> xr.Dataset:
    """Return one entry along ``case`` for each truth."""
    cases = []
    for known, intervals in zip(truth, uncertainty, strict=True):
        own = {fit.method: fit for fit in fits if fit.dataset == known.dataset}
        (refitted,) = (fit for fit in own.values() if declared(fit.method).gives_fractions)
        recipe = json.loads(known.parameters)
        scores = [fit[["mrsa", "cpr"]].assign(status=fit.status) for fit in own.values()]
        true_maps = known.abundance_on_fit_grid.rename(fit_pixel="pixel")
        error = abs(refitted.abundance - true_maps)
        # The margin of 0.01 keeps rounding from deciding where all refits find a pure pixel.
        held = (error <= 2 * intervals.abundance_spread + 0.01).where(intervals.seen == 1)
        inside = within(intervals, "spectrum", known.spectrum)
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
    return stacked(cases, truth, "from bundled inputs", level=uncertainty[0].level)


def stacked(
    cases: list[xr.Dataset], truth: list[xr.Dataset], note: str, **attrs: float
) -> xr.Dataset:
    """Join the cases along ``case``, and label them as simulated."""
    data = xr.concat(cases, "case", join="outer").assign_coords(case=[t.dataset for t in truth])
    origin = f"Simulated light curves of {len(cases)} planets, {note}"
    data.attrs = {"dataset": "robustness", "origin": origin, **attrs}
    return data


def _geography(recipe: dict) -> str:
    """Name the kind of land cover that a case was simulated with."""
    if recipe["land_cover"] == "random":
        return "random continents"
    return "rotated Earth" if any(recipe["rotation_deg"]) else "Earth"
