"""The posterior as a Gaussian about each peak, whose moments come from importance sampling."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_t

from exounmix.forward.geometry import Spin
from exounmix.spin.likelihood import Likelihood
from exounmix.spin.space import Space

SAME_PEAK = 4  # standard deviations
TRIALS, MOST_ROUNDS = 100, 3  # in each round, shared between the peaks by their odds
FEWEST_TRIALS = 24
WIDER = 1.8  # the trials' spread, over the peak's


class Peak(NamedTuple):
    """``covariance`` is in the coordinates of ``Space.moved``. ``mass`` is a log probability."""

    spin: Spin
    covariance: np.ndarray
    mass: float


def peaks_of(likelihood: Likelihood, tops: list[Spin]) -> tuple[list[Peak], float]:
    """The peaks from the most probable, and the number that the log likelihood was divided by.

    ``tops`` are polished spins, from the best.
    """
    space, peaks = likelihood.space, list[Peak]()
    tempering = max(1, likelihood.curvature(tops[0])[1])
    for top in tops:
        if not any(_covers(space, peak, top) for peak in peaks):
            covariance = tempering * np.linalg.inv(likelihood.curvature(top)[0])
            height = likelihood(top) / tempering + space.log_prior(top)
            volume = np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
            peaks.append(Peak(top, covariance, height + volume))
    random = np.random.default_rng(0)
    counts = np.where(odds_of(peaks) > 0.02, np.maximum(TRIALS * odds_of(peaks), FEWEST_TRIALS), 0)
    peaks = [
        _sampled(likelihood, tempering, peak, int(count), random) if count else peak
        for peak, count in zip(peaks, counts, strict=True)
    ]
    return without_repeats(space, peaks), tempering


def without_repeats(space: Space, peaks: list[Peak]) -> list[Peak]:
    """From the most probable, less those that lie within a better one."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.mass):
        if not any(_covers(space, other, peak.spin) for other in kept):
            kept.append(peak)
    return kept


def odds_of(peaks: list[Peak]) -> np.ndarray:
    """Each peak's share of the probability."""
    masses = np.array([peak.mass for peak in peaks])
    return np.exp(masses - logsumexp(masses))


def drawn(space: Space, peaks: list[Peak], count: int) -> tuple[list[Spin], np.ndarray]:
    """Independent draws, and the peak that each is from."""
    random = np.random.default_rng(0)
    owners = random.choice(len(peaks), count, p=odds_of(peaks))
    steps = random.standard_normal((count, space.size))
    roots = [np.linalg.cholesky(peak.covariance) for peak in peaks]
    pairs = zip(owners, steps, strict=True)
    return [space.moved(peaks[owner].spin, roots[owner] @ step) for owner, step in pairs], owners


def _covers(space: Space, peak: Peak, spin: Spin) -> bool:
    step = space.step(peak.spin, spin)
    return bool(step @ np.linalg.solve(peak.covariance, step) < SAME_PEAK**2)


def _sampled(
    likelihood: Likelihood, tempering: float, peak: Peak, count: int, random: np.random.Generator
) -> Peak:
    """Each round draws from Student's t about the last estimate, and reweighs all the trials."""
    space, mean, covariance = likelihood.space, np.zeros(likelihood.space.size), peak.covariance
    proposals, steps, heights = [], np.empty((0, space.size)), list[float]()

    def height(step: np.ndarray) -> float:
        """Steps beyond the sphere or the range would count some spins over again, without end."""
        spin = space.moved(peak.spin, step)
        if np.linalg.norm(space.step(peak.spin, spin) - step) > 1e-6:
            return -np.inf
        return likelihood(spin) / tempering + space.log_prior(spin)

    for _ in range(MOST_ROUNDS):
        proposals.append(multivariate_t(mean, WIDER**2 * covariance, df=5, seed=random))
        fresh = proposals[-1].rvs(count).reshape(count, -1)
        heights += map(height, fresh)
        if max(heights) == -np.inf:  # the peak is far wider than the sphere
            return peak
        steps = np.vstack([steps, fresh])
        densities = logsumexp([proposal.logpdf(steps) for proposal in proposals], axis=0)
        logs = heights - densities - np.log(count)
        weights = np.exp(logs - logsumexp(logs))
        mean, share = weights @ steps, min(1, 3 * weights @ weights)
        # Where a few trials hold all the weight, the last estimate stands in for the rest.
        spread = (steps - mean).T * weights @ (steps - mean)
        covariance = spread + share * covariance
        if 1 / (weights @ weights) > count / 2:
            break
    centre = space.moved(peak.spin, mean)
    # The coordinates' axes turn from one centre to the next.
    roots = 1e-3 * np.linalg.cholesky(covariance).T
    roots = 1e3 * np.array([space.step(centre, space.moved(peak.spin, mean + r)) for r in roots])
    return Peak(centre, roots.T @ roots + 1e-16 * np.eye(space.size), float(logsumexp(logs)))
