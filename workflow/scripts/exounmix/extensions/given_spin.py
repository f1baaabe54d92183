"""Check the orbit and the spin that the user gave against the light curve."""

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

log = logging.getLogger(__name__)


def checked(curve: xr.Dataset, orbit: dict[str, Any] | None) -> xr.Dataset:
    """Return the light curve, with an attribute ``caution`` if it contradicts its description."""
    check_reflected(curve)
    warning = warning_about_orbit(curve, orbit)
    if orbit and not warning and "sought" not in curve.attrs:
        given = Spin(*(orbit[key] for key in Spin._fields))
        warning = spin_warning(curve, given, orbit["orbital_period_days"])
    if caution := " ".join(filter(None, [warning, warning_about_bands(curve)])):
        log.warning(f"{curve.dataset}: {caution}")
        return curve.assign_attrs(caution=caution)
    return curve


def spin_warning(curve: xr.Dataset, given: Spin, orbital_period: float) -> str | None:
    """Return a warning if the light curve clearly prefers another spin to the ``given`` one."""
    span, period = float(np.ptp(curve.time.values)), given.spin_period_days
    if span < period:
        return None
    used = np.sort(np.random.default_rng(0).permutation(curve.sizes["time"])[:MOST_TIMES])
    curve = curve.isel(time=used)
    curve = curve.isel(wavelength=curve.flux.notnull().any("time"))
    harmonics = Harmonics(light_in(curve).to_orbital_frame(given), SEARCH.cloudy_degree)
    space = Space((period / 2, 2 * period), None, None, span, orbital_period)
    fit_noise = partial(noise_at, with_light(curve, harmonics.light), harmonics, space)
    better = better_spin(*table_of(curve), harmonics, space, given, fit_noise)
    return better and better_spin_warning(better, given, orbital_period)


def better_spin_warning(better: Spin, given: Spin, orbital_period: float) -> str:
    """Word that warning, and name its cause if the periods differ by one rotation per orbit."""
    solar = bool(abs(abs(better.frequency - given.frequency) * orbital_period - 1) < 0.2)
    return (
        f"The data clearly prefer another spin, near {spin_text(better)}. "
        + "The rotation period must be the sidereal one, not the solar one. " * solar
        + "Correct the orbit, or set those three keys to auto."
    )
