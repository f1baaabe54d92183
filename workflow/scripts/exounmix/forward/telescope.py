"""Photon count rates behind a coronagraph, and the noise that follows from them.

The counts come from the planet, leaked starlight, zodiacal and exozodiacal light, and the detector.
The model is the toy model of pyEDITH 1.7.2, NASA's exposure calculator for the Habitable Worlds
Observatory. ``docs/simulations.md`` says where the defaults differ from that calculator's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.constants import arcsec

from exounmix.forward.star import Star

# The light in one arcsec², relative to that of the star at 10 pc. EXOZODI is for one zodi at 1 au.
ZODI, EXOZODI = 6.82e-8, 1.354e-7
COLLECTING = 0.879  # The unobscured fraction of the mirror's circle.
APERTURE = np.pi * 0.85**2  # The solid angle of the photometric aperture, in (λ/D)².
EXTENDED_THROUGHPUT = 0.65  # The coronagraph transmits this fraction of any extended light.
LEAK = 0.26  # The fraction of the starlight that leaks into one (λ/D)², divided by the contrast.
PIXEL_UM = 0.25  # A detector pixel spans the angle PIXEL_UM / D.

Curve = list[list[float]]  # It holds increasing separations in λ/D, and then the values there.


class Counts(NamedTuple):
    """Counts per second. ``planet`` is for a planet as bright as its star."""

    planet: np.ndarray
    leak: np.ndarray
    zodi: np.ndarray
    exozodi: np.ndarray
    detector: np.ndarray

    def error(self, ratio: np.ndarray, seconds: np.ndarray | float) -> np.ndarray:
        """Return the photon noise of the planet-to-star flux ``ratio`` in this integration time.

        Subtracting the background doubles the background's variance.
        """
        background = self.leak + self.zodi + self.exozodi + self.detector
        return np.sqrt((ratio * self.planet + 2 * background) / seconds) / self.planet


@dataclass(frozen=True)
class Telescope:
    """A telescope with a coronagraph. The fields are the keys of a simulation's ``telescope``."""

    diameter_m: float
    throughput: float = 0.232
    contrast: float | Curve = 1e-10
    inner_working_angle: float = 2.5
    dark_current: float = 3e-5
    core_throughput: float | Curve = 0.2968
    outer_working_angle: float = np.inf
    noise_floor: float = 0.03
    overhead_factor: float = 1.1
    overhead_seconds: float = 8250

    @property
    def working_angles(self) -> tuple[float, float]:
        """The range of separations, in λ/D, that the two keys allow and that any curves cover."""
        curves = [one[0] for one in (self.contrast, self.core_throughput) if isinstance(one, list)]
        ranges = [(self.inner_working_angle, self.outer_working_angle), *curves]
        return max(one[0] for one in ranges), min(one[-1] for one in ranges)

    def resolution_arcsec(self, microns: np.ndarray) -> np.ndarray:
        """Return λ/D at these wavelengths (µm)."""
        return microns * 1e-6 / self.diameter_m / arcsec

    def hides(self, star: Star, projected_au: np.ndarray, microns: np.ndarray) -> np.ndarray:
        """Mark where the planet is outside the working angles, shape (n_times, n_bands)."""
        least, most = np.multiply.outer(self.working_angles, self.resolution_arcsec(microns))
        separation = projected_au[:, None] / star.distance_pc
        return (separation < least) | (separation > most)

    def counts(self, star: Star, bands: np.ndarray, projected_au: np.ndarray) -> Counts:
        """Return the count rates in the photometric aperture.

        Parameters
        ----------
        star : Star
            The host star.
        bands : ndarray, shape (n_bands, 2)
            The edges of each band in µm.
        projected_au : ndarray, shape (n_times,)
            The planet's projected separation from its star, at which the exozodi is taken too.

        Returns
        -------
        Counts
            Counts s⁻¹, each of which broadcasts to the shape (n_times, n_bands).
        """
        microns, projected = bands.mean(axis=1), np.maximum(projected_au[:, None], 1e-9)
        resolution = self.resolution_arcsec(microns)
        core, contrast = (
            _interpolated(one, projected / star.distance_pc / resolution)
            for one in (self.core_throughput, self.contrast)
        )
        collector = self.throughput * COLLECTING * np.pi * self.diameter_m**2 / 4
        extended = EXTENDED_THROUGHPUT * APERTURE * resolution**2
        standard = collector * star.photons(bands)
        starlight = standard * (10 / star.distance_pc) ** 2
        return Counts(
            planet=core * starlight,
            leak=LEAK * contrast * APERTURE * starlight,
            zodi=ZODI * extended * collector * Star(10).photons(bands),
            exozodi=star.exozodis * EXOZODI * extended * standard / projected**2,
            detector=self.dark_current * APERTURE * (microns / PIXEL_UM) ** 2,
        )


def _interpolated(given: float | Curve, separation: np.ndarray) -> np.ndarray | float:
    """Interpolate a curve's logarithm, since a contrast spans decades, or return a constant."""
    if not isinstance(given, list):
        return given
    return np.exp(np.interp(separation, given[0], np.log(given[1])))
