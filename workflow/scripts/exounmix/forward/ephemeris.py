"""The directions of the Sun and of the DSCOVR spacecraft, as seen from the Earth.

DSCOVR orbits the first Lagrange point, 4.6–11.3° from the Sun. Its offsets from the Sun, along and
across the ecliptic, are each fitted by a constant, three harmonics of one period, and an annual
term.
"""

from typing import Any

import erfa
import numpy as np
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation, get_sun
from astropy.time import Time
from astropy.utils import iers

from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, lat_lon, unit_vectors

YEAR_DAYS = erfa.DJY  # The Julian year.
ZERO = np.datetime64("2016-01-01")
# Rows are the ecliptic's axes in equatorial J2000 coordinates.
TO_ECLIPTIC = erfa.ecm06(erfa.DJ00, 0.0)

iers.conf.auto_download = False
iers.conf.auto_max_age = None


def days_of(dates: np.ndarray) -> np.ndarray:
    """Convert dates to days since the start of 2016."""
    return (dates - ZERO) / np.timedelta64(1, "D")


def sun_distance_au(dates: np.ndarray) -> np.ndarray:
    """Return the Sun's distance from the Earth at these UTC dates."""
    return get_sun(Time(dates)).distance.to_value("au")


def offsets_from_sun(dates: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Return the ecliptic latitude and longitude of J2000 positions, minus those of the Sun.

    ``positions`` is geocentric, shape (n_times, 3). The result is in degrees, shape (2, n_times).
    """
    difference = np.array(lat_lon(positions @ TO_ECLIPTIC.T)) - _sun_on_ecliptic(dates)
    return (difference + 180) % 360 - 180


def harmonics(dates: np.ndarray, period_days: float) -> np.ndarray:
    """Return the basis functions of the fit to an offset, shape (n_times, 9)."""
    days = days_of(dates)
    turns = np.outer(days, [1 / period_days, 2 / period_days, 3 / period_days, 1 / YEAR_DAYS])
    return np.column_stack(
        [np.ones(len(days)), np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)]
    )


def dscovr_ecliptic(dates: np.ndarray, orbit: dict[str, Any]) -> Geometry:
    """Return DSCOVR's geometry in the ecliptic frame, which does not rotate with the Earth."""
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
    """Return DSCOVR's geometry in the Earth's rotating frame.

    Parameters
    ----------
    dates : ndarray of datetime64, shape (n_times,)
        UTC dates within the span of the fit.
    orbit : dict
        The coefficients that ``scripts/fit-dscovr-orbit`` writes.
    """
    ecliptic = dscovr_ecliptic(dates, orbit)
    directions = np.stack([ecliptic.observer, ecliptic.star]) @ TO_ECLIPTIC
    time = Time(dates)
    celestial = GCRS(CartesianRepresentation(directions, xyz_axis=-1, unit="au"), obstime=time)
    observer, star = celestial.transform_to(ITRS(obstime=time)).cartesian.get_xyz(-1).value
    return Geometry(observer, star, np.ones(len(dates)))


def _sun_on_ecliptic(dates: np.ndarray) -> np.ndarray:
    """Return the Sun's ecliptic latitude and longitude in degrees, shape (2, n_times)."""
    return np.array(lat_lon(get_sun(Time(dates)).cartesian.get_xyz(-1).value @ TO_ECLIPTIC.T))
