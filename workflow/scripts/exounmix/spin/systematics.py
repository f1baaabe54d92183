"""Correct the peaks of the spin's posterior for what a fixed, Gaussian cloud model leaves out."""

import numpy as np
from scipy.special import logsumexp

from exounmix.spin.likelihood import NoiseModel, SpinLikelihood
from exounmix.spin.posterior import Peak, same_periods, without_repeats
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space


def with_own_clouds(peaks: list[Peak], likelihood: SpinLikelihood, tempering: float) -> list[Peak]:
    """Weigh the leading peaks again, each with clouds that rotate as its surface does."""
    least = peaks[0].log_mass - SEARCH.negligible_gain
    close = [peak for peak in peaks[: SEARCH.reweighed] if peak.log_mass > least]
    gains = [likelihood.cloud_gain(peak.spin) / tempering for peak in close]
    gains += [min(gains)] * (len(peaks) - len(close))
    pairs = zip(peaks, gains, strict=True)
    changed = [peak._replace(log_mass=peak.log_mass + gain) for peak, gain in pairs]
    return without_repeats(likelihood.space, changed)


def with_systematics(peaks: list[Peak], space: Space, noise: NoiseModel) -> list[Peak]:
    """Widen the peaks, and even out their odds, for the effects of seasons and of winds.

    The cloud model's slow changes are random. Real seasons follow the star, as the signs of
    obliquity do, so they bias the axis and the odds between axes that have the same period. Cloud
    that outlasts the observations is taken for the surface, so its drift biases the period.
    """
    drift = SEARCH.cloud_drift * np.exp(-space.span / SEARCH.cloud_life_days)
    drift *= noise.seasonal_fraction > 0  # Otherwise the planet shows no cloud at all.
    errors = [SEARCH.seasonal_bias_rad * noise.seasonal_fraction] * space.angles
    errors += [np.pi * space.span * drift] * (not space.knows_period)
    masses = np.array([peak.log_mass for peak in peaks])
    for same in same_periods(peaks, space):
        tempered = masses[same] / (1 + SEARCH.seasonal_tempering * noise.seasonal_fraction)
        masses[same] = tempered - logsumexp(tempered) + logsumexp(masses[same])
    changed = [
        peak._replace(covariance=peak.covariance + np.diag(errors) ** 2, log_mass=mass)
        for peak, mass in zip(peaks, masses, strict=True)
    ]
    return sorted(changed, key=lambda peak: -peak.log_mass)
