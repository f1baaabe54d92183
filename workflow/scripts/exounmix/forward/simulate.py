"""The noise of a simulated light curve."""

import numpy as np

from exounmix.lazy import released


def add_noise(flux: np.ndarray, noise: float | np.ndarray, seed: int) -> np.ndarray:
    """Add Gaussian noise in proportion to the mean flux: Kuwata et al. (2022), equations 45 to 47.

    Parameters
    ----------
    flux : ndarray, shape (n_times, n_bands)
        The noiseless light curve, in any unit.
    noise : float or ndarray, shape (n_bands,)
        The standard deviation as a fraction of the mean flux. The paper uses 0.01.
    seed : int
        The seed of ``numpy.random.RandomState``.

    Returns
    -------
    ndarray, shape (n_times, n_bands)
    """
    return scattered(flux, noise * flux.mean(), seed)


def scattered(flux: np.ndarray, error: float | np.ndarray, seed: int) -> np.ndarray:
    """Add Gaussian noise whose standard deviation is ``error``, in the unit of the flux."""
    return flux + error * np.random.RandomState(seed).normal(size=flux.shape)


__getattr__ = released(__name__, "forward", "under_clouds", "CLOUD_WAVES")
