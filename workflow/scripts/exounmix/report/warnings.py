"""The warnings that open an entry's summary."""

import json
from collections.abc import Iterator

import xarray as xr

from exounmix.curves import light_in
from exounmix.evaluate.choice import (
    CURES,
    FAULTS,
    LEAST_AREA,
    MARKED_RISE,
    advice,
    may_be_mixed,
    on_bound,
    shows_latitude,
    soundest,
)
from exounmix.evaluate.wording import AVERAGE_CLOUD
from exounmix.extensions.diagnostics import Diagnostics
from exounmix.forward.cadence import median_cadence, turns_per_day
from exounmix.registry import declared, fit_by

POOR_FIT = 1.5  # χ² per measurement
FEW_PATCHES = 25  # the number of resolution elements below which coastlines are unconstrained
MUCH_UNSEEN = 0.1  # the fraction of the planet that is never seen
BLURRING = 1 / 16  # of a rotation: an exposure this long weakens the fourth harmonic by a tenth


def fit_warnings(
    fit: xr.Dataset,
    curve: xr.Dataset,
    sweep: xr.Dataset,
    measures: Diagnostics,
    weather: xr.Dataset | None,
) -> Iterator[str]:
    """Yield the warnings about a regularised fit, beginning with those that any method has."""
    yield from common_warnings(fit, curve, measures.chi_square)
    if pointer := advice(fit):
        yield pointer
    if uncertain := json.loads(curve.parameters).get("sd"):
        yield f"This method uses only the mean of {' and '.join(uncertain)}. Use posterior."
    if measures.chi_square <= POOR_FIT < (measures.stated_chi_square or 0):
        yield "The fluxes scatter by more than their stated uncertainties, on which the fit relies."
    if shows_latitude(fit) and measures.resolved < FEW_PATCHES:
        yield f"The data resolve only about {measures.resolved:.0f} patches, so coasts are guesses."
        if fit.attrs.get("weather") == "absent":
            yield "The noise could hide clouds, which would then be mapped as surface."
    # Clouds dominate the held-out residual, so under them it cannot tell the number of components.
    count, cloudy = fit.sizes["component"], fit.attrs.get("weather") == "present"
    if weather is not None and (shown := int(weather.get("components", count))) != count:
        yield f"The colours of the data suggest {shown} components, but this fit has {count}."
    elif (best := fewest_components(sweep)) not in (None, count) and not cloudy:
        yield f"{best} components predict the held-out data best, but this fit has {count}."
    if not declared(fit.method).gives_fractions:
        yield "This method's maps and spectra depend on its random start, and have no unit."
        return
    for area in fit.abundance.mean("pixel"):
        if area < LEAST_AREA:
            yield f"{area.component.item()} covers only {area:.1%}, so its spectrum is uncertain."
    if fit_by(fit.method, json.loads(fit.parameters)).allows_mixing:
        yield "The fit allows mixed pixels, so the true spectra may be more extreme than these."
    elif may_be_mixed(fit) and not cloudy:
        yield "Mixed pixels predict the data slightly better. The intervals allow for that."
    if on_bound(fit).any():
        yield "An albedo is at 0 or 1. There may be too many components, or a wrong flux scale."


def common_warnings(fit: xr.Dataset, curve: xr.Dataset, chi_square: float) -> Iterator[str]:
    """Yield the warnings that apply to every method, most severe first."""
    if fit.status in FAULTS:
        yield f"{FAULTS[fit.status]} {CURES[fit.status]}"
    if "caution" in fit.attrs:
        yield fit.caution
    if chi_square > POOR_FIT:
        yield (
            f"The fit leaves more than noise: χ² is {chi_square:.1f} per measurement. Check "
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
            "The view hardly moves in latitude, so the data do not constrain the latitude of any "
            "feature. Read composite.png, which is drawn by longitude."
        )
    if (unseen := 1 - float(fit.seen.mean())) > MUCH_UNSEEN:
        yield f"{unseen:.0%} of the planet is never seen, so the data do not constrain that part."
    if fit.attrs.get("weather") == "present":
        yield f"Clouds are detected. {AVERAGE_CLOUD}"


def _turns_between_instants(curve: xr.Dataset) -> float:
    """Return the rotations between rows if an observation gives no exposure time, or else 0."""
    recipe = json.loads(curve.parameters)
    if "light_curve" not in recipe or {"exposure_hours", "kernel"} & {*recipe, *curve.data_vars}:
        return 0.0
    light, orbit = light_in(curve), recipe.get("orbit", {})
    period = curve.get("spin_period_days", orbit.get("spin_period_days"))
    speed = turns_per_day(light.days, light.geometry) if period is None else 1 / float(period)
    return abs(speed) * median_cadence(light.days)


def components_sweep(sweep: xr.Dataset) -> xr.Dataset | None:
    """Return the sweep over the number of components, if several were cross-validated."""
    own = sweep.isel(point=sweep.parameter.values == "components")
    return own if own.sizes["point"] > 1 and "held_out_residual" in own else None


def fewest_components(sweep: xr.Dataset) -> int | None:
    """Return the fewest components whose held-out residual is close to the best sound fit's."""
    own = components_sweep(sweep)
    if own is None or set(own.status.values) <= set(FAULTS):
        return None
    residuals = soundest(own.held_out_residual, own.status.values)
    return int(own.value.values[residuals <= (1 + MARKED_RISE) * residuals.min()].min())
