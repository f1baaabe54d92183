"""The viewing geometry: from an orbit and a spin to the sub-stellar and sub-observer points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Geometry:
    """The directions of the observer and the star: e_O and e_S of Kuwata et al. (2022), equation 1.

    Parameters
    ----------
    observer, star : ndarray, shape (n_times, 3)
        Unit vectors from the planet's centre, usually in its rotating frame.
    illumination : ndarray, shape (n_times,)
        (a / r)², the stellar flux relative to that at the semi-major axis.
    """

    observer: np.ndarray
    star: np.ndarray
    illumination: np.ndarray

    def turned(self, frames: np.ndarray) -> "Geometry":
        """Transform each time's vectors by its matrix in ``frames``, shape (n_times, 3, 3)."""
        observer, star = (np.matvec(frames, vectors) for vectors in (self.observer, self.star))
        return Geometry(observer, star, self.illumination)

    @cached_property
    def phase_angle_deg(self) -> np.ndarray:
        """The star–planet–observer angle, which is 0 at full phase."""
        return np.degrees(np.arccos(np.clip(np.sum(self.observer * self.star, axis=1), -1, 1)))


class Spin(NamedTuple):
    """A planet's sidereal rotation period, obliquity and equinox phase, as ``Orbit`` has them.

    In the orbital frame, z is the orbit's pole and x points to the star at orbital phase zero.
    """

    spin_period_days: float
    obliquity_deg: float
    equinox_phase_deg: float

    @classmethod
    def about(cls, axis: np.ndarray, period_days: float) -> "Spin":
        """Return the spin whose north pole is this vector of the orbital frame."""
        lat, lon = lat_lon(axis)
        return cls(float(period_days), float(90 - lat), float((lon - 90) % 360))

    @property
    def axis(self) -> np.ndarray:
        """The north pole, as a unit vector in the orbital frame."""
        return unit_vectors(90 - self.obliquity_deg, self.equinox_phase_deg + 90)

    @property
    def frequency(self) -> float:
        """The number of rotations in a day."""
        return 1 / self.spin_period_days

    def frames(self, days: np.ndarray) -> np.ndarray:
        """Return the rotations from the orbital frame to the planet's, shape (n_times, 3, 3)."""
        orbit = Orbit(obliquity_deg=self.obliquity_deg, spin_period_days=self.spin_period_days)
        from_equinox = unit_vectors([0, 0, 90], np.array([0, 90, 0]) - self.equinox_phase_deg)
        columns = [orbit._to_planet(np.tile(row, (len(days), 1)), days) for row in from_equinox]
        return np.stack(columns, axis=2)


@dataclass(frozen=True)
class Orbit:
    """A Keplerian orbit and the planet's spin. The orbital and spin phases are zero at time zero.

    The defaults are those of the cloudless Earth in Kuwata et al. (2022), section 4.1.

    Parameters
    ----------
    inclination_deg : float
        The orbital inclination i, which is 0 for a face-on orbit.
    obliquity_deg : float
        The obliquity ζ.
    equinox_phase_deg : float
        Θ_eq, the orbital phase of the northern spring equinox. Phase zero is the fullest phase.
    orbital_period_days, spin_period_days : float
        The orbital period and the sidereal rotation period.
    eccentricity : float
        The paper's orbit is circular.
    periastron_phase_deg : float
        The orbital phase of periastron.
    """

    inclination_deg: float = 45.0
    obliquity_deg: float = 23.4
    equinox_phase_deg: float = 90.0
    orbital_period_days: float = 365.242190402
    spin_period_days: float = 23.9344699 / 24
    eccentricity: float = 0.0
    periastron_phase_deg: float = 0.0

    @property
    def days_since_periastron(self) -> float:
        """The time since the nearest periastron at time zero, which may be negative."""
        return self._mean_anomaly_at_zero / (2 * np.pi) * self.orbital_period_days

    @property
    def equinox_day(self) -> float:
        """The time of a northern spring equinox."""
        phase = self.periastron_phase_deg - self.equinox_phase_deg
        from_equinox = replace(self, periastron_phase_deg=phase)
        return from_equinox.days_since_periastron - self.days_since_periastron

    @property
    def spin(self) -> Spin:
        """The rotation period, the obliquity and the equinox phase."""
        return Spin(self.spin_period_days, self.obliquity_deg, self.equinox_phase_deg)

    @property
    def _mean_anomaly_at_zero(self) -> float:
        e, periastron = self.eccentricity, np.radians(self.periastron_phase_deg)
        eccentric = np.arctan2(-np.sqrt(1 - e**2) * np.sin(periastron), e + np.cos(periastron))
        return eccentric - e * np.sin(eccentric)

    def geometry(self, days: np.ndarray) -> Geometry:
        """Return the directions of the observer and the star in the planet's rotating frame.

        Parameters
        ----------
        days : ndarray, shape (n_times,)
            The times, in days since orbital phase zero.

        Returns
        -------
        Geometry
            Unit vectors, shape (n_times, 3), and the relative stellar flux, shape (n_times,).
        """
        phase, distance = self._position(days)
        inclination, equinox = np.radians([self.inclination_deg, self.equinox_phase_deg])
        sin_i, cos_i = np.sin(inclination), np.cos(inclination)
        star = np.stack([np.cos(phase - equinox), np.sin(phase - equinox), 0 * phase], axis=1)
        direction = [sin_i * np.cos(equinox), -sin_i * np.sin(equinox), cos_i]
        observer = np.broadcast_to(direction, star.shape)
        return Geometry(self._to_planet(observer, days), self._to_planet(star, days), distance**-2)

    def in_orbital_frame(self, days: np.ndarray) -> Geometry:
        """Return the geometry in the orbital frame, which does not depend on the spin."""
        still = replace(self, obliquity_deg=0, equinox_phase_deg=0, spin_period_days=np.inf)
        return still.geometry(days)

    def _position(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Solve Kepler's equation for the orbital phase and the distance in semi-major axes."""
        e, periastron = self.eccentricity, np.radians(self.periastron_phase_deg)
        root = np.sqrt(1 - e**2)
        mean = self._mean_anomaly_at_zero + 2 * np.pi * days / self.orbital_period_days
        mean %= 2 * np.pi
        # Newton's method converges from π for every e < 1.
        eccentric = np.full(len(days), np.pi)
        for _ in range(50):
            step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
            if not step.any():
                break
            eccentric -= step
        true = np.arctan2(root * np.sin(eccentric), np.cos(eccentric) - e)
        return true + periastron, 1 - e * np.cos(eccentric)

    def _to_planet(self, vectors: np.ndarray, days: np.ndarray) -> np.ndarray:
        """Rotate vectors into the planet's frame, by the obliquity and then the spin phase."""
        obliquity = np.radians(self.obliquity_deg)
        spin = 2 * np.pi * days / self.spin_period_days
        u, y, z = vectors.T
        v = y * np.cos(obliquity) - z * np.sin(obliquity)
        w = y * np.sin(obliquity) + z * np.cos(obliquity)
        return np.stack(
            [u * np.cos(spin) + v * np.sin(spin), v * np.cos(spin) - u * np.sin(spin), w], axis=1
        )


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> np.ndarray:
    """Convert latitudes and longitudes to unit vectors, such as the surface normals e_R.

    Parameters
    ----------
    lat, lon : array_like, shape (...)
        Latitude and east longitude in degrees.

    Returns
    -------
    ndarray, shape (..., 3)
    """
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lat_lon(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitude and east longitude (−180° to 180°) of vectors, shape (..., 3)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
