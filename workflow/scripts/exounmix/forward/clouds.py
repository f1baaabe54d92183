"""A surface under moving clouds. This is a toy, not a climate model.

Each pixel is covered by the share expit(climate + weather) of opaque cloud. The weather is a sum
of waves of random size, which drift east and renew themselves. It is neither Gaussian nor added
to the surface, as the fit's model of it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from exounmix.forward.kernel import Kernel

WAVES = 48


@dataclass(frozen=True)
class Clouds:
    """The keys of a simulation's ``clouds``, and two more that only ``dscovr-sim`` changes.

    A belt is a latitude, a width and a strength, in degrees and in log odds. Without ``cover``
    the odds between the belts are e⁻². The waves weaken as cos(latitude) to the power ``taper``.
    """

    cover: float | None = 0.5
    memory_days: float = 3.0
    wind_deg_per_day: Sequence[float] = (3, 12)
    belts: Sequence[Sequence[float]] = ((-55, 15, 1.0), (55, 15, 1.0), (0, 8, 1.0))
    belts_follow_star: float = 0.0
    land_preference: float = 0.0
    brightening: float = 1.0
    strength: float = 1.3
    taper: float = 0.25

    def brightness(self, phase_angle_deg: np.ndarray) -> np.ndarray:
        """The cloud's light over a Lambertian one's: 1 at full phase, ``brightening`` at new."""
        return 1 + (self.brightening - 1) * (phase_angle_deg / 180) ** 2


EPIC_CLOUDS = Clouds(
    None, np.inf, belts=((-55, 15, 2.5), (55, 12, 1.2), (5, 7, 1.2)), strength=2, taper=1
)


def covered(
    clouds: Clouds,
    kernel: Kernel,
    maps: np.ndarray,
    days: np.ndarray,
    star_lat: np.ndarray,
    centres: tuple[np.ndarray, np.ndarray],
    seed: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The light curve of each surface and of cloud (time × component), and the mean cover.

    The first of ``maps`` is the sea. ``days`` must be in order.
    """
    (lat, lon), random = centres, np.random.default_rng(seed)
    zonal, meridional = random.integers(1, 9, WAVES), random.uniform(-10, 10, WAVES)
    phase = np.radians(np.outer(zonal, lon) + np.outer(meridional, lat))
    phase += random.uniform(0, 2 * np.pi, (WAVES, 1))
    pattern = np.vstack([np.cos(phase), np.sin(phase)]) * np.cos(np.radians(lat)) ** clouds.taper
    speed = zonal * np.radians(
        random.uniform(min(winds := clouds.wind_deg_per_day), max(winds), WAVES)
    )
    waves = np.exp(1j * np.outer(days, speed)) * _renewal(days, clouds.memory_days, random)
    waves = np.hstack([waves.real, waves.imag]) * clouds.strength / np.sqrt(WAVES)
    rings, ring = np.unique(lat, return_inverse=True)

    def log_odds(span: slice) -> np.ndarray:
        shifted = rings - clouds.belts_follow_star * star_lat[span, None]
        belts = np.zeros(shifted.shape)
        for at, width, size in clouds.belts:
            belts += size * np.exp(-0.5 * ((shifted - at) / width) ** 2)
        return waves[span] @ pattern + belts[:, ring] + clouds.land_preference * (1 - maps[0])

    level = -2.0
    if clouds.cover is not None:
        sample = log_odds(slice(None, None, 1 + len(days) // 50))
        level = brentq(lambda shift: expit(sample + shift).mean() - clouds.cover, -100, 100)
    curves, mean_cover = np.empty((len(days), len(maps) + 1)), np.zeros(len(lat))
    for span, block in kernel.blocks():
        cover = expit(level + log_odds(span))
        curves[span, :-1] = (block * (1 - cover)) @ maps.T
        curves[span, -1] = np.sum(block * cover, axis=1)
        mean_cover += cover.sum(axis=0) / len(days)
    return curves, mean_cover


def _renewal(days: np.ndarray, memory: float, random: np.random.Generator) -> np.ndarray:
    """Each wave's complex size: it starts at one, and keeps exp(−Δt / memory) of what it was."""
    sizes = random.normal(scale=np.sqrt(0.5), size=(len(days), WAVES, 2)) @ [1, 1j]
    sizes[0] = 1
    for i, kept in enumerate(np.exp(-np.diff(days) / memory), 1):
        sizes[i] = kept * sizes[i - 1] + np.sqrt(1 - kept**2) * sizes[i]
    return sizes
