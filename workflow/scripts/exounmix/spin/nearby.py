"""Check whether the data clearly prefer a spin near the one that the user gave."""

from collections.abc import Callable

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import NoiseModel
from exounmix.spin.scan import distinct, frequency_grid, scan_grid, white_noise_maximum
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.white_noise import band_groups, white_noise_log_evidence


def better_spin(
    flux: np.ndarray,
    weight: np.ndarray,
    harmonics: Harmonics,
    space: Space,
    given: Spin,
    fit_noise: Callable[[Spin], NoiseModel],
) -> Spin | None:
    """Search nearby axes, and periods within a few rotations per orbit, for a better spin.

    The quick search treats cloud as white noise, and a wrong spin can often explain some of that
    cloud. So a rival that clearly lowers the residuals must also win once the cloud is fitted.
    """
    groups = band_groups(flux, weight, harmonics.light)
    lobes = scan_grid(groups, harmonics, [given], [frequency_grid(given.frequency, space)])
    starts = distinct([given, *lobes[:1]], space, SEARCH.distinct_rad, 2)
    highest, best = max(white_noise_maximum(groups, harmonics, space, start) for start in starts)
    gain = highest - white_noise_log_evidence(groups, harmonics.curves_with_glint(given))
    exposures = sum(len(group.times) for group in groups)
    if gain <= SEARCH.detection_gain + SEARCH.gain_per_exposure * exposures:
        return None
    with_cloud = fit_noise(best).log_likelihood - fit_noise(given).log_likelihood
    return best if with_cloud > SEARCH.detection_gain else None
