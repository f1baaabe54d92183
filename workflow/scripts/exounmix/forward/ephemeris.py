"""Where the Sun and DSCOVR stand over the Earth.

DSCOVR circles the first Lagrange point 4.6–11.3° from the Sun. Its offsets from the Sun, along and
across the ecliptic, are each a constant, three harmonics of one period, and an annual term.
"""

from typing import Any

import erfa
import numpy as np
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation, get_sun
from astropy.time import Time
from astropy.utils import iers

from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, lat_lon, unit_vectors

YEAR_DAYS = 365.25
ZERO = np.datetime64("2016-01-01")
# Rows are the ecliptic's axes in equatorial J2000 coordinates.
TO_ECLIPTIC = erfa.ecm06(2451545.0, 0.0)

iers.conf.auto_download = False
iers.conf.auto_max_age = None


def days_of(dates: np.ndarray) -> np.ndarray:
    """Days since the start of 2016."""
    return (dates - ZERO) / np.timedelta64(1, "D")


def sun_distance_au(dates: np.ndarray) -> np.ndarray:
    """The Sun's distance from the Earth."""
    return get_sun(Time(dates)).distance.to_value("au")


def offsets_from_sun(dates: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Ecliptic latitude and longitude, less the Sun's, of geocentric J2000 positions (2 × time)."""
    difference = np.array(lat_lon(positions @ TO_ECLIPTIC.T)) - _sun_on_ecliptic(dates)
    return (difference + 180) % 360 - 180


def harmonics(dates: np.ndarray, period_days: float) -> np.ndarray:
    """The functions that an offset is a sum of (time × 9)."""
    days = days_of(dates)
    turns = np.outer(days, [1 / period_days, 2 / period_days, 3 / period_days, 1 / YEAR_DAYS])
    return np.column_stack(
        [np.ones(len(days)), np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)]
    )


def dscovr_sky(dates: np.ndarray, orbit: dict[str, Any]) -> Geometry:
    """The geometry in the ecliptic's frame, which owes nothing to the Earth's rotation."""
    first, last = map(np.datetime64, orbit["span"])
    if dates.min() < first or dates.max() > last:
        raise InputError(
            f"DSCOVR's position is known only from {first} to {last}, not from {dates.min()} to "
            f"{dates.max()}. Keep epic.first_date and epic.last_date within that span."
        )
    sun = _sun_on_ecliptic(dates)
    fits = orbit["across"], orbit["along"]
    offsets = [harmonics(dates, fit["period_days"]) @ fit["coefficients_deg"] for fit in fits]
    return Geometry(unit_vectors(*(sun + offsets)), unit_vectors(*sun), np.ones(len(dates)))


def dscovr_geometry(dates: np.ndarray, orbit: dict[str, Any]) -> Geometry:
    """The geometry at these UTC dates, from the coefficients of ``scripts/fit-dscovr-orbit``."""
    ecliptic = dscovr_sky(dates, orbit)
    directions = np.stack([ecliptic.observer, ecliptic.star]) @ TO_ECLIPTIC
    time = Time(dates)
    sky = GCRS(CartesianRepresentation(directions, xyz_axis=-1, unit="au"), obstime=time)
    observer, star = sky.transform_to(ITRS(obstime=time)).cartesian.get_xyz(-1).value
    return Geometry(observer, star, np.ones(len(dates)))


def _sun_on_ecliptic(dates: np.ndarray) -> np.ndarray:
    return np.array(lat_lon(get_sun(Time(dates)).cartesian.get_xyz(-1).value @ TO_ECLIPTIC.T))
