"""Random clouds with the statistics of the Earth's, for a simulation with an ``atmosphere``.

The log odds of the cover are latitude belts plus three isotropic Gaussian random fields: one that
is static, one that changes over weeks, and one that changes in days and drifts eastward. Their
power spectra and correlation times are matched to the daily reflectivity that NASA's Total Ozone
Mapping Spectrometer (TOMS) observed in 2005, which includes snow and ice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import healpy as hp
import numpy as np

from exounmix.forward.clouds import Clouds

MAX_DEGREE = 36
# Each field's power spectrum is amplitude² / (1 + (l / knee)^slope), in log odds.
STATIC, SLOW, FAST = (0.34, 5, 3.8), (0.27, 7.3, 6), (0.2, 21, 2.5)
SLOW_DAYS = 60  # This is the slow field's correlation time.
HALVING_DEGREE = 15  # The fast field's correlation time is halved at this degree.


@dataclass(frozen=True)
class EarthClouds(Clouds):
    """The keys of ``Clouds``, with the Earth's values. ``memory_days`` is for large scales."""

    cover: float = 0.47
    memory_days: float = 2.8
    wind_deg_per_day: Sequence[float] = (1, 6)
    belts: Sequence[Sequence[float]] = ((-76, 24, 5.3), (82, 29, 5), (0, 7, 0.9))
    belts_follow_star: float = 0.4
    land_preference: float = -0.3

    def weather(
        self, days: np.ndarray, centres: tuple[np.ndarray, np.ndarray], random: np.random.Generator
    ) -> Callable[[slice], np.ndarray]:
        """Draw the three fields, and return a function that gives their sum at a slice of times."""
        (degree, order), nside = hp.Alm.getlm(MAX_DEGREE), hp.npix2nside(len(centres[0]))
        # The belts set the mean at each latitude, so the fields have no zonal harmonics.
        amplitude, knee, slope = np.transpose([STATIC, SLOW, FAST])[..., None]
        sizes = (order > 0) * amplitude / np.sqrt(2 + 2 * (degree / knee) ** slope)
        fast = (1 + (degree / HALVING_DEGREE) ** 2) / self.memory_days
        rates = np.array(np.broadcast_arrays(0, 1 / SLOW_DAYS, fast))
        winds = self.wind_deg_per_day
        drift = order * np.radians(random.uniform(min(winds), max(winds), len(order)))
        state = random.normal(size=(*sizes.shape, 2)) @ [1, 1j]
        harmonics = np.empty((len(days), len(order)), np.complex64)
        for index, elapsed in enumerate(np.diff(days, prepend=days[0])):
            kept, fresh = np.exp(-rates * elapsed), random.normal(size=(*sizes.shape, 2)) @ [1, 1j]
            state = kept * state + np.sqrt(1 - kept**2) * fresh
            state[2] *= np.exp(-1j * drift * elapsed)
            harmonics[index] = np.sum(sizes * state, axis=0)
        return lambda span: np.array([hp.alm2map(one, nside) for one in harmonics[span]], float)
