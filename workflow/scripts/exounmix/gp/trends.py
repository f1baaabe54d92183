"""Slow changes of brightness, which the spin search and the test for glint must ignore.

Seasons, the atmosphere and forward scattering all change the brightness smoothly along the orbit.
They could be mistaken for latitudinal bands on an oblique planet, or for glint. Only what changes
as the planet rotates is safe evidence of either.
"""

import numpy as np
from scipy.linalg import orth

from exounmix.forward.geometry import lat_lon, unit_vectors
from exounmix.forward.light import Light
from exounmix.gp.kalman import Term, Terms

MAX_KNOTS = 24


def trend_curves(light: Light, uniform: np.ndarray, star: np.ndarray | None = None) -> np.ndarray:
    """Return a basis (time × knot) for a light curve ``uniform`` times any slow change.

    The change is a linear spline with evenly spaced knots, and at least twelve times for each. A
    part of an orbit has fewer in proportion, or else they would follow a single visit's rotation.
    If ``light`` is not in the orbital frame, ``star`` must be its direction without the rotation.
    """
    days, star = light.days, light.geometry.star if star is None else star
    orbits = np.linalg.norm(np.diff(star, axis=0), axis=1).sum() / (2 * np.pi)
    count = min(MAX_KNOTS, 1 + len(days) // 12, 2 + int(MAX_KNOTS * orbits))
    knots = np.linspace(days.min(), days.max(), count)
    return uniform[:, None] * np.transpose([np.interp(days, knots, row) for row in np.eye(count)])


def trend_terms(light: Light, colours: np.ndarray) -> Terms:
    """Return covariance terms in which each of the ``trend_curves`` has an amplitude of its own.

    Only one even knot and one odd knot act at any time. So the Kalman filter needs just two states
    for each colour, and renews each of them whenever its knot changes.
    """
    hats, terms = trend_curves(light, np.ones(len(light.days))), {}
    for name, own in (("even_trends", hats[:, ::2]), ("odd_trends", hats[:, 1::2])):
        if own.size:
            knot = np.maximum.accumulate(own.argmax(axis=1))
            curve = light.uniform * own.sum(axis=1)
            terms[name] = Term(colours, curve[:, None], 0, fitted=False, clock=knot)
    return terms


def detrended(curves: np.ndarray, light: Light, uniform: np.ndarray) -> np.ndarray:
    """Subtract from each curve (time × curve) its least-squares fit by the ``trend_curves``."""
    lat, lon = lat_lon(light.geometry.star)
    # With a distant observer's longitude held still, the star moves only as the planet orbits.
    star = unit_vectors(lat, lon - lat_lon(light.geometry.observer)[1])
    trends = orth(trend_curves(light, uniform, star))
    return curves - trends @ (trends.T @ curves)


def without_mean(curves: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Project a uniform planet's light curve (time × 1) out of each curve.

    This leaves the mean brightness to the surfaces, whose spectra then include their mean cloud.
    """
    return curves - uniform * (uniform.T @ curves) / np.sum(uniform**2)
