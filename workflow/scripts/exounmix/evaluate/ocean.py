"""The test for ocean glint, which asks whether one surface glints more than the rest.

Only a difference between surfaces modulates the light curve as the planet rotates, so the
strength that they have in common is not measured.
"""

import numpy as np
import xarray as xr
from scipy.special import betaincinv

from exounmix.evaluate.uncertainty import ENDS, interval_of

LEAST_SIGNIFICANCE = 3  # σ
# Cloud that stays over one surface imitates glint in ways that the model misses. This systematic
# error of a strength was calibrated on simulated dry planets.
CLOUD_ERROR = 0.08
LEAST_STRENGTH = 0.35  # This is the strength of a water ocean under 65% of cloud.
# These are the results of the study `dry-earths`, which docs/accuracy.md describes.
FALSE_ALARMS, DRY_PLANETS = 0, 48


def glint_of(draws: xr.Dataset) -> xr.Dataset:
    """Measure each surface's glint, and decide whether an ocean is detected.

    A glint strength is degenerate with the map's contrast and the atmosphere's optical depth. The
    significance is therefore that of their product, the amplitude of the rotational modulation.

    Parameters
    ----------
    draws : xarray.Dataset
        ``share``, ``glint`` and ``blink``, each of shape (n_draws, n_components), with the draws
        along ``pooled``. A cloud-free ocean has a ``glint`` of 1.

    Returns
    -------
    xarray.Dataset
        ``glint`` with its interval, relative to the surface that glints least; ``glint_excess``
        over the rest of the planet, and its ``glint_significance`` in σ; the upper limit
        ``glint_limit``; and the attributes ``ocean`` and ``ocean_surface``.
    """
    light = draws.share * draws.glint
    others = (light.sum("component") - light) / (1 - draws.share).clip(min=np.finfo(float).eps)
    excess = draws.glint - others
    modulation = excess * draws.blink
    error = np.hypot(modulation.std("pooled"), CLOUD_ERROR * draws.blink.mean("pooled"))
    significance = (modulation.mean("pooled") / error).fillna(0)
    found = xr.Dataset(interval_of("glint", over_dullest(draws, significance)))
    common = draws.share >= np.minimum(1 / 4, draws.share.max("component"))
    limit = float(excess.where(common).max("component").clip(min=0).quantile(ENDS[1]))
    status, surface = "not_detected" if limit < 1 else "not_tested", significance.idxmax().item()
    strong = excess.sel(component=surface).mean() >= LEAST_STRENGTH
    status = "detected" if strong and significance.max() >= LEAST_SIGNIFICANCE else status
    found = found.assign(glint_excess=excess.mean("pooled"), glint_significance=significance)
    return found.assign(glint_limit=limit).assign_attrs(ocean=status, ocean_surface=str(surface))


def over_dullest(draws: xr.Dataset, significance: xr.DataArray) -> xr.DataArray:
    """Subtract from each draw's strengths that of the surface with the lowest significance."""
    return draws.glint - draws.glint.isel(component=significance.values.argmin(), drop=True)


def ocean_text(fit: xr.Dataset) -> str:
    """State the result of the glint test in a sentence or two."""
    sea, sigmas = fit.sel(component=fit.ocean_surface), fit.glint_significance.max().item()
    if "contradicted" in fit.attrs:
        return "Glint is not tested, because the data contradict the given orbit or spin."
    if fit.attrs.get("spin") == "not_found":
        return "Glint is not tested, because the spin axis is not known."
    weak = ", but too weak to tell from cloud" * (sigmas >= LEAST_SIGNIFICANCE)
    return {
        "detected": f"Glint is detected on {fit.ocean_surface}, with {sea.glint:.2f} "
        f"({sea.glint_low:.2f}–{sea.glint_high:.2f}) of a cloud-free ocean's strength. Its excess "
        f"over the rest of the planet has a significance of {sigmas:.1f}σ.",
        "not_detected": f"Glint is not detected ({sigmas:.1f}σ{weak}). No surface that covers a "
        f"quarter of the planet or more glints more than the rest by over {fit.glint_limit:.2f} of "
        f"a cloud-free ocean's strength ({ENDS[1]:.0%} upper limit).",
        "not_tested": f"Glint is not tested ({sigmas:.1f}σ): these data neither detect glint nor "
        "rule out a cloud-free ocean. The test needs a high S/N at crescent phases, at which "
        "coastlines rotate through the glint spot.",
    }[fit.ocean]


def false_alarm_text() -> str:
    """State the rule for a detection, and how often it was met on simulated dry planets."""
    most = betaincinv(FALSE_ALARMS + 1, DRY_PLANETS - FALSE_ALARMS, ENDS[1])  # Clopper–Pearson
    return (
        f"A detection needs an excess of {LEAST_SIGNIFICANCE}σ, with a strength of at least "
        f"{LEAST_STRENGTH}. Of {DRY_PLANETS} simulated cloudy planets without an ocean, "
        f"{FALSE_ALARMS} met that rule, so the false-alarm rate on such planets is below "
        f"{most:.0%} ({ENDS[1]:.0%} confidence)."
    )
