"""Whether the surfaces glint unlike each other. Only that difference blinks."""

import numpy as np
import xarray as xr

from exounmix.evaluate.uncertainty import ENDS

LEAST_SIGNIFICANCE = 3


def glint_of(draws: xr.Dataset) -> xr.Dataset:
    """For draws along ``pooled``. A clear sea's strength is one, and the dullest surface's zero.

    A strength trades against its map's contrast and the air's depth. So the significance is that
    of the blink's size, which is their product.
    """
    light = draws.share * draws.glint
    others = (light.sum("component") - light) / (1 - draws.share).clip(min=np.finfo(float).eps)
    excess = draws.glint - others
    blink = excess * draws.blink
    significance = (blink.mean("pooled") / blink.std("pooled")).fillna(0)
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
    """Each draw's strengths, less that of the surface that most surely glints least."""
    return draws.glint - draws.glint.isel(component=significance.values.argmin(), drop=True)


def ocean_text(fit: xr.Dataset) -> str:
    """The answer, in a sentence or two."""
    sea, sigmas = fit.sel(component=fit.ocean_surface), abs(fit.glint_significance).max().item()
    return {
        "detected": f"Glint is detected on {fit.ocean_surface}, at {sigmas:.1f}σ, with "
        f"{sea.glint:.2f} ({sea.glint_low:.2f}–{sea.glint_high:.2f}) of a clear sea's strength.",
        "not_detected": f"Glint is not detected ({sigmas:.1f}σ). No surface that covers a quarter "
        f"of the planet outshines the rest by more than {fit.glint_limit:.2f} of a clear sea's "
        f"strength ({ENDS[1]:.0%} limit).",
        "not_tested": "Glint is not tested: these data could not show even a clear sea's. That "
        "takes thin crescents, with coasts that cross them.",
    }[fit.ocean]
