"""Whether the data clearly prefer a spin near the one that was given."""

from collections.abc import Callable

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import Noise
from exounmix.spin.rough import groups_of, rough_evidence
from exounmix.spin.scan import distinct, grid_about, roughly_polished, scanned
from exounmix.spin.space import Space

LEAST_GAIN, GAIN_PER_TIME = 30, 0.15


def better_spin(
    flux: np.ndarray,
    weight: np.ndarray,
    harmonics: Harmonics,
    space: Space,
    given: Spin,
    noise_at: Callable[[Spin], Noise],
) -> Spin | None:
    """It looks a few rotations an orbit to either side, and at the axes around.

    The rough evidence takes weather for white noise, and a wrong spin can often explain some of
    it. So a rival that lowers the residuals by a fair share must also win with the weather fitted.
    """
    groups = groups_of(flux, weight, harmonics.sky)
    lobes = scanned(groups, harmonics, [given], [grid_about(given.frequency, space)])
    starts = distinct([given, *lobes[:1]], space, 0.5, 2)
    height, best = max(roughly_polished(groups, harmonics, space, start) for start in starts)
    gain = height - rough_evidence(groups, harmonics.wet_curves(given))
    if gain <= LEAST_GAIN + GAIN_PER_TIME * sum(len(group.times) for group in groups):
        return None
    return best if noise_at(best).evidence - noise_at(given).evidence > LEAST_GAIN else None
