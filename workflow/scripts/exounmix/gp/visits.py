"""The covariance term for an offset in each visit and band.

Residual speckles and exozodiacal light are not subtracted perfectly, and what is left stays the
same during a visit. It adds to the flux whatever the planet's phase, unlike cloud.
"""

import numpy as np

from exounmix.forward.cadence import median_cadence
from exounmix.gp.kalman import Term, Terms

VISIT_GAP = 10  # A gap of more than this many typical intervals between exposures ends a visit.
OFFSET_BANDS = 12  # If there are more bands than this, neighbouring ones share an offset.


def visit_numbers(days: np.ndarray) -> np.ndarray:
    """Number each exposure's visit, from zero."""
    return np.append(0, np.cumsum(np.diff(days) > VISIT_GAP * median_cadence(days)))


def offset_terms(days: np.ndarray, weight: np.ndarray, noise: float) -> Terms:
    """Return the term ``offsets``, unless there is only one visit.

    The offsets are independent, and in each band they are the same multiple of the white noise.
    The fit of the hyperparameters finds that multiple, starting from one half.

    Parameters
    ----------
    days : ndarray, shape (n_times,)
        The times of the exposures.
    weight : ndarray, shape (n_times, n_bands)
        The relative inverse variance of each measurement, which is zero in a gap.
    noise : float
        The white noise of a measurement with unit weight.
    """
    visits, bands = visit_numbers(days), weight.shape[1]
    if not visits.any():
        return {}
    groups = np.array_split(np.eye(bands), min(bands, OFFSET_BANDS))
    typical = noise / np.sqrt(weight.sum(axis=0) / np.count_nonzero(weight, axis=0))
    colours = np.array([group.sum(axis=0) for group in groups]) * typical / 2
    return {"offsets": Term(colours, np.ones((len(days), 1)), 0, rigid=True, clock=visits)}
