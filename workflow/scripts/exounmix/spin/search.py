"""The blind search for the spin, from the periodogram to the peaks of the posterior."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.light import Light
from exounmix.spin.aliases import aliases, window_function_peaks, with_aliases
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import NoiseModel, SpinLikelihood
from exounmix.spin.periodogram import Periodogram, periodogram
from exounmix.spin.posterior import Peak, peaks_of, without_repeats
from exounmix.spin.scan import (
    distinct,
    frequency_grid,
    scan_grid,
    trial_frequencies,
    white_noise_maximum,
)
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.systematics import with_own_clouds, with_systematics
from exounmix.spin.white_noise import BandGroup, band_groups, white_noise_log_evidence


class Search(NamedTuple):
    """The outcome of a search.

    Attributes
    ----------
    periodogram : Periodogram
    peaks : list of Peak
        The modes of the posterior, from the most probable.
    noise : NoiseModel
        The hyperparameters under which they were found.
    gain : float
        The log likelihood of the best spin, minus that of a planet with only latitudinal bands.
    tempering : float
        The number by which the log likelihood was divided, to allow for errors in the noise model.
    sphere : dict
        The log likelihood of every peak, and of each trial axis at its best period.
    better : tuple of float and Spin, optional
        The best spin outside the range of periods that was sought, preceded by its gain in log
        likelihood over the best spin inside.
    """

    periodogram: Periodogram
    peaks: list[Peak]
    noise: NoiseModel
    gain: float
    tempering: float
    sphere: dict[Spin, float]
    better: tuple[float, Spin] | None = None


class _Candidate(NamedTuple):
    """The best spin near one period, with its white-noise evidence and the grid's maxima there."""

    log_evidence: float
    spin: Spin
    maxima: list[Spin]


def search(
    flux: np.ndarray,
    weight: np.ndarray,
    light: Light,
    space: Space,
    fit_noise: Callable[[Spin], NoiseModel],
) -> Search:
    """Find the peaks of the posterior of the rotation period and the spin axis.

    Parameters
    ----------
    flux, weight : ndarray, shape (n_times, n_bands)
        The fluxes and their inverse variances, in any units. A missing flux has a weight of zero.
    light : Light
        The exposures, with their geometry in the frame of the orbit.
    space : Space
        Which of the period, the obliquity and the equinox phase are sought, and their prior.
    fit_noise : callable
        It fits the cloud model and the map's colours for a given spin.
    """
    harmonics = cache(partial(Harmonics, light))
    groups = band_groups(flux, weight, light)
    found = periodogram(groups, light.days, harmonics(SEARCH.grid_degree).uniform, space)
    groups = [group._replace(signal=found.signal) for group in groups]
    steps = _Steps(groups, harmonics, found, space, fit_noise)
    candidates = steps.candidates(space)
    least = candidates[0].log_evidence - SEARCH.rival_fraction * abs(candidates[0].log_evidence)
    # If the exposures follow one another, a period shorter than two of them has a slower alias,
    # which needs far less contrast to give the same light. That is preferred if it fits as well.
    shortest, longest = 2 * float(np.median(light.lengths)), 1 / space.frequencies[0]
    if candidates[0].spin.spin_period_days < shortest < longest:
        slower = steps.candidates(replace(space, periods=(shortest, longest)))
        candidates = slower if slower[0].log_evidence >= least else candidates
    close = [one for one in candidates[: SEARCH.rival_periods] if one.log_evidence >= least]
    results = list(map(steps.refine, close))
    peaks = without_repeats(space, [peak for result in results for peak in result.peaks])
    winner = max(results, key=lambda result: result.peaks[0].log_mass)
    # Each period had its own fit of the cloud model, so only the peaks' masses can be compared.
    level = winner.sphere[winner.peaks[0].spin] - winner.peaks[0].log_mass
    others = {peak.spin: level + peak.log_mass for peak in peaks}
    winner = winner._replace(peaks=peaks, sphere=others | winner.sphere)
    if space.periods is None:
        return winner
    free = replace(space, periods=None)
    other = steps.candidates(free)[0].spin
    if space.shows_at(np.array(other.frequency)):
        return winner
    likelihood = SpinLikelihood(harmonics(SEARCH.cloudy_degree), winner.noise, free)
    other = likelihood.local_maximum(other)
    return winner._replace(better=(likelihood(other) - likelihood(peaks[0].spin), other))


