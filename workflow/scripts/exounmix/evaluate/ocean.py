"""The test for ocean glint, which asks whether the surfaces differ in their glint strength.

Only a difference between surfaces modulates the light curve as the planet rotates, so the
strength that they have in common is not measured.
"""

import numpy as np
import xarray as xr

from exounmix.evaluate.uncertainty import ENDS

LEAST_SIGNIFICANCE = 3  # σ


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
        ``glint`` with its interval, relative to the surface that glints least;
        ``glint_significance`` in σ; the upper limit ``glint_limit``; and the attributes ``ocean``
        and ``ocean_surface``.
    """
    light = draws.share * draws.glint
    others = (light.sum("component") - light) / (1 - draws.share).clip(min=np.finfo(float).eps)
    excess = draws.glint - others
    modulation = excess * draws.blink
    significance = (modulation.mean("pooled") / modulation.std("pooled")).fillna(0)
    strength = over_dullest(draws, significance)
    low, high = np.quantile(strength, ENDS, axis=0)
    common = draws.share >= np.minimum(1 / 4, draws.share.max("component"))
    limit = float(excess.where(common).max("component").clip(min=0).quantile(ENDS[1]))
    status = "not_detected" if limit < 1 else "not_tested"
    return xr.Dataset(
        {
            "glint": strength.mean("pooled"),
            "glint_low": ("component", low),
            "glint_high": ("component", high),
            "glint_significance": significance,
            "glint_limit": limit,
        },
        attrs={
            "ocean": "detected" if abs(significance).max() >= LEAST_SIGNIFICANCE else status,
            "ocean_surface": str(significance.idxmax().item()),
        },
    )


def over_dullest(draws: xr.Dataset, significance: xr.DataArray) -> xr.DataArray:
    """Subtract from each draw's strengths that of the surface with the lowest significance."""
    return draws.glint - draws.glint.isel(component=significance.values.argmin(), drop=True)


def ocean_text(fit: xr.Dataset) -> str:
    """State the result of the glint test in a sentence or two."""
    sea, sigmas = fit.sel(component=fit.ocean_surface), abs(fit.glint_significance).max().item()
    return {
        "detected": f"Glint is detected on {fit.ocean_surface}, with {sea.glint:.2f} "
        f"({sea.glint_low:.2f}–{sea.glint_high:.2f}) of a cloud-free ocean's strength. The most "
        f"significant difference between one surface and the rest is {sigmas:.1f}σ.",
        "not_detected": f"Glint is not detected ({sigmas:.1f}σ). No surface that covers a quarter "
        f"of the planet or more glints more than the rest by over {fit.glint_limit:.2f} of a "
        f"cloud-free ocean's strength ({ENDS[1]:.0%} upper limit).",
        "not_tested": "Glint is not tested: these data could not reveal even a cloud-free ocean. "
        "The test needs crescent phases, at which coastlines rotate through the glint spot.",
    }[fit.ocean]
