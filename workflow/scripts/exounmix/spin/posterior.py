"""The posterior of the spin, as a Gaussian at each peak with moments from importance sampling."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_t

from exounmix.forward.geometry import Spin
from exounmix.spin.likelihood import SpinLikelihood
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space


class Peak(NamedTuple):
    """One mode of the posterior.

    Its ``covariance`` is in the coordinates of ``Space.moved``, and ``log_mass`` is the logarithm
    of its probability, up to a constant that all the peaks share. ``samples`` are drawn from the
    peak by importance resampling, so they keep its shape even if it covers the whole sphere.
    """

    spin: Spin
    covariance: np.ndarray
    log_mass: float
    samples: tuple[Spin, ...] = ()


def peaks_of(likelihood: SpinLikelihood, maxima: list[Spin]) -> tuple[list[Peak], float]:
    """Turn the likelihood's local maxima, listed from the best, into the posterior's peaks.

    The peaks are returned from the most probable, followed by the tempering: the number by which
    the log likelihood was divided.
    """
    space, peaks = likelihood.space, list[Peak]()
    tempering = max(1, likelihood.curvature(maxima[0])[1])
    for spin in maxima:
        if not any(_covers(space, peak, spin) for peak in peaks):
            covariance = tempering * np.linalg.inv(likelihood.curvature(spin)[0])
            log_posterior = likelihood(spin) / tempering + space.log_prior(spin)
            volume = np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
            peaks.append(Peak(spin, covariance, log_posterior + volume))
    random = np.random.default_rng(0)
    odds = probabilities(peaks)
    counts = np.where(odds > 0.02, np.maximum(SEARCH.trials * odds, SEARCH.fewest_trials), 0)
    peaks = [
        _importance_sampled(likelihood, tempering, peak, int(count), random) if count else peak
        for peak, count in zip(peaks, counts, strict=True)
    ]
    return without_repeats(space, peaks), tempering


def without_repeats(space: Space, peaks: list[Peak]) -> list[Peak]:
    """Sort the peaks from the most probable, and drop those that lie within a better one."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.log_mass):
        if not any(_covers(space, other, peak.spin) for other in kept):
            kept.append(peak)
    return kept


def probabilities(peaks: list[Peak]) -> np.ndarray:
    """Return the posterior probability of each peak."""
    masses = np.array([peak.log_mass for peak in peaks])
    return np.exp(masses - logsumexp(masses))


def same_periods(peaks: list[Peak], space: Space) -> Iterator[np.ndarray]:
    """Divide the peaks into groups that have the same rotation period, and yield a mask for each.

    Two periods are the same if they differ by under half a cycle over the observations. So are two
    that differ by the one or two rotations per orbit that another axis implies, if that is little.
    """
    rates, left = np.array([peak.spin.frequency for peak in peaks]), np.ones(len(peaks), bool)
    while left.any():
        rate = rates[left.argmax()]
        apart = max(0.5 / space.span, min(2.5 / space.orbital_period, SEARCH.same_period * rate))
        yield (same := left & (np.abs(rates - rate) < apart))
        left &= ~same


def draw_spins(space: Space, peaks: list[Peak], count: int) -> tuple[list[Spin], np.ndarray]:
    """Return independent draws from the posterior, and the index of each one's peak."""
    random = np.random.default_rng(0)
    owners = random.choice(len(peaks), count, p=probabilities(peaks))
    steps = random.standard_normal((count, space.size))
    roots = [np.linalg.cholesky(peak.covariance) for peak in peaks]
    pairs = zip(owners, steps, strict=True)
    return [space.moved(peaks[owner].spin, roots[owner] @ step) for owner, step in pairs], owners


def representative_spins(peaks: list[Peak]) -> list[Spin]:
    """Return a few equally probable spins, which each peak supplies in proportion to its odds."""
    owners = _systematic(probabilities(peaks), SEARCH.representatives)
    return [
        (peak.samples or [peak.spin])[index]
        for peak, count in zip(peaks, np.bincount(owners), strict=False)
        for index in _systematic(np.ones(len(peak.samples) or 1), count)
    ]


def _systematic(weights: np.ndarray, count: int) -> np.ndarray:
    """Pick ``count`` indices in proportion to the weights, by systematic resampling."""
    return np.searchsorted(weights.cumsum(), weights.sum() * (np.arange(count) + 0.5) / count)


def _covers(space: Space, peak: Peak, spin: Spin) -> bool:
    """Tell whether a spin lies within a peak."""
    step = space.step(peak.spin, spin)
    return bool(step @ np.linalg.solve(peak.covariance, step) < SEARCH.same_sigmas**2)


def _importance_sampled(
    likelihood: SpinLikelihood,
    tempering: float,
    peak: Peak,
    count: int,
    random: np.random.Generator,
) -> Peak:
    """Estimate a peak's moments by adaptive importance sampling from Student's t distribution."""
    space, mean, covariance = likelihood.space, np.zeros(likelihood.space.size), peak.covariance
    proposals, steps, targets = [], np.empty((0, space.size)), list[float]()

    def log_posterior(step: np.ndarray) -> float:
        """Reject steps that leave the sphere or the range, which would count a spin twice."""
        spin = space.moved(peak.spin, step)
        if np.linalg.norm(space.step(peak.spin, spin) - step) > 1e-6:
            return -np.inf
        return likelihood(spin) / tempering + space.log_prior(spin)

    for _ in range(SEARCH.sampling_rounds):
        shape = SEARCH.proposal_width**2 * covariance
        proposals.append(multivariate_t(mean, shape, df=5, seed=random))
        fresh = proposals[-1].rvs(count).reshape(count, -1)
        targets += map(log_posterior, fresh)
        if max(targets) == -np.inf:  # The peak is far wider than the sphere.
            return peak
        steps = np.vstack([steps, fresh])
        densities = logsumexp([proposal.logpdf(steps) for proposal in proposals], axis=0)
        logs = targets - densities - np.log(count)
        weights = np.exp(logs - logsumexp(logs))
        mean, fraction = weights @ steps, min(1, 3 * weights @ weights)
        # Where a few trials hold all the weight, the last estimate stands in for the rest.
        spread = (steps - mean).T * weights @ (steps - mean)
        covariance = spread + fraction * covariance
        if 1 / (weights @ weights) > count / 2:
            break
    centre = space.moved(peak.spin, mean)
    # The coordinates' axes turn from one centre to the next.
    roots = 1e-3 * np.linalg.cholesky(covariance).T
    roots = 1e3 * np.array([space.step(centre, space.moved(peak.spin, mean + r)) for r in roots])
    covariance = roots.T @ roots + 1e-16 * np.eye(space.size)
    samples = (space.moved(peak.spin, step) for step in steps[_systematic(weights, len(steps))])
    return Peak(centre, covariance, float(logsumexp(logs)), tuple(samples))
