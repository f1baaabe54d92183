"""Moving clouds. This is a toy, not a climate model.

Each pixel is covered by the share expit(climate + weather) of opaque cloud. The weather is a sum
of waves of random size, which drift east and renew themselves. It is neither Gaussian nor added
to the surface, as the fit's model of it is.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

WAVES = 48


# For a span of times, the share of each pixel that is covered.
Cover = Callable[[slice], np.ndarray]


@dataclass(frozen=True)
class Clouds:
    """The keys of a simulation's ``clouds`` that shape them, and two that ``dscovr-sim`` changes.

    A belt is a latitude, a width and a strength, in degrees and in log odds. The waves weaken as
    cos(latitude) to the power ``taper``.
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
        """Their cover of a planet with this map of its land. ``days`` must be in order."""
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
        """Of that cover, but for a constant."""
        (lat, lon), random = centres, np.random.default_rng(seed)
        zonal, meridional = random.integers(1, 9, WAVES), random.uniform(-10, 10, WAVES)
        phase = np.radians(np.outer(zonal, lon) + np.outer(meridional, lat))
        phase += random.uniform(0, 2 * np.pi, (WAVES, 1))
        pattern = np.vstack([np.cos(phase), np.sin(phase)]) * np.cos(np.radians(lat)) ** self.taper
        speed = zonal * np.radians(
            random.uniform(min(winds := self.wind_deg_per_day), max(winds), WAVES)
        )
        waves = np.exp(1j * np.outer(days, speed)) * _renewal(days, self.memory_days, random)
        waves = np.hstack([waves.real, waves.imag]) * self.strength / np.sqrt(WAVES)
        rings, ring = np.unique(lat, return_inverse=True)

        def at(span: slice) -> np.ndarray:
            shifted = rings - self.belts_follow_star * star_lat[span, None]
            belts = np.zeros(shifted.shape)
            for middle, width, size in self.belts:
                belts += size * np.exp(-0.5 * ((shifted - middle) / width) ** 2)
            return waves[span] @ pattern + belts[:, ring] + self.land_preference * land

        return at


def _renewal(days: np.ndarray, memory: float, random: np.random.Generator) -> np.ndarray:
    """Each wave's complex size: it starts at one, and keeps exp(−Δt / memory) of what it was."""
    sizes = random.normal(scale=np.sqrt(0.5), size=(len(days), WAVES, 2)) @ [1, 1j]
    sizes[0] = 1
    for i, kept in enumerate(np.exp(-np.diff(days) / memory), 1):
        sizes[i] = kept * sizes[i - 1] + np.sqrt(1 - kept**2) * sizes[i]
    return sizes
