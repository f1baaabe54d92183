"""The brightening with phase angle, by which a real planet departs from Lambert's law.

The apparent albedo is a quartic polynomial in the phase angle α. The data fit its shape and colour.
They cannot tell its mean from a brighter surface, so its cubic term, which stands for forward
scattering by cloud and haze, also has a prior of its own.
"""

import numpy as np

from exounmix.gp.kalman import Term, Terms
from exounmix.gp.trends import without_mean

PHASE_DEGREE = 4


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
