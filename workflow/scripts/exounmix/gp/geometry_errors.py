"""Covariance terms for errors in the Lambertian kernel, to first order.

If the model depends on a parameter whose error has the standard deviation s, then that error adds
the light curve s ∂D/∂θ, times a standard normal value. The derivative is taken for the static map
that is most probable under the Gaussian prior of ``gp.maps``.
"""

import numpy as np

from exounmix.forward.light import LAMBERT, Light
from exounmix.gp.hyperparameters import NoiseFit
from exounmix.gp.kalman import Terms, rms, static_term
from exounmix.gp.maps import DEGREE, harmonic_curves
from exounmix.gp.phase import forward_scattering
from exounmix.gp.trends import detrended
from exounmix.solvers.covariance import Basis, LowRankCovariance

ERROR_COLOURS = 2  # Each of these terms has this many colours.
FADING = 2  # The ground's contrast is uncertain by this multiple of (phase angle / 180°)³.


class Linearised:
    """The light of the most probable static map, and its changes with the geometry.

    Parameters
    ----------
    fit : NoiseFit
        The fitted hyperparameters, with the light curve.
    light : Light
        The exposures, with the geometry that the fit assumed.
    """

    def __init__(self, fit: NoiseFit, light: Light) -> None:
        curves, colours = harmonic_curves(light, DEGREE, LAMBERT), fit.surface.colours
        self.light, self._uniform, size = light, curves[:, 0], rms(curves)
        noise, basis = fit.process.covariance(fit.precision), Basis(colours, curves / size)
        coefficients = LowRankCovariance(noise, basis).coefficients(fit.departure)
        coefficients = coefficients.reshape(len(colours), -1)
        self._map = coefficients.T @ colours / size
        self._map[0] += fit.mean * rms(fit.problem.uniform_curve) / rms(self._uniform)
        self._flux = curves @ self._map

    def change(self, below: Light, above: Light) -> np.ndarray:
        """Return half of the difference in the light (time × band) between two geometries."""
        first, second = (harmonic_curves(one, DEGREE, LAMBERT) for one in (below, above))
        return (second - first) @ self._map / 2

    def fading_terms(self) -> Terms:
        """Return the term ``fading``, for the loss of the ground's contrast towards crescent.

        An atmosphere hides the ground when the light's path through it is long. The bright
        surfaces then fail to appear, which would otherwise pass for glint on the dark ones.
        """
        growth = FADING * forward_scattering(self.light.geometry.phase_angle_deg[:, None])
        modulation = self._modulation(self._flux)
        # The mean loss cannot be told from a lower contrast, so it is left to the spectra.
        growth -= np.average(growth[:, 0], weights=np.sum(modulation**2, axis=1) + 1e-300)
        return _term_of("fading", [growth * modulation])

    def orbit_terms(self, changes: list[np.ndarray]) -> Terms:
        """Return the terms for an uncertain orbit, given each key's change for one σ.

        A planet that is not Lambertian mimics another orbit's phase curve. So the slow change and
        the modulation are independent terms, and the phase curve does not constrain the orbit.
        """
        if not changes:
            return {}
        fast = list(map(self._modulation, changes))
        return _term_of("orbit", list(np.subtract(changes, fast))) | _term_of("view", fast)

    def _modulation(self, flux: np.ndarray) -> np.ndarray:
        """Return the part of a light curve that changes as the planet rotates."""
        return detrended(flux, self.light, self._uniform)


def _term_of(name: str, fluxes: list[np.ndarray]) -> Terms:
    """Build a static term that holds these light curves (time × band), in their main colours."""
    colours = np.linalg.svd(np.vstack(fluxes), full_matrices=False)[2][:ERROR_COLOURS]
    return static_term(name, colours, np.hstack([flux @ colours.T for flux in fluxes]))
