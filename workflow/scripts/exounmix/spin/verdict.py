"""Decide whether the rotation period, and the whole spin, are found, ambiguous or not found."""

from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from exounmix.forward.geometry import Geometry, lat_lon
from exounmix.spin.posterior import Peak, probabilities, same_periods
from exounmix.spin.search import Search
from exounmix.spin.settings import LEVEL, SEARCH
from exounmix.spin.space import Space


class Verdict(NamedTuple):
    """A status, which is ``found``, ``ambiguous`` or ``not_found``, and the reason for it."""

    status: str
    reason: str


def rotation_verdict(found: Search, space: Space) -> Verdict:
    """Judge the rotation period on its own, marginalised over the spin axis."""
    periods, (gain, better) = rival_periods(found.peaks, space), found.better or (0, None)
    rotations = space.span * found.peaks[0].spin.frequency
    if found.gain / found.tempering < SEARCH.rotation_gain:
        reason = (
            "No fixed feature repeats at any rotation period that was tried. The planet may be "
            "featureless, noise or cloud may hide its surface, or its period may be outside the "
            "range."
        )
    elif better and gain / found.tempering > SEARCH.detection_gain:
        reason = (
            f"The light curve repeats far better at about {better.spin_period_days:.4g} days than "
            "at any period that was sought. Set spin_period_days to auto."
        )
    elif rotations < SEARCH.fewest_rotations:
        reason = (
            f"The light curve covers too few rotations: about {rotations:.1f}, where "
            f"{SEARCH.fewest_rotations} are needed. Observe for longer."
        )
    elif periods[0][0] < SEARCH.found_probability:
        listed = " or ".join(f"{days:.5g} days ({odds:.0%})" for odds, days in periods[:3])
        cure = "Observe a longer visit, or at uneven gaps, or give a range for spin_period_days."
        return Verdict("ambiguous", f"The rotation period may be {listed}. {cure}")
    else:
        return Verdict("found", "The posterior has a single rotation period.")
    return Verdict("not_found", reason)


def rival_periods(peaks: list[Peak], space: Space) -> list[tuple[float, float]]:
    """Return the probability and the mean of each distinct period, from the most probable."""
    odds, days = probabilities(peaks), np.array([peak.spin.spin_period_days for peak in peaks])
    groups = (same for same in same_periods(peaks, space) if odds[same].any())
    found = [(odds[same].sum(), np.average(days[same], weights=odds[same])) for same in groups]
    return sorted(found, reverse=True)


def spin_verdict(found: Search, space: Space, geometry: Geometry) -> Verdict:
    """Judge the period and the axis together. The ``geometry`` is in the frame of the orbit."""
    odds, radius = probabilities(found.peaks), radius_deg(found.peaks[0], space)
    longitudes = np.sort(lat_lon(geometry.star)[1])
    arc = 360 - np.diff(longitudes, append=longitudes[0] + 360).max()
    if (rotation := rotation_verdict(found, space)).status == "not_found":
        return rotation
    if space.angles and arc < SEARCH.least_arc_deg:
        reason = (
            f"The light curve covers too little of the orbit to show the spin axis: {arc:.0f}°, "
            f"where {SEARCH.least_arc_deg}° are needed. Observe at other orbital phases, or give "
            "the axis."
        )
    elif found.gain / found.tempering < SEARCH.detection_gain:
        reason = "The rotation is too faint to show the spin axis. Observe for longer."
    elif radius > SEARCH.widest_radius_deg:
        reason = (
            f"The data constrain the spin axis only to within {radius:.0f}°. Observe more of the "
            "orbit, or give the axis."
        )
    elif odds[0] < SEARCH.found_probability:
        rivals = int(np.searchsorted(np.cumsum(odds), SEARCH.found_probability)) + 1
        best_one = f"The best has a probability of {odds[0]:.0%}."
        return Verdict("ambiguous", f"The data cannot separate {rivals} spins. {best_one}")
    else:
        return Verdict("found", "The posterior has a single peak.")
    return Verdict("not_found", reason)


def radius_deg(peak: Peak, space: Space) -> float:
    """Return the semi-major axis of the 90% credible region for a peak's spin axis, in degrees."""
    if not space.angles:
        return 0.0
    variance = np.linalg.eigvalsh(peak.covariance[: space.angles, : space.angles])[-1]
    radius = np.degrees(np.sqrt(chi2.ppf(LEVEL, space.angles) * variance))
    if space.obliquity_deg is not None:
        radius *= np.sin(np.radians(space.obliquity_deg))
    return float(min(radius, 180))
