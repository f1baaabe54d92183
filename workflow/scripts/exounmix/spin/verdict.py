"""Decide the status of a search, ``found``, ``ambiguous`` or ``not_found``, and give the reason."""

import numpy as np
from scipy.stats import chi2

from exounmix.forward.geometry import Geometry, lat_lon
from exounmix.spin.posterior import Peak, probabilities
from exounmix.spin.search import Search
from exounmix.spin.settings import LEVEL, SEARCH
from exounmix.spin.space import Space


def verdict(found: Search, space: Space, geometry: Geometry) -> tuple[str, str]:
    """Return the status and its reason. The ``geometry`` is in the frame of the orbit."""
    best, odds = found.peaks[0], probabilities(found.peaks)
    rotations, radius = space.span * best.spin.frequency, radius_deg(best, space)
    longitudes = np.sort(lat_lon(geometry.star)[1])
    arc = 360 - np.diff(longitudes, append=longitudes[0] + 360).max()
    gain, better = found.better or (0, best.spin)
    faults = {
        "No fixed feature repeats at any rotation period that was tried. The planet may be "
        "featureless, noise or cloud may hide its surface, or its period may be outside the "
        "range.": found.gain / found.tempering < SEARCH.detection_gain,
        f"The light curve repeats far better at about {better.spin_period_days:.4g} days than at "
        "any period that was sought. Set spin_period_days to auto.": (
            gain / found.tempering > SEARCH.detection_gain
        ),
        f"The light curve covers too few rotations: about {rotations:.1f}, where "
        f"{SEARCH.fewest_rotations} are needed. Observe for longer.": (
            rotations < SEARCH.fewest_rotations
        ),
        f"The light curve covers too little of the orbit to show the spin axis: {arc:.0f}°, where "
        f"{SEARCH.least_arc_deg}° are needed. Observe at other orbital phases, or give the axis.": (
            space.angles > 0 and arc < SEARCH.least_arc_deg
        ),
        f"The data constrain the spin axis only to within {radius:.0f}°. Observe more of the "
        "orbit, or give the axis.": radius > SEARCH.widest_radius_deg,
    }
    if any(faults.values()):
        return "not_found", next(reason for reason, holds in faults.items() if holds)
    if odds[0] < SEARCH.found_probability:
        rivals = int(np.searchsorted(np.cumsum(odds), SEARCH.found_probability)) + 1
        best_one = f"The best has a probability of {odds[0]:.0%}."
        return "ambiguous", f"The data cannot separate {rivals} spins. {best_one}"
    return "found", "The posterior has a single peak."


def radius_deg(peak: Peak, space: Space) -> float:
    """Return the semi-major axis of the 90% credible region for a peak's spin axis, in degrees."""
    if not space.angles:
        return 0.0
    variance = np.linalg.eigvalsh(peak.covariance[: space.angles, : space.angles])[-1]
    radius = np.degrees(np.sqrt(chi2.ppf(LEVEL, space.angles) * variance))
    if space.obliquity_deg is not None:
        radius *= np.sin(np.radians(space.obliquity_deg))
    return float(min(radius, 180))
