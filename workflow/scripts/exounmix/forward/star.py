"""The host star's light: a black body, multiplied by the Sun's departure from one."""

from dataclasses import dataclass

import numpy as np
from astropy.constants import R_sun
from scipy import constants

SUN_KELVIN = 5772.0
SUN_RADIUS_AU = float(R_sun.value) / constants.au
# The Sun's irradiance (ASTM E490) divided by a black body's. Each ratio is the mean from its own
# wavelength in µm up to the next one.
SUN = {0.0: 0.176, 0.25: 0.303, 0.28: 0.549, 0.3: 0.674, 0.32: 0.816, 0.34: 0.753, 0.36: 0.786}
SUN |= {0.38: 0.711, 0.4: 1.066, 0.42: 0.995, 0.44: 1.144, 0.48: 1.091, 0.5: 1.063, 0.6: 1.049}
SUN |= {0.65: 1.017, 0.7: 0.991, 0.9: 1.012, 1.0: 1.033, 1.2: 1.105, 1.4: 1.18, 2.0: 1.093}


@dataclass(frozen=True)
class Star:
    """The host star. The fields are the keys of a simulation's ``star`` that affect its light."""

    distance_pc: float
    temperature_k: float = SUN_KELVIN
    luminosity_suns: float = 1.0
    exozodis: float = 3.0

    def photons(self, bands: np.ndarray) -> np.ndarray:
        """Return the star's photon flux at 10 pc.

        Parameters
        ----------
        bands : ndarray, shape (n_bands, 2)
            The edges of each band in µm.

        Returns
        -------
        ndarray, shape (n_bands,)
            Photons s⁻¹ m⁻².
        """
        microns = np.linspace(bands[:, 0], bands[:, 1], 129)[1::2]
        departure = np.array(list(SUN.values()))[np.digitize(microns, list(SUN)) - 1]
        watts = self.luminosity_suns * _irradiance(microns, self.temperature_k) * departure
        each = watts * microns * 1e-6 / (constants.h * constants.c)
        return each.mean(axis=0) * np.ptp(bands, axis=1) * (constants.arcsec / 10) ** 2


def _irradiance(microns: np.ndarray, kelvin: float) -> np.ndarray:
    """Return the irradiance in W m⁻² µm⁻¹ at 1 au from a black body of the Sun's luminosity."""
    metres, quantum = microns * 1e-6, constants.h * constants.c
    surface = 2e-6 * np.pi * quantum * constants.c / metres**5
    surface /= np.expm1(quantum / (metres * constants.k * kelvin))
    return surface * SUN_RADIUS_AU**2 * (SUN_KELVIN / kelvin) ** 4
