"""Simulated moving clouds. This is a toy model, not a climate model.

Opaque cloud covers the fraction expit(climate + weather) of each pixel. The climate is a set of
latitude belts. The weather is a sum of waves that drift eastward and have random, decorrelating
amplitudes. These clouds are neither Gaussian nor additive, unlike the model that the fits assume.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

WAVES = 48


# A function from a slice of the times to the covered fraction, shape (n_times, n_pixels).
Cover = Callable[[slice], np.ndarray]


@dataclass(frozen=True)
class Clouds:
    """The keys of a simulation's ``clouds`` that shape them, and two more for ``dscovr-sim``.

    ``memory_days`` is the correlation time of the waves. Each belt is a latitude and a width in
    degrees, and a strength in log odds. The waves have the amplitude ``strength``, in log odds, and
    weaken as cos(latitude) to the power ``taper``.
    """

    cover: float = 0.5
    memory_days: float = 3.0
    wind_deg_per_day: Sequence[float] = (3, 12)
    belts: Sequence[Sequence[float]] = ((-55, 15, 1.0), (55, 15, 1.0), (0, 8, 1.0))
    belts_follow_star: float = 0.0
    land_preference: float = 0.0
    strength: float = 1.3
    taper: float = 0.25

    def over(
        self,
        land: np.ndarray,
        days: np.ndarray,
        star_lat: np.ndarray,
        centres: tuple[np.ndarray, np.ndarray],
        seed: int,
    ) -> Cover:
        """Draw the cloud cover of one planet.

        Parameters
        ----------
        land : ndarray, shape (n_pixels,)
            The land fraction of each pixel.
        days, star_lat : ndarray, shape (n_times,)
            The times in increasing order, and the sub-stellar latitude at each, in degrees.
        centres : tuple of ndarray, shape (n_pixels,)
            The latitude and longitude of each pixel, in degrees.
        seed : int
            The seed of the waves.

        Returns
        -------
        callable
            It takes a slice of the times and gives the cloud fraction, shape (n_times, n_pixels).
        """
        log_odds = self.log_odds(land, days, star_lat, centres, seed)
        sample = log_odds(slice(None, None, 1 + len(days) // 50))
        level = brentq(lambda shift: expit(sample + shift).mean() - self.cover, -100, 100)
        return lambda span: expit(level + log_odds(span))

    def log_odds(
        self,
        land: np.ndarray,
        days: np.ndarray,
        star_lat: np.ndarray,
        centres: tuple[np.ndarray, np.ndarray],
        seed: int,
    ) -> Callable[[slice], np.ndarray]:
        """Return the log odds of the cover that ``over`` gives, up to a constant."""
        weather = self.weather(days, centres, np.random.default_rng(seed))
        rings, ring = np.unique(centres[0], return_inverse=True)

        def at(span: slice) -> np.ndarray:
            shifted = rings - self.belts_follow_star * star_lat[span, None]
            belts = np.zeros(shifted.shape)
            for middle, width, size in self.belts:
                belts += size * np.exp(-0.5 * ((shifted - middle) / width) ** 2)
            return weather(span) + belts[:, ring] + self.land_preference * land

        return at

    def weather(
        self, days: np.ndarray, centres: tuple[np.ndarray, np.ndarray], random: np.random.Generator
    ) -> Callable[[slice], np.ndarray]:
        """Draw the waves, and return a function that gives their log odds at a slice of times."""
        lat, lon = centres
        zonal, meridional = random.integers(1, 9, WAVES), random.uniform(-10, 10, WAVES)
        phase = np.radians(np.outer(zonal, lon) + np.outer(meridional, lat))
        phase += random.uniform(0, 2 * np.pi, (WAVES, 1))
        pattern = np.vstack([np.cos(phase), np.sin(phase)]) * np.cos(np.radians(lat)) ** self.taper
        winds = self.wind_deg_per_day
        speed = zonal * np.radians(random.uniform(min(winds), max(winds), WAVES))
        waves = np.exp(1j * np.outer(days, speed)) * _amplitudes(days, self.memory_days, random)
        waves = np.hstack([waves.real, waves.imag]) * self.strength / np.sqrt(WAVES)
        return lambda span: waves[span] @ pattern


def _amplitudes(
    days: np.ndarray, correlation_days: float, random: np.random.Generator
) -> np.ndarray:
    """Draw each wave's complex amplitude, as an Ornstein–Uhlenbeck process that starts at one."""
    sizes = random.normal(scale=np.sqrt(0.5), size=(len(days), WAVES, 2)) @ [1, 1j]
    sizes[0] = 1
    for i, kept in enumerate(np.exp(-np.diff(days) / correlation_days), 1):
        sizes[i] = kept * sizes[i - 1] + np.sqrt(1 - kept**2) * sizes[i]
    return sizes
