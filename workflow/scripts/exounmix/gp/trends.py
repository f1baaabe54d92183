"""Slow changes of brightness, which the spin search and the test for glint must ignore.

Seasons, the atmosphere and forward scattering all change the brightness smoothly along the orbit.
They could be mistaken for latitudinal bands on an oblique planet, or for glint. Only what changes
as the planet rotates is safe evidence of either.
"""

import numpy as np
from scipy.linalg import orth

MAX_KNOTS = 24


def trend_curves(days: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Return a basis (time × knot) for a light curve ``uniform`` times any slow change.

    The change is a linear spline with evenly spaced knots, and at least twelve times for each.
    """
    count = min(MAX_KNOTS, 1 + len(days) // 12)
    knots = np.linspace(days.min(), days.max(), count)
    return uniform[:, None] * np.transpose([np.interp(days, knots, row) for row in np.eye(count)])


def detrended(curves: np.ndarray, days: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Subtract from each curve (time × curve) its least-squares fit by the ``trend_curves``."""
    trends = orth(trend_curves(days, uniform))
    return curves - trends @ (trends.T @ curves)


def without_mean(curves: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Project a uniform planet's light curve (time × 1) out of each curve.

    This leaves the mean brightness to the surfaces, whose spectra then include their mean cloud.
    """
    return curves - uniform * (uniform.T @ curves) / np.sum(uniform**2)
