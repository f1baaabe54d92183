"""Simulated light curves: a fixed surface, or one under moving clouds."""

import numpy as np

from exounmix.forward.clouds import EPIC_CLOUDS, WAVES, covered
from exounmix.forward.kernel import Kernel

CLOUD_WAVES = WAVES


def add_noise(flux: np.ndarray, noise: float | np.ndarray, seed: int) -> np.ndarray:
    """Gaussian noise whose standard deviation is ``noise`` times the mean flux, as in the paper."""
    return flux + noise * flux.mean() * np.random.RandomState(seed).normal(size=flux.shape)


def under_clouds(
    kernel: Kernel, maps: np.ndarray, days: np.ndarray, lat: np.ndarray, lon: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """``dscovr-sim``: the light curve of each surface and of cloud, and their mean maps."""
    curves, cover = covered(EPIC_CLOUDS, kernel, maps, days, 0 * days, (lat, lon), seed)
    return curves, np.vstack([maps * (1 - cover), cover])