@dataclass
class _Steps:
    """The steps of the search that follow the periodogram, and what they share."""

    groups: list[BandGroup]
    harmonics: Callable[[int], Harmonics]
    periodogram: Periodogram
    space: Space
    fit_noise: Callable[[Spin], NoiseModel]

    @property
    def coarse(self) -> Harmonics:
        """The harmonics up to the degree of the grid."""
        return self.harmonics(SEARCH.grid_degree)

    def candidates(self, space: Space) -> list[_Candidate]:
        """Scan the grid around the periodogram's peaks with white noise, and rank the results.

        Bands that are not measured together can take on colours that suit a wrong period, and so
        hide the right one. Each plausible period is then a candidate of its own.
        """
        groups, coarse, found = self.groups, self.coarse, []
        grids = trial_frequencies(self.periodogram, space)

        def log_evidence(spin: Spin) -> float:
            return float(white_noise_log_evidence(groups, coarse.curves_with_glint(spin)))

        for own in [grids] if len(groups) == 1 else [[grid] for grid in grids]:
            maxima = scan_grid(groups, coarse, space.axes(SEARCH.thinning), own)
            trials = [*_best_for_each_axis(maxima), *maxima[: SEARCH.ranked]]
            starts = _best_starts(log_evidence, trials, space)[: SEARCH.other_starts]
            best = max(white_noise_maximum(groups, coarse, space, start) for start in starts)
            found.append(_Candidate(*best, maxima))
        return sorted(found, reverse=True)

    def refine(self, candidate: _Candidate) -> Search:
        """Fit the cloud model and the spin in turn, because each needs the other."""
        space, finer = self.space, self.harmonics(SEARCH.cloudy_degree)
        # A spin that is a few degrees off would leave residuals that look like cloud.
        maxima = [white_noise_maximum(self.groups, finer, space, candidate.spin)[1]]
        shifts = window_function_peaks(self.periodogram, finer.light.days)
        for remaining in reversed(range(SEARCH.cloud_fits)):
            assumed, noise = maxima[0], self.fit_noise(maxima[0])
            coarse = SpinLikelihood(self.coarse, noise, space)
            # Every axis is tried at the best alias, or one axis's aliases would crowd out the rest.
            rate = max([assumed, *aliases(coarse, [assumed], shifts)], key=coarse.log_posterior)
            near, others = self._scan(rate.frequency), candidate.maxima[: SEARCH.ranked]
            # Twice the true period, or half of it, explains much of the light curve too.
            for multiple in np.array([2, 0.5]) * rate.frequency:
                if space.shows_at(multiple):
                    others += self._scan(multiple, SEARCH.thinning)[: SEARCH.ranked // 2]
            trials = [*_best_for_each_axis(near), *near[: SEARCH.ranked]]
            starts = _best_starts(coarse, trials, space)
            starts += _best_starts(coarse, others, space)[: SEARCH.other_starts]
            finalists = coarse.local_maxima(starts)
            finalists = distinct(finalists, space, SEARCH.same_rad, SEARCH.finalists)
            likelihood = self._detailed_enough(coarse, finalists[0])
            most = SEARCH.finalists + 2
            starts = distinct([*maxima[:2], *finalists], space, SEARCH.same_rad, most)
            maxima = likelihood.local_maxima(starts)
            enough = likelihood(assumed) + SEARCH.fit_error
            if likelihood(maxima[0]) < enough or not remaining:
                maxima = with_aliases(coarse, likelihood, maxima, shifts)
                if likelihood(maxima[0]) < enough:
                    break
        peaks, tempering = peaks_of(likelihood, maxima)
        peaks = with_systematics(with_own_clouds(peaks, likelihood, tempering), space, noise)
        evidence = noise.log_likelihood + likelihood(maxima[0]) - likelihood(assumed)
        level = evidence / SEARCH.fit_error + space.log_prior(peaks[0].spin) - peaks[0].log_mass
        peaks = [peak._replace(log_mass=peak.log_mass + level) for peak in peaks]
        gain = likelihood(maxima[0]) - likelihood.zonal(maxima[0])
        tried = [*(peak.spin for peak in peaks), *_best_for_each_axis(near)]
        sphere = {spin: likelihood(spin) for spin in tried}
        return Search(self.periodogram, peaks, noise, gain, tempering, sphere)

    def _scan(self, frequency: float, thinning: int = 1) -> list[Spin]:
        """Scan the axes of the grid near one frequency."""
        grid = frequency_grid(frequency, self.space)
        return scan_grid(self.groups, self.coarse, self.space.axes(thinning), [grid])

    def _detailed_enough(self, coarse: SpinLikelihood, spin: Spin) -> SpinLikelihood:
        """Return the likelihood of the lowest degree that fits about as well as the highest."""
        top, tried = SEARCH.cloudy_degree if coarse.noise.cloudy else SEARCH.clear_degree, [coarse]
        for degree in (*range(SEARCH.grid_degree + 2, top, 2), top):
            tried.append(SpinLikelihood(self.harmonics(degree), coarse.noise, self.space))
        return next(one for one in tried if one(spin) > tried[-1](spin) - SEARCH.detail_gain)


def _best_for_each_axis(ranked: list[Spin]) -> list[Spin]:
    """Keep the first of these spins for each axis."""
    return list({spin[1:]: spin for spin in reversed(ranked)}.values())


def _best_starts(score: Callable[[Spin], float], trials: list[Spin], space: Space) -> list[Spin]:
    """Choose the best trials that are well apart from each other."""
    ranked = sorted(dict.fromkeys(trials), key=score, reverse=True)
    return distinct(ranked, space, SEARCH.distinct_rad, SEARCH.starts)
