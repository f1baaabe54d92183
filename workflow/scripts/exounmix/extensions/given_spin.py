"""Checking the orbit and the spin that the user gave against the light curve."""

import logging
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_in, with_light
from exounmix.extensions.spin_noise import noise_at
from exounmix.fitting.plausible import (
    MOST_TIMES,
    check_reflected,
    doubt_about_bands,
    doubt_about_orbit,
)
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin
from exounmix.placing import spin_text
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.nearby import better_spin
from exounmix.spin.space import Space

DEGREE = 7

log = logging.getLogger(__name__)


def checked(curve: xr.Dataset, orbit: dict[str, Any] | None) -> xr.Dataset:
    """The light curve, with a ``caution`` if the data contradict what is said of them."""
    check_reflected(curve)
    doubt = doubt_about_orbit(curve, orbit)
    if orbit and not doubt and "sought" not in curve.attrs:
        given = Spin(*(orbit[key] for key in Spin._fields))
        doubt = doubt_about(curve, given, orbit["orbital_period_days"])
    if caution := " ".join(filter(None, [doubt, doubt_about_bands(curve)])):
        log.warning(f"{curve.dataset}: {caution}")
        return curve.assign_attrs(caution=caution)
    return curve


def doubt_about(curve: xr.Dataset, given: Spin, year: float) -> str | None:
    """What to tell the user, if the light curve, placed with this spin, prefers another."""
    span, period = float(np.ptp(curve.time.values)), given.spin_period_days
    if span < period:
        return None
    used = np.sort(np.random.default_rng(0).permutation(curve.sizes["time"])[:MOST_TIMES])
    curve = curve.isel(time=used)
    curve = curve.isel(wavelength=curve.flux.notnull().any("time"))
    harmonics = Harmonics(light_in(curve).unturned(given), DEGREE)
    space = Space((period / 2, 2 * period), None, None, span, year)
    fitted = partial(noise_at, with_light(curve, harmonics.sky), harmonics, space)
    better = better_spin(*table_of(curve), harmonics, space, given, fitted)
    return better and preferring(better, given, year)


def preferring(better: Spin, given: Spin, year: float) -> str:
    """The warning, with its likely cause."""
    solar = bool(abs(abs(better.frequency - given.frequency) * year - 1) < 0.2)
    return (
        f"The data clearly prefer another spin, near {spin_text(better)}. "
        + "The period must be the sidereal day, not the solar one. " * solar
        + "Correct the orbit, or set those three keys to auto."
    )
