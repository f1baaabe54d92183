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


def offset_terms(days: np.ndarray, colours: np.ndarray, rigid: bool) -> Terms:
    """Return the term ``offsets``, unless there is only one visit.

    Parameters
    ----------
    days : ndarray, shape (n_times,)
        The times of the exposures.
    colours : ndarray, shape (n_colours, n_bands)
        The colours of the offsets, with the size of the white noise. The fit of their amplitude
        starts from half of that.
    rigid : bool
        Whether that fit may only scale them all by one factor.
    """
    visits = visit_numbers(days)
    term = Term(colours / 2, np.ones((len(days), 1)), 0, rigid=rigid, clock=visits)
    return {"offsets": term} if visits.any() else {}


def band_colours(weight: np.ndarray, noise: float) -> np.ndarray:
    """Return the colours of offsets that are independent between bands, and follow their noise.

    ``weight`` is each measurement's relative inverse variance (time × band), which is zero in a
    gap, and ``noise`` is the white noise at unit weight.
    """
    bands = weight.shape[1]
    groups = np.array_split(np.eye(bands), min(bands, OFFSET_BANDS))
    typical = noise / np.sqrt(weight.sum(axis=0) / np.count_nonzero(weight, axis=0))
    return np.array([group.sum(axis=0) for group in groups]) * typical
