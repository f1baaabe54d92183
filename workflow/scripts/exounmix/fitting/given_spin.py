"""Checking a spin that the user gave against the light curve."""

import logging
from typing import Any

import xarray as xr

from exounmix.curves import light_in
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin
from exounmix.placing import spin_text
from exounmix.spin.nearby import better_spin

log = logging.getLogger(__name__)


def checked(curve: xr.Dataset, orbit: dict[str, Any] | None) -> xr.Dataset:
    """The light curve, with a ``caution`` if the data contradict its orbit's spin."""
    if not orbit or "sought" in curve.attrs:
        return curve
    given = Spin(*(orbit[key] for key in Spin._fields))
    if doubt := doubt_about(curve, given, orbit["orbital_period_days"]):
        log.warning(f"{curve.dataset}: {doubt}")
        return curve.assign_attrs(caution=doubt)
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
