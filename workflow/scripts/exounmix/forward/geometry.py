"""From an orbit to the sub-stellar and sub-observer points, which are all that a kernel needs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Geometry:
    """For each time, two unit vectors in the planet's frame and the starlight's strength.

    ``illumination`` is (a / r)²: the stellar flux over that at the semi-major axis.
    """

    observer: np.ndarray
    star: np.ndarray
    illumination: np.ndarray

    def turned(self, frames: np.ndarray) -> "Geometry":
        """With each time's vectors multiplied by its matrix."""
        observer, star = (np.matvec(frames, vectors) for vectors in (self.observer, self.star))
        return Geometry(observer, star, self.illumination)

    @property
    def phase_angle_deg(self) -> np.ndarray:
        """The angle between star and observer: 0 at full phase."""
        return np.degrees(np.arccos(np.clip(np.sum(self.observer * self.star, axis=1), -1, 1)))


class Spin(NamedTuple):
    """A planet's rotation, as an orbit's keys give it.

    In the orbit's frame, z is the orbit's pole and x points to the star at orbital phase zero.
    """

    spin_period_days: float
    obliquity_deg: float
    equinox_phase_deg: float

    @classmethod
    def about(cls, axis: np.ndarray, period_days: float) -> "Spin":
        """The spin about this vector of the orbit's frame."""
        lat, lon = lat_lon(axis)
        return cls(float(period_days), float(90 - lat), float((lon - 90) % 360))

    @property
    def axis(self) -> np.ndarray:
        """The north pole, in the orbit's frame."""
        return unit_vectors(
            np.array(90 - self.obliquity_deg), np.array(self.equinox_phase_deg + 90)
        )

    @property
    def frequency(self) -> float:
        """Rotations in a day."""
        return 1 / self.spin_period_days

    def frames(self, days: np.ndarray) -> np.ndarray:
        """For each time, the matrix from the orbit's frame to the planet's."""
        orbit = Orbit(obliquity_deg=self.obliquity_deg, spin_period_days=self.spin_period_days)
        from_equinox = unit_vectors(
            np.array([0, 0, 90]), np.array([0, 90, 0]) - self.equinox_phase_deg
        )
        columns = [orbit._to_planet(np.tile(row, (len(days), 1)), days) for row in from_equinox]
        return np.stack(columns, axis=2)


@dataclass(frozen=True)
class Orbit:
    """A Keplerian orbit and a spin. The orbital and spin phases are both zero at time zero.

    The defaults are those of the paper's cloudless Earth.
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
        """At time zero. It is within half an orbit of it, and may be negative."""
        return self._mean_anomaly_at_zero / (2 * np.pi) * self.orbital_period_days

    @property
    def equinox_day(self) -> float:
        """The time of a northern spring equinox."""
        from_it = replace(
            self, periastron_phase_deg=self.periastron_phase_deg - self.equinox_phase_deg
        )
        return from_it.days_since_periastron - self.days_since_periastron

    @property
    def spin(self) -> Spin:
        """Its three keys of the spin."""
        return Spin(self.spin_period_days, self.obliquity_deg, self.equinox_phase_deg)

    @property
    def _mean_anomaly_at_zero(self) -> float:
        e, periastron = self.eccentricity, np.radians(self.periastron_phase_deg)
        eccentric = np.arctan2(-np.sqrt(1 - e**2) * np.sin(periastron), e + np.cos(periastron))
        return eccentric - e * np.sin(eccentric)

    def geometry(self, days: np.ndarray) -> Geometry:
        """The geometry at the given times."""
        phase, distance = self._position(days)
        inclination, equinox = np.radians([self.inclination_deg, self.equinox_phase_deg])
        observer = np.array(
            [
                np.sin(inclination) * np.cos(equinox),
                -np.sin(inclination) * np.sin(equinox),
                np.cos(inclination),
            ]
        )
        star = np.stack([np.cos(phase - equinox), np.sin(phase - equinox), 0 * phase], axis=1)
        return Geometry(
            self._to_planet(np.broadcast_to(observer, star.shape), days),
            self._to_planet(star, days),
            distance**-2,
        )

    def sky(self, days: np.ndarray) -> Geometry:
        """The geometry in the orbit's frame, which owes nothing to the spin."""
        still = replace(self, obliquity_deg=0, equinox_phase_deg=0, spin_period_days=np.inf)
        return still.geometry(days)

    def _position(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The orbital phase, and the distance in semi-major axes, by Kepler's equation."""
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
        """Undo the tilt, then the spin."""
        tilt = np.radians(self.obliquity_deg)
        spin = 2 * np.pi * days / self.spin_period_days
        u, y, z = vectors.T
        v = y * np.cos(tilt) - z * np.sin(tilt)
        w = y * np.sin(tilt) + z * np.cos(tilt)
        return np.stack(
            [u * np.cos(spin) + v * np.sin(spin), v * np.cos(spin) - u * np.sin(spin), w], axis=1
        )


def unit_vectors(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Unit vectors, on the last axis, from latitude and east longitude in degrees."""
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lat_lon(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and east longitude (−180 to 180) in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
