"""A coronagraph's photons: from the planet, the star's leak, both zodis and the detector.

The defaults are those of the toy model in pyEDITH 1.7.2, NASA's exposure calculator for the
Habitable Worlds Observatory.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import constants

SUN_KELVIN = 5772.0
SUN_RADIUS_AU = 6.957e8 / constants.au
ARCSEC = constants.arcsec
# The Sun's irradiance at 1 au (ASTM E490), in W m⁻² nm⁻¹ by µm.
SUN = {0.325: 0.819, 0.388: 1.041, 0.443: 1.926, 0.5: 1.93, 0.551: 1.868, 0.68: 1.495, 0.8: 1.132}
# In each arcsec², over the light of their star from 10 pc. The second is for one zodi, at 1 au.
ZODI, EXOZODI = 6.82e-8, 1.354e-7
COLLECTING = 0.879  # of the mirror's circle
APERTURE = np.pi * 0.85**2  # on the sky, in (λ/D)²
PLANET_SHARE, SKY_SHARE = 0.2968, 0.65  # of their light, that the coronagraph leaves in it
LEAK = 0.26  # of the star in each (λ/D)², over the contrast
PIXEL_UM = 0.25  # a detector's pixel spans this, over D, on the sky


@dataclass(frozen=True)
class Star:
    """The keys of a simulation's ``star`` that bear on its light."""

    distance_pc: float
    temperature_k: float = SUN_KELVIN
    luminosity_suns: float = 1.0
    exozodis: float = 3.0

    def photons(self, bands: np.ndarray) -> np.ndarray:
        """In each band (µm), for each second and m², from 10 pc.

        It is a black body, with the Sun's departure from one.
        """
        known = np.array(list(SUN))
        departure = 1e3 * np.array(list(SUN.values())) / _irradiance(known, SUN_KELVIN)
        microns = np.linspace(bands[:, 0], bands[:, 1], 17)[1::2]
        watts = _irradiance(microns, self.temperature_k) * np.interp(microns, known, departure)
        each = self.luminosity_suns * watts * microns * 1e-6 / (constants.h * constants.c)
        return each.mean(axis=0) * np.ptp(bands, axis=1) * (ARCSEC / 10) ** 2


class Counts(NamedTuple):
    """For each second and band. ``planet`` is for a planet as bright as its star."""

    planet: np.ndarray
    leak: np.ndarray
    zodi: np.ndarray
    exozodi: np.ndarray
    detector: np.ndarray

    def error(self, ratio: np.ndarray, seconds: np.ndarray | float) -> np.ndarray:
        """Of the planet's flux over the star's. Subtracting the background doubles its noise."""
        background = self.leak + self.zodi + self.exozodi + self.detector
        return np.sqrt((ratio * self.planet + 2 * background) / seconds) / self.planet


@dataclass(frozen=True)
class Telescope:
    """The keys of a simulation's ``telescope``."""

    diameter_m: float
    throughput: float = 0.232
    contrast: float = 1e-10
    inner_working_angle: float = 2.5
    dark_current: float = 3e-5

    def resolution_arcsec(self, microns: np.ndarray) -> np.ndarray:
        """λ/D."""
        return microns * 1e-6 / self.diameter_m / ARCSEC

    def hides(self, star: Star, projected_au: np.ndarray, microns: np.ndarray) -> np.ndarray:
        """Whether the planet is within the inner working angle (time × band)."""
        least = self.inner_working_angle * self.resolution_arcsec(microns)
        return projected_au[:, None] / star.distance_pc < least

    def counts(self, star: Star, bands: np.ndarray, distance_au: np.ndarray) -> Counts:
        """``distance_au`` is the planet's from its star, at each time."""
        microns = bands.mean(axis=1)
        collector = self.throughput * COLLECTING * np.pi * self.diameter_m**2 / 4
        sky = SKY_SHARE * APERTURE * self.resolution_arcsec(microns) ** 2
        standard = collector * star.photons(bands)
        starlight = standard * (10 / star.distance_pc) ** 2
        return Counts(
            planet=PLANET_SHARE * starlight,
            leak=LEAK * self.contrast * APERTURE * starlight,
            zodi=ZODI * sky * collector * Star(10).photons(bands),
            exozodi=star.exozodis * EXOZODI * sky * standard / distance_au[:, None] ** 2,
            detector=self.dark_current * APERTURE * (microns / PIXEL_UM) ** 2,
        )


def _irradiance(microns: np.ndarray, kelvin: float) -> np.ndarray:
    """W m⁻² µm⁻¹, 1 au from a black body of the Sun's luminosity."""
    metres, quantum = microns * 1e-6, constants.h * constants.c
    surface = 2e-6 * np.pi * quantum * constants.c / metres**5
    surface /= np.expm1(quantum / (metres * constants.k * kelvin))
    return surface * SUN_RADIUS_AU**2 * (SUN_KELVIN / kelvin) ** 4
