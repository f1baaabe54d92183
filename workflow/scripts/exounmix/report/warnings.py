"""The reasons to distrust one result, in plain words."""

import json
from collections.abc import Iterator

import xarray as xr

from exounmix.curves import light_in
from exounmix.evaluate.choice import (
    CURES,
    FAULTS,
    LEAST_SHARE,
    MARKED_RISE,
    advice,
    may_be_mixed,
    on_bound,
    shows_latitude,
    soundest,
)
from exounmix.extensions.diagnostics import Diagnostics
from exounmix.forward.cadence import turns_per_day, usual_gap
from exounmix.registry import declared, fit_by

POOR_FIT = 1.5  # χ² for each cell
FEW_PATCHES = 25
MUCH_UNSEEN = 0.1
BLURRING = 1 / 16  # of a rotation: an exposure this long takes a tenth from the fourth harmonic


def doubts(
    fit: xr.Dataset,
    curve: xr.Dataset,
    sweep: xr.Dataset,
    measures: Diagnostics,
    weather: xr.Dataset | None,
) -> Iterator[str]:
    """The gravest first."""
    yield from data_doubts(fit, curve, measures.chi_square)
    if pointer := advice(fit):
        yield pointer
    if measures.chi_square <= POOR_FIT < (measures.stated_chi_square or 0):
        yield "The fluxes scatter by more than their stated uncertainties, which the fit believes."
    if shows_latitude(fit) and measures.resolved < FEW_PATCHES:
        hidden = " Such data could hide weather too, which would then be mapped as ground."
        yield (
            f"The data resolve only about {measures.resolved:.0f} patches. Coasts are guesses."
            + hidden * (fit.attrs.get("weather") == "absent")
        )
    if (unseen := 1 - float(fit.seen.mean())) > MUCH_UNSEEN:
        yield f"{unseen:.0%} of the planet is never seen, and its share of each surface is a guess."
    # Weather is so much of the held-out residual that it hardly tells the number of components.
    count, cloudy = fit.sizes["component"], fit.attrs.get("weather") == "present"
    if weather is not None and (shown := int(weather.get("components", count))) != count:
        yield f"The map's colours suggest {shown} components, and this fit has {count}."
    elif (best := fewest_components(sweep)) not in (None, count) and not cloudy:
        yield f"{best} components predict the data best, and this fit has {count}."
    if not declared(fit.method).gives_fractions:
        yield "This method's maps and spectra depend on its start, and have no absolute scale."
        return
    for share in fit.abundance.mean("pixel"):
        if share < LEAST_SHARE:
            yield f"{share.component.item()} covers only {share:.1%}, so its spectrum is unsure."
    if fit_by(fit.method, json.loads(fit.parameters)).allows_mixing:
        yield "The planet is fitted as mixed. The true spectra may be more extreme than any patch."
    elif may_be_mixed(fit) and not cloudy:
        yield "A mixed planet predicts the data slightly better. The intervals allow for that."
    if on_bound(fit).any():
        yield "An albedo sits on a bound. There may be too many components, or a wrong flux scale."
    if cloudy:
        yield "There is weather. Each spectrum is that of a surface under its average sky."


def data_doubts(fit: xr.Dataset, curve: xr.Dataset, chi_square: float) -> Iterator[str]:
    """Those that any method may have."""
    if fit.status in FAULTS:
        yield f"{FAULTS[fit.status]} {CURES[fit.status]}"
    if "caution" in fit.attrs:
        yield fit.caution
    if chi_square > POOR_FIT:
        yield (
            f"The fit leaves more than noise: χ² is {chi_square:.1f} for each flux. Check "
            "the orbit and the spin, or try more components."
        )
    if (turns := _turns_between_instants(curve)) > BLURRING:
        yield (
            f"No exposure length is given, so the rows were taken as instants, yet they are "
            f"{turns:.2g} of a rotation apart. Exposures that long would blur the maps and bias "
            "the spectra. Give exposure_hours, which may be 0."
        )
    if not shows_latitude(fit):
        yield (
            "The view hardly moves in latitude, so the maps' latitudes are only smoothing. Read "
            "the composite, which is drawn by longitude."
        )


def _turns_between_instants(curve: xr.Dataset) -> float:
    """From one row to the next, if an observation says nothing of its exposures; or else zero."""
    recipe = json.loads(curve.parameters)
    if "light_curve" not in recipe or {"exposure_hours", "kernel"} & {*recipe, *curve.data_vars}:
        return 0.0
    light, day = (
        light_in(curve),
        curve.get("spin_period_days", recipe.get("orbit", {}).get("spin_period_days")),
    )
    speed = turns_per_day(light.days, light.geometry) if day is None else 1 / float(day)
    return abs(speed) * usual_gap(light.days)


def components_sweep(sweep: xr.Dataset) -> xr.Dataset | None:
    """Its points, if several numbers were tested on times held out."""
    own = sweep.isel(point=sweep.parameter.values == "components")
    return own if own.sizes["point"] > 1 and "held_out_residual" in own else None


def fewest_components(sweep: xr.Dataset) -> int | None:
    """The fewest whose held-out residual is not markedly above the least of the sound fits."""
    own = components_sweep(sweep)
    if own is None or set(own.status.values) <= set(FAULTS):
        return None
    residuals = soundest(own.held_out_residual, own.status.values)
    return int(own.value.values[residuals <= (1 + MARKED_RISE) * residuals.min()].min())
