"""Whether the data clearly prefer a spin near the one that was given."""

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.light import Light
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.rough import groups_of, rough_evidence
from exounmix.spin.scan import distinct, grid_about, roughly_polished, scanned
from exounmix.spin.space import Space

DEGREE = 7
MOST_TIMES = 2000
# The rough evidence takes weather for white noise, so the residuals must fall by a fair share.
LEAST_GAIN, GAIN_PER_TIME = 30, 0.15


def better_spin(
    flux: np.ndarray, weight: np.ndarray, sky: Light, year: float, given: Spin
) -> Spin | None:
    """It looks a few rotations an orbit to either side, and at the axes around."""
    used = np.sort(np.random.default_rng(0).permutation(len(flux))[:MOST_TIMES])
    span, period = float(np.ptp(sky.days)), given.spin_period_days
    if span < period:
        return None
    harmonics = Harmonics(sky.at(used), DEGREE)
    groups = groups_of(flux[used], weight[used], harmonics.sky)
    space = Space((period / 2, 2 * period), None, None, span, year)
    lobes = scanned(groups, harmonics, [given], [grid_about(given.frequency, space)])
    starts = distinct([given, *lobes[:1]], space, 0.5, 2)
    height, best = max(roughly_polished(groups, harmonics, space, start) for start in starts)
    gain = height - rough_evidence(groups, harmonics.wet_curves(given))
    clear = gain > LEAST_GAIN + GAIN_PER_TIME * sum(len(group.times) for group in groups)
    return best if clear else None
