"""Check that a light curve could be a planet's reflected light, on the given orbit and scale."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.fitting.setup import table_of
from exounmix.forward.light import SPHERE, Light
from exounmix.placing import orbit_of

STEADY = 1e-5  # The least ratio of a band's scatter to its mean, and of its mean to its scatter.
NEGATIVE = 0.2  # The largest fraction of the fluxes that may be clearly below zero.
ALBEDOS = 0.002, 2.0  # The range of believable mean albedos.
CRESCENT = 0.1  # The light that an atmosphere and glint may add, as a fraction of full phase.
# Real phase curves are Lambert's times exp(slope × phase angle), from the Moon's to a hazy one.
SLOPES = -1.0, -0.5, 0.0, 0.5
MISFIT = 0.35  # Seasons change the flux by less than this fraction, so a larger misfit is suspect.
SIGNIFICANT = 25  # The improvement in χ² that another orbit must give.
MOST_TIMES = 2000  # A longer light curve is thinned for the checks.


def check_reflected(curve: xr.Dataset) -> None:
    """Raise ``InputError`` if no planet could give these fluxes."""
    flux, where = curve.flux.to_pandas(), curve.origin
    assert isinstance(flux, pd.DataFrame)
    alone = "This is not a planet's reflected light alone."
    if (flux.std() < STEADY * flux.mean()).all():
        raise InputError(
            f"{where}: the fluxes vary by only {(flux.std() / flux.mean()).max():.0e} of their "
            f"mean. {alone} Subtract the star's light."
        )
    steps = flux.apply(lambda band: band.dropna().diff().abs().rolling(15, 1, True).median())
    below = flux < -np.maximum(3 * steps, CRESCENT * flux.quantile(0.9).abs().to_numpy())
    zero_mean = (flux.mean() < STEADY * flux.std()).all()
    if zero_mean or below.sum(axis=None) > NEGATIVE * flux.count().sum():
        raise InputError(
            f"{where}: {(flux < 0).sum(axis=None) / flux.count().sum():.0%} of the fluxes are "
            f"negative, by more than noise explains. {alone} Put back the mean or the background "
            "that was taken off."
        )
    if "reference_pixels" not in curve.attrs or "kernel" in curve:
        return
    light, white = light_in(curve), curve.reference_pixels / SPHERE
    mean, extra = flux.mean(axis=None), CRESCENT * light.geometry.illumination
    least, most = (mean / (white * np.mean(light.uniform + added)) for added in (extra, 0))
    if least > ALBEDOS[1] or most < ALBEDOS[0]:
        raise InputError(
            f"{where}: its mean flux of {mean:.2g} would be an albedo of about "
            f"{most:.2g}, on the scale of flux_of_white_disc or radius_earths. Give "
            "flux_of_white_disc in the fluxes' own unit, as ppb if they are, or leave it out. "
            + (warning_about_bands(curve) or "")
        )


def warning_about_bands(curve: xr.Dataset) -> str | None:
    """Return a warning if each band seems to have been normalised separately."""
    flux = curve.flux
    for level in (flux.median("time"), flux.mean("time"), flux.max("time"), flux[0]):
        if any(np.allclose(level, unit, rtol=1e-3) for unit in (1, 100)):
            return (
                "Each band seems to have been divided by its own level. The spectra are then only "
                "relative to the planet's mean one, and their slopes are not the surfaces'. For "
                "true spectra, give the planet's flux over the star's."
            )
    return None


def warning_about_orbit(curve: xr.Dataset, orbit: dict[str, Any] | None) -> str | None:
    """Return a warning if one change to the orbit would explain the phase curve far better."""
    if "kernel" in curve:
        return None
    rows = np.arange(0, curve.sizes["time"], 1 + curve.sizes["time"] // MOST_TIMES)
    flux, weight = (table[rows] for table in table_of(curve))
    weight = weight / np.maximum(np.sum(weight * flux**2, axis=0), 1e-300) / flux.shape[1]
    light = light_in(curve).at(rows)

    def explained(models: np.ndarray) -> float:
        """Return the fraction of the summed squares that the best model explains, band by band."""
        overlaps = (models @ (weight * flux)).clip(0)
        return np.sum(overlaps**2 / np.maximum(models**2 @ weight, 1e-300), axis=1).max()

    flat, given = explained(np.ones((1, len(rows)))), explained(_phase_curves(light))
    rivals = [(explained(_phase_curves(one)), text) for one, text in _mistakes(orbit, light.days)]
    best, cause = max([(flat, ""), *rivals])
    gain = best - given
    if gain < MISFIT**2 * best or gain * len(rows) < SIGNIFICANT * (1 - best):
        return None
    if best - flat < MISFIT**2 * gain:
        constant = "may hold a constant, such as starlight, or be logarithms or magnitudes"
        alternative = cause.replace("It", "Or it", 1)
        cause = f"The fluxes hardly follow the phase, so they {constant}. {alternative}"
    return f"The mean phase curve contradicts the {'orbit' if orbit else 'given geometry'}. {cause}"


def _phase_curves(light: Light) -> np.ndarray:
    """Return the range of phase curves that real planets have, shape (n_slopes, n_times)."""
    return light.uniform * np.exp(np.outer(SLOPES, np.radians(light.geometry.phase_angle_deg)))


def _mistakes(keys: dict[str, Any] | None, days: np.ndarray) -> Iterator[tuple[Light, str]]:
    """Yield the geometry with one key of the orbit changed, and the message that suggests it."""
    if not keys:
        return
    orbit = orbit_of(keys)
    year, inclination = orbit.orbital_period_days, orbit.inclination_deg
    changes = [
        ("inclination_deg", value, "It is in degrees, not radians." * bool(inclination <= np.pi))
        for value in range(10, 91, 10)
    ] + [
        ("orbital_period_days", year * factor, "It is in days, not years." * (factor > 100))
        for factor in (365.25, 1 / 24, *np.geomspace(1 / 4, 4, 41).tolist())
    ]
    for key, value, remark in changes:
        text = f"It fits {key} near {value:.3g}, not {keys.get(key, inclination):g}. {remark}"
        yield Light(days, replace(orbit, **{key: value}).in_orbital_frame(days)), text.strip()
    for shift in np.arange(-11, 13) / 24 * year:
        text = (
            f"It fits an epoch about {shift:+.0f} days from the one given. The epoch is the time "
            "of fullest phase. If that is half an orbit, check that ω is the planet's own."
        )
        yield Light(days, orbit.in_orbital_frame(days - shift)), text
