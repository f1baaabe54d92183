"""A simulation's noise."""

import numpy as np

from exounmix.lazy import released


def add_noise(flux: np.ndarray, noise: float | np.ndarray, seed: int) -> np.ndarray:
    """Gaussian noise whose standard deviation is ``noise`` times the mean flux, as in the paper."""
    return scattered(flux, noise * flux.mean(), seed)


def scattered(flux: np.ndarray, error: float | np.ndarray, seed: int) -> np.ndarray:
    """With Gaussian noise of this standard deviation."""
    return flux + error * np.random.RandomState(seed).normal(size=flux.shape)


__getattr__ = released(__name__, "forward", "under_clouds", "CLOUD_WAVES")
