"""The brightening with phase angle, by which a real planet departs from Lambert's law.

The apparent albedo is a quartic polynomial in the phase angle α. The data fit its shape and colour.
They cannot tell its mean from a brighter surface, so its cubic term, which stands for forward
scattering by cloud and haze, also has a prior of its own. Where cloud is not uniform, its forward
scattering also modulates the light as the planet rotates, and ``ThinCloud`` is the BRDF for that.
"""

from dataclasses import dataclass

import numpy as np

from exounmix.forward.light import LAMBERT, View
from exounmix.gp.kalman import Term, Terms
from exounmix.gp.trends import without_mean

PHASE_DEGREE = 4
ASYMMETRY = 0.75  # This is the mean cosine of the angle through which cloud scatters light.


@dataclass(frozen=True)
class ThinCloud:
    """The light that cloud scatters once, by the phase function of Henyey and Greenstein (1941).

    Its weak backward lobe is removed, because the surfaces' spectra already include that light.
    """

    finest_deg = LAMBERT.finest_deg
    specular = False

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""
        lobe = (1 - ASYMMETRY**2) / (1 + ASYMMETRY**2 + 2 * ASYMMETRY * view.phase) ** 1.5
        lobe -= (1 - ASYMMETRY) / (1 + ASYMMETRY) ** 2 * np.maximum(view.phase, 0)
        return lobe * view.lit * view.seen / (4 * np.maximum(view.lit + view.seen, 1e-9))


def phase_terms(uniform: np.ndarray, phase: np.ndarray, colours: np.ndarray) -> Terms:
    """Return the term ``phase``, which is the polynomial without its mean.

    Parameters
    ----------
    uniform : ndarray, shape (n_times,)
        The light curve of a uniform Lambertian planet.
    phase : ndarray, shape (n_times,)
        The phase angle in any unit, or a smooth function of it.
    colours : ndarray, shape (n_colours, n_bands)
        The principal components of the flux, from which the fit of the amplitude starts.
    """
    scaled = 2 * (phase - phase.min()) / max(np.ptp(phase), 1e-9) - 1
    legendre = np.polynomial.legendre.legvander(scaled, PHASE_DEGREE)[:, 1:]
    curves = uniform[:, None] * legendre / np.arange(1, PHASE_DEGREE + 1)
    return {"phase": Term(0.2 * colours, without_mean(curves, uniform[:, None]))}


def forward_scattering(phase_deg: np.ndarray) -> np.ndarray:
    """Return the cubic term, (α / 180°)³, which rises from 0 at full phase to 1 at new phase."""
    return (phase_deg / 180) ** 3
