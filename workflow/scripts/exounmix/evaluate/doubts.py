"""The reasons to distrust one result, in plain words."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from exounmix.evaluate.choice import CURES, FAULTS, MARKED_RISE, shows_latitude
from exounmix.fitting.diagnostics import Diagnostics
from exounmix.registry import declared

POOR_FIT = 1.5  # χ² for each cell
LEAST_SHARE = 0.05
FEW_PATCHES = 25
MUCH_UNSEEN = 0.1


def doubts(fit: xr.Dataset, sweep: xr.Dataset, measures: Diagnostics) -> Iterator[str]:
    """The gravest first."""
    if fit.status in FAULTS:
        yield f"{FAULTS[fit.status]} {CURES[fit.status]}"
    if "caution" in fit.attrs:
        yield fit.caution
    if measures.chi_square > POOR_FIT:
        yield (
            f"The fit leaves more than noise: χ² is {measures.chi_square:.1f} for each flux. Check "
            "the orbit and the spin, or try more components."
        )
    elif (measures.stated_chi_square or 0) > POOR_FIT:
        yield "The fluxes scatter by more than their stated uncertainties, which the fit believes."
    if not shows_latitude(fit):
        yield (
            "The view hardly moves in latitude, so the maps' latitudes are only smoothing. Read "
            "the composite, which is drawn by longitude."
        )
    elif measures.resolved < FEW_PATCHES:
        yield f"The data resolve only about {measures.resolved:.0f} patches. Coasts are guesses."
    if (unseen := 1 - float(fit.seen.mean())) > MUCH_UNSEEN:
        yield f"{unseen:.0%} of the planet is never seen, and its share of each surface is a guess."
    count = fit.sizes["component"]
    if (best := fewest_components(sweep)) not in (None, count):
        yield f"{best} components predict the data best, and this fit has {count}."
    if not declared(fit.method).gives_fractions:
        yield "This method's maps and spectra depend on its start, and have no absolute scale."
        return
    for share in fit.abundance.mean("pixel"):
        if share < LEAST_SHARE:
            yield f"{share.component.item()} covers only {share:.1%}, so its spectrum is unsure."
    on_bound = (fit.spectrum <= 1e-9 * fit.spectrum.max()) | (
        fit.spectra_are_albedos * fit.spectrum > 0.9999
    )
    if on_bound.any():
        yield "An albedo sits on a bound. There may be too many components, or a wrong flux scale."
    if fit.attrs.get("weather") == "present":
        yield "There is weather. Each spectrum is that of a surface under its average sky."


def fewest_components(sweep: xr.Dataset) -> int | None:
    """The fewest whose held-out residual is not markedly above the least, if they were swept."""
    own = sweep.isel(point=sweep.parameter.values == "components")
    if own.sizes["point"] < 2 or "held_out_residual" not in own:
        return None
    residuals = np.where(np.isin(own.status, list(FAULTS)), np.inf, own.held_out_residual)
    good = own.value.values[residuals <= (1 + MARKED_RISE) * residuals.min()]
    return (
        int(good.min())
        if np.isfinite(residuals.min())
        else json.loads(sweep.parameters)["components"]
    )
