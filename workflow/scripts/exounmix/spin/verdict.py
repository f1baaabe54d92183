"""What a search allows one to say: ``found``, ``ambiguous`` or ``not_found``, and why."""

import numpy as np
from scipy.stats import chi2

from exounmix.forward.geometry import Geometry, lat_lon
from exounmix.spin.posterior import Peak, odds_of
from exounmix.spin.search import Search
from exounmix.spin.space import Space

LEVEL = 0.9
LEAST_GAIN = 30  # in log likelihood, which is well over the logarithm of the spins tried
FEWEST_ROTATIONS = 3
LEAST_ARC_DEG = 60
WIDEST_DEG = 30  # the radius of the axis's region
SURE = 0.99


def verdict(found: Search, space: Space, sky: Geometry) -> tuple[str, str]:
    """The status, and its reason."""
    best, odds = found.peaks[0], odds_of(found.peaks)
    rotations, radius = space.span * best.spin.frequency, radius_deg(best, space)
    longitudes = np.sort(lat_lon(sky.star)[1])
    arc = 360 - np.diff(longitudes, append=longitudes[0] + 360).max()
    gain, better = found.better or (0, best.spin)
    faults = {
        "No fixed feature comes round with any period that was tried. The planet may be "
        "featureless, its ground hidden by noise or cloud, or its day outside the range.": (
            found.gain / found.tempering < LEAST_GAIN
        ),
        f"The light curve repeats far better at about {better.spin_period_days:.4g} days than at "
        "any period that was sought. Set spin_period_days to auto.": (
            gain / found.tempering > LEAST_GAIN
        ),
        f"The light curve holds too few rotations: about {rotations:.1f}, where "
        f"{FEWEST_ROTATIONS} are needed. Observe for longer.": rotations < FEWEST_ROTATIONS,
        f"The light curve covers too little of the orbit to show the axis: {arc:.0f}°, where "
        f"{LEAST_ARC_DEG}° are needed. Observe other seasons, or give the axis.": (
            space.angles > 0 and arc < LEAST_ARC_DEG
        ),
        f"The data place the axis only to {radius:.0f}°. Observe more of the orbit, or give the "
        "axis.": radius > WIDEST_DEG,
    }
    if any(faults.values()):
        return "not_found", next(reason for reason, holds in faults.items() if holds)
    if odds[0] < SURE:
        rivals = int(np.searchsorted(np.cumsum(odds), SURE)) + 1
        return "ambiguous", f"The data cannot separate {rivals} spins. The best has {odds[0]:.0%}."
    return "found", "One peak holds the posterior."


def radius_deg(peak: Peak, space: Space) -> float:
    """The longer half-axis of the 90% region of this peak's axis."""
    if not space.angles:
        return 0.0
    variance = np.linalg.eigvalsh(peak.covariance[: space.angles, : space.angles])[-1]
    radius = np.degrees(np.sqrt(chi2.ppf(LEVEL, space.angles) * variance))
    if space.obliquity_deg is not None:
        radius *= np.sin(np.radians(space.obliquity_deg))
    return float(min(radius, 180))
