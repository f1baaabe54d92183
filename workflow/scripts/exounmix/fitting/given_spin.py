"""Checking the orbit and the spin that the user gave against the light curve."""

import logging
from typing import Any

import xarray as xr

from exounmix.curves import light_in
from exounmix.fitting.plausible import check_reflected, doubt_about_bands, doubt_about_orbit
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin
from exounmix.placing import spin_text
from exounmix.spin.nearby import better_spin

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
    sky = light_in(curve).unturned(given)
    better = better_spin(*table_of(curve), sky, year, given)
    if better is None:
        return None
    solar = bool(abs(abs(better.frequency - given.frequency) * year - 1) < 0.2)
    return (
        f"The data clearly prefer another spin, near {spin_text(better)}. "
        + "The period must be the sidereal day, not the solar one. " * solar
        + "Correct the orbit, or set those three keys to auto."
    )
