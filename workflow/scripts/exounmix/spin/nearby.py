"""Whether the data clearly prefer a spin near the one that was given."""

import numpy as np

from exounmix.forward.geometry import Geometry, Spin
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.rough import groups_of, rough_evidence
from exounmix.spin.scan import distinct, grid_about, roughly_polished, scanned
from exounmix.spin.space import Space

DEGREE = 7
MOST_TIMES = 2000
# The rough evidence takes weather for white noise, so the residuals must fall by a fair share.
LEAST_GAIN, GAIN_PER_TIME = 30, 0.15


def better_spin(
    flux: np.ndarray, weight: np.ndarray, days: np.ndarray, sky: Geometry, year: float, given: Spin
) -> Spin | None:
    """It looks a few rotations an orbit to either side, and at the axes around."""
    used = np.sort(np.random.default_rng(0).permutation(len(days))[:MOST_TIMES])
    span, period = float(np.ptp(days)), given.spin_period_days
    if span < period:
        return None
    sky = Geometry(sky.observer[used], sky.star[used], sky.illumination[used])
    harmonics = Harmonics(sky, days[used], DEGREE)
    groups = groups_of(flux[used], weight[used], harmonics.uniform)
    space = Space((period / 2, 2 * period), None, None, span, year)
    lobes = scanned(groups, harmonics, [given], [grid_about(given.frequency, space)])
    starts = distinct([given, *lobes[:1]], space, 0.5, 2)
    height, best = max(roughly_polished(groups, harmonics, space, start) for start in starts)
    gain = height - rough_evidence(groups, harmonics.curves(given))
    clear = gain > LEAST_GAIN + GAIN_PER_TIME * sum(len(group.times) for group in groups)
    return best if clear else None
