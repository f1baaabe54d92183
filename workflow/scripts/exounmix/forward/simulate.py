"""Simulated light curves: a fixed surface, or one under moving clouds."""

import numpy as np
from scipy.special import expit

from exounmix.forward.kernel import Kernel

CLOUD_WAVES = 48


def add_noise(flux: np.ndarray, noise: float, seed: int) -> np.ndarray:
    """Gaussian noise whose standard deviation is ``noise`` times the mean flux, as in the paper."""
    return flux + noise * flux.mean() * np.random.RandomState(seed).normal(size=flux.shape)


def under_clouds(
    kernel: Kernel, maps: np.ndarray, days: np.ndarray, lat: np.ndarray, lon: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The light curve of each surface and of cloud (time × component), and their mean maps.

    Cloud is most likely in the storm belts and on the equator. Waves of random size, drifting
    east at 3–12° a day, move it about. This is a toy, not a climate model.
    """
    random = np.random.default_rng(seed)
    zonal, meridional = random.integers(1, 9, CLOUD_WAVES), random.uniform(-10, 10, CLOUD_WAVES)
    phase = np.radians(np.outer(zonal, lon) + np.outer(meridional, lat))
    phase += random.uniform(0, 2 * np.pi, (CLOUD_WAVES, 1))
    pattern = np.vstack([np.cos(phase), np.sin(phase)]) * np.cos(np.radians(lat))
    speed = zonal * np.radians(random.uniform(3, 12, CLOUD_WAVES))
    belts = [(-55, 15, 2.5), (55, 12, 1.2), (5, 7, 1.2)]  # latitude, width, strength
    climate = -2 + sum(size * np.exp(-0.5 * ((lat - at) / width) ** 2) for at, width, size in belts)
    curves, mean_cover = np.empty((len(days), len(maps) + 1)), np.zeros(len(lat))
    for span, block in kernel.blocks():
        drift = np.outer(days[span], speed)
        weather = np.hstack([np.cos(drift), np.sin(drift)]) @ pattern
        cover = expit(climate + 2 * weather / np.sqrt(CLOUD_WAVES))
        curves[span, :-1] = (block * (1 - cover)) @ maps.T
        curves[span, -1] = np.sum(block * cover, axis=1)
        mean_cover += cover.sum(axis=0) / len(days)
    return curves, np.vstack([maps * (1 - mean_cover), mean_cover])
