"""Check the orbit and the spin that the user gave against the light curve."""

import json
import logging
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_in, with_light
from exounmix.extensions.orbit_errors import moved_orbit
from exounmix.extensions.spin_noise import noise_at
from exounmix.fitting.plausible import (
    MOST_TIMES,
    check_reflected,
    warning_about_bands,
    warning_about_orbit,
)
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin
from exounmix.placing import spin_text
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.nearby import better_spin
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.white_noise import band_groups, white_noise_log_evidence
from exounmix.store import as_stored

TRIAL_DEG = 10, 20  # The inclination and the orbital phase are moved by these angles, either way.

log = logging.getLogger(__name__)


def checked(curve: xr.Dataset, orbit: dict[str, Any] | None) -> xr.Dataset:
    """Return the light curve, with an attribute ``caution`` if it contradicts its description.

    If it is the geometry that it contradicts, the attribute ``contradicted`` is set too.
    """
    check_reflected(curve := as_stored(curve))
    warning = warning_about_orbit(curve, orbit)
    if orbit and not warning and "sought" not in curve.attrs:
        given = Spin(*(orbit[key] for key in Spin._fields))
        warning = spin_warning(curve, given, orbit["orbital_period_days"])
        warning = warning or orbit_warning(curve, given, orbit)
    if caution := " ".join(filter(None, [warning, warning_about_bands(curve)])):
        log.warning(f"{curve.dataset}: {caution}")
        curve = curve.assign_attrs(caution=caution)
    return curve.assign_attrs(contradicted=warning) if warning else curve


def spin_warning(curve: xr.Dataset, given: Spin, orbital_period: float) -> str | None:
    """Return a warning if the light curve clearly prefers another spin to the ``given`` one."""
    if np.ptp(curve.time.values) < given.spin_period_days:
        return None
    curve, space = _thinned(curve), _space_near(curve, given, orbital_period)
    harmonics = Harmonics(light_in(curve).to_orbital_frame(given), SEARCH.cloudy_degree)
    fit_noise = partial(noise_at, with_light(curve, harmonics.light), harmonics, space)
    better = better_spin(*table_of(curve), harmonics, space, given, fit_noise)
    return better and better_spin_warning(better, given, orbital_period)


def orbit_warning(curve: xr.Dataset, spin: Spin, keys: dict[str, Any]) -> str | None:
    """Return a warning if the rotational modulation prefers another inclination or epoch.

    The mean phase curve cannot show so small an error, because an atmosphere changes it in the same
    way. The trials are ranked with white noise, and the best must also win once cloud is fitted.
    """
    if np.ptp(curve.time.values) < spin.spin_period_days:
        return None
    curve, space = _thinned(curve), _space_near(curve, spin, keys["orbital_period_days"])
    light = light_in(curve)
    groups = band_groups(*table_of(curve), light.to_orbital_frame(spin))

    def harmonics(trial: tuple[str, float]) -> Harmonics:
        return Harmonics(moved_orbit(light, keys, *trial), SEARCH.cloudy_degree)

    def with_white_noise(trial: tuple[str, float]) -> float:
        return float(white_noise_log_evidence(groups, harmonics(trial).curves(spin)))

    def with_cloud(trial: tuple[str, float]) -> float:
        own = harmonics(trial)
        return noise_at(with_light(curve, own.light), own, space, spin).log_likelihood

    given, sds = ("inclination_deg", 0.0), json.loads(curve.parameters).get("sd", {})
    key, change = best = max(_trial_orbits(keys, sds), key=with_white_noise)
    # Cloud and haze can imitate a thinner crescent, but not brighter ground at crescent.
    face_on = key == "inclination_deg" and abs(keys[key] + change - 90) > abs(keys[key] - 90)
    least = SEARCH.fit_error if face_on else SEARCH.detection_gain
    if any(f(best) - f(given) < least for f in (with_white_noise, with_cloud)):
        return None
    size = f"{abs(change):.2g}{'°' if key == 'inclination_deg' else ' days'}"
    return (
        f"The rotational modulation contradicts the orbit. It prefers a value of orbit.{key} that "
        f"is {'higher' if change > 0 else 'lower'}, by roughly {size}. Correct that key, or give "
        "its full uncertainty as {mean: …, sd: …}."
    )


def _trial_orbits(keys: dict[str, Any], sds: dict[str, float]) -> Iterator[tuple[str, float]]:
    """Yield each key with the changes to try, which go beyond twice its standard deviation."""
    epoch = "time_of_periastron" if "time_of_periastron" in keys else "epoch"
    for key, unit in (("inclination_deg", 1), (epoch, keys["orbital_period_days"] / 360)):
        for sign, degrees in product((-1, 1), TRIAL_DEG):
            change = sign * (degrees * unit + 2 * sds.get(key, 0))
            if key == epoch or 0 <= keys[key] + change <= 180:
                yield key, change


def _thinned(curve: xr.Dataset) -> xr.Dataset:
    """Keep a random part of a long light curve, and the bands that are measured in it."""
    used = np.sort(np.random.default_rng(0).permutation(curve.sizes["time"])[:MOST_TIMES])
    curve = curve.isel(time=used)
    return curve.isel(wavelength=curve.flux.notnull().any("time"))


def _space_near(curve: xr.Dataset, given: Spin, orbital_period: float) -> Space:
    """Return the space of every axis, with periods within a factor of two of the given one."""
    span, period = float(np.ptp(curve.time.values)), given.spin_period_days
    return Space((period / 2, 2 * period), None, None, span, orbital_period)


def better_spin_warning(better: Spin, given: Spin, orbital_period: float) -> str:
    """Word that warning, and name its cause if the periods differ by one rotation per orbit."""
    solar = bool(abs(abs(better.frequency - given.frequency) * orbital_period - 1) < 0.2)
    return (
        f"The data clearly prefer another spin, near {spin_text(better)}. "
        + "The rotation period must be the sidereal one, not the solar one. " * solar
        + "Correct the orbit, or set those three keys to auto."
    )
