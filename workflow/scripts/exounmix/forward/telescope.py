"""Photon count rates behind a coronagraph, and the noise that follows from them.

The counts come from the planet, leaked starlight, zodiacal and exozodiacal light, and the detector.
The defaults are those of the toy model in pyEDITH 1.7.2, NASA's exposure calculator for the
Habitable Worlds Observatory.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from astropy.constants import R_sun
from scipy import constants

SUN_KELVIN = 5772.0
SUN_RADIUS_AU = float(R_sun.value) / constants.au
ARCSEC = constants.arcsec
# The Sun's irradiance at 1 au (ASTM E490), in W m⁻² nm⁻¹ by µm.
SUN = {0.325: 0.819, 0.388: 1.041, 0.443: 1.926, 0.5: 1.93, 0.551: 1.868, 0.68: 1.495, 0.8: 1.132}
# The light in one arcsec², relative to that of the star at 10 pc. EXOZODI is for one zodi at 1 au.
ZODI, EXOZODI = 6.82e-8, 1.354e-7
COLLECTING = 0.879  # The unobscured fraction of the mirror's circle.
APERTURE = np.pi * 0.85**2  # The solid angle of the photometric aperture, in (λ/D)².
# The coronagraph's throughput into that aperture, for the planet and for extended light.
CORE_THROUGHPUT, EXTENDED_THROUGHPUT = 0.2968, 0.65
LEAK = 0.26  # The fraction of the starlight that leaks into one (λ/D)², divided by the contrast.
PIXEL_UM = 0.25  # A detector pixel spans the angle PIXEL_UM / D.


@dataclass(frozen=True)
class Star:
    """The host star. The fields are the keys of a simulation's ``star`` that affect its light."""

    distance_pc: float
    temperature_k: float = SUN_KELVIN
    luminosity_suns: float = 1.0
    exozodis: float = 3.0

    def photons(self, bands: np.ndarray) -> np.ndarray:
        """Return the star's photon flux at 10 pc: a black body with the Sun's departure from one.

        Parameters
        ----------
        bands : ndarray, shape (n_bands, 2)
            The edges of each band in µm.

        Returns
        -------
        ndarray, shape (n_bands,)
            Photons s⁻¹ m⁻².
        """
        known = np.array(list(SUN))
        departure = 1e3 * np.array(list(SUN.values())) / _irradiance(known, SUN_KELVIN)
        microns = np.linspace(bands[:, 0], bands[:, 1], 17)[1::2]
        watts = _irradiance(microns, self.temperature_k) * np.interp(microns, known, departure)
        each = self.luminosity_suns * watts * microns * 1e-6 / (constants.h * constants.c)
        return each.mean(axis=0) * np.ptp(bands, axis=1) * (ARCSEC / 10) ** 2


class Counts(NamedTuple):
    """Counts per second in each band. ``planet`` is for a planet as bright as its star."""

    planet: np.ndarray
    leak: np.ndarray
    zodi: np.ndarray
    exozodi: np.ndarray
    detector: np.ndarray

    def error(self, ratio: np.ndarray, seconds: np.ndarray | float) -> np.ndarray:
        """Return the standard deviation of the planet-to-star flux ``ratio`` in this time.

        Subtracting the background doubles the background's variance.
        """
        background = self.leak + self.zodi + self.exozodi + self.detector
        return np.sqrt((ratio * self.planet + 2 * background) / seconds) / self.planet


@dataclass(frozen=True)
class Telescope:
    """A telescope with a coronagraph. The fields are the keys of a simulation's ``telescope``."""

    diameter_m: float
    throughput: float = 0.232
    contrast: float = 1e-10
    inner_working_angle: float = 2.5
    dark_current: float = 3e-5

    def resolution_arcsec(self, microns: np.ndarray) -> np.ndarray:
        """Return λ/D at these wavelengths (µm)."""
        return microns * 1e-6 / self.diameter_m / ARCSEC

    def hides(self, star: Star, projected_au: np.ndarray, microns: np.ndarray) -> np.ndarray:
        """Mark where the planet is inside the inner working angle, shape (n_times, n_bands)."""
        least = self.inner_working_angle * self.resolution_arcsec(microns)
        return projected_au[:, None] / star.distance_pc < least

    def counts(self, star: Star, bands: np.ndarray, distance_au: np.ndarray) -> Counts:
        """Return the count rates in the photometric aperture.

        Parameters
        ----------
        star : Star
            The host star.
        bands : ndarray, shape (n_bands, 2)
            The edges of each band in µm.
        distance_au : ndarray, shape (n_times,)
            The planet's distance from its star.

        Returns
        -------
        Counts
            Counts s⁻¹, shape (n_bands,). Those of the exozodi have shape (n_times, n_bands).
        """
        microns = bands.mean(axis=1)
        collector = self.throughput * COLLECTING * np.pi * self.diameter_m**2 / 4
        extended = EXTENDED_THROUGHPUT * APERTURE * self.resolution_arcsec(microns) ** 2
        standard = collector * star.photons(bands)
        starlight = standard * (10 / star.distance_pc) ** 2
        return Counts(
            planet=CORE_THROUGHPUT * starlight,
            leak=LEAK * self.contrast * APERTURE * starlight,
            zodi=ZODI * extended * collector * Star(10).photons(bands),
            exozodi=star.exozodis * EXOZODI * extended * standard / distance_au[:, None] ** 2,
            detector=self.dark_current * APERTURE * (microns / PIXEL_UM) ** 2,
        )


def _irradiance(microns: np.ndarray, kelvin: float) -> np.ndarray:
    """Return the irradiance in W m⁻² µm⁻¹ at 1 au from a black body of the Sun's luminosity."""
    metres, quantum = microns * 1e-6, constants.h * constants.c
    surface = 2e-6 * np.pi * quantum * constants.c / metres**5
    surface /= np.expm1(quantum / (metres * constants.k * kelvin))
    return surface * SUN_RADIUS_AU**2 * (SUN_KELVIN / kelvin) ** 4
