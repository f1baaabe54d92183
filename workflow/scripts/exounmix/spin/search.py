"""The blind search, from a periodogram to the posterior and what can be said of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.light import Light
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.images import FINALISTS, HOPELESS, SAME, aliases, rhythms_of, with_images
from exounmix.spin.likelihood import Likelihood, Noise
from exounmix.spin.periodogram import Periodogram, periodogram
from exounmix.spin.posterior import Peak, peaks_of, without_repeats
from exounmix.spin.rough import Group, groups_of, rough_evidence
from exounmix.spin.scan import distinct, grid_about, roughly_polished, scanned, trial_frequencies
from exounmix.spin.space import Space

SCAN_DEGREE, CLOUDY_DEGREE, CLEAR_DEGREE = 4, 8, 10
ROUGH_STARTS, RANKED, STARTS = 6, 40, 14
APART = 0.45  # radians between starts
MOST_FITS = 3  # of the weather
SETTLED = 15  # the gain in log likelihood that calls for another fit of the weather
MOST_FAMILIES, CLOSE = 3, 0.2  # the share by which a rival day's rough evidence may fall short
SEASONAL = 0.3  # radians: the axis's bias from seasons that changed the whole map
FIT_ERROR = 10  # in log likelihood, between two fits of the weather


class Search(NamedTuple):
    """``gain`` is the log likelihood of the best spin, over that of a planet with only belts.

    ``sphere`` is the log likelihood of every peak, and of each trial axis at its best day.
    ``better`` is the best spin outside the range that was sought, after its gain over those inside.
    """

    periodogram: Periodogram
    peaks: list[Peak]
    noise: Noise
    gain: float
    tempering: float
    sphere: dict[Spin, float]
    better: tuple[float, Spin] | None = None


def search(
    flux: np.ndarray,
    weight: np.ndarray,
    sky: Light,
    space: Space,
    noise_at: Callable[[Spin], Noise],
) -> Search:
    """``noise_at`` fits the weather and the map's colours, for a spin."""
    coarse = Harmonics(sky, SCAN_DEGREE)
    groups = groups_of(flux, weight, sky)
    found = periodogram(groups, sky.days, coarse.uniform, space)
    groups = [group._replace(signal=found.signal) for group in groups]
    families = _families(groups, coarse, found, space)
    least = families[0][0] - CLOSE * abs(families[0][0])
    # A day under two exposures has a slower alias if they follow one another, which needs far less
    # contrast to give the same light. So the search starts from that, if it fits about as well.
    shortest, longest = 2 * float(np.median(sky.lengths)), 1 / space.frequencies[0]
    if families[0][1].spin_period_days < shortest < longest:
        slower = _families(groups, coarse, found, replace(space, periods=(shortest, longest)))
        families = slower if slower[0][0] >= least else families
    finer, results = Harmonics(sky, CLOUDY_DEGREE), []
    for height, best, cells in families[:MOST_FAMILIES]:
        if height >= least:
            # A spin that is a few degrees off would show up as weather.
            start = roughly_polished(groups, finer, space, best)[1]
            results.append(_from(start, cells, groups, found, coarse, space, noise_at))
    peaks = without_repeats(space, [peak for result in results for peak in result.peaks])
    winner = max(results, key=lambda result: result.peaks[0].mass)
    # Another day's peaks had another fit of the weather, so only their masses can be compared.
    level = winner.sphere[winner.peaks[0].spin] - winner.peaks[0].mass
    others = {peak.spin: level + peak.mass for peak in peaks}
    winner = winner._replace(peaks=peaks, sphere=others | winner.sphere)
    if space.periods is None:
        return winner
    free = replace(space, periods=None)
    other = _families(groups, coarse, found, free)[0][1]
    if space.shows_at(np.array(other.frequency)):
        return winner
    likelihood = Likelihood(finer, winner.noise, free)
    other = likelihood.polished(other)
    return winner._replace(better=(likelihood(other) - likelihood(peaks[0].spin), other))


def _families(
    groups: list[Group], coarse: Harmonics, found: Periodogram, space: Space
) -> list[tuple[float, Spin, list[Spin]]]:
    """From the best: a rough evidence, its spin, and the cells of the scan about it.

    Bands that are not measured together can take on colours that suit a wrong day, and hide the
    right one. Each likely day is then a family, with a fit of its own.
    """
    grids, families = trial_frequencies(found, space), []
    for own in [grids] if len(groups) == 1 else [[grid] for grid in grids]:
        cells = scanned(groups, coarse, space.axes(), own)
        trials = [*_by_axis(cells), *cells[:RANKED]]
        ranked = _best(lambda spin: rough_evidence(groups, coarse.wet_curves(spin)), trials, space)
        starts = ranked[:ROUGH_STARTS]
        height, best = max(roughly_polished(groups, coarse, space, start) for start in starts)
        families.append((height, best, cells))
    return sorted(families, reverse=True)


def _from(
    start: Spin,
    cells: list[Spin],
    groups: list[Group],
    found: Periodogram,
    coarse: Harmonics,
    space: Space,
    noise_at: Callable[[Spin], Noise],
) -> Search:
    """The weather needs a spin and the spin needs the weather, so the two are found in turn."""
    tops, rhythms = [start], rhythms_of(found, coarse.sky.days)
    for left in reversed(range(MOST_FITS)):
        assumed, noise = tops[0], noise_at(tops[0])
        quick = Likelihood(coarse, noise, space)
        # Every axis is tried at the likeliest alias, or one's aliases would crowd out the rest.
        day = max([assumed, *aliases(quick, [assumed], rhythms)], key=quick.with_prior)
        near = scanned(groups, coarse, space.axes(), [grid_about(day.frequency, space)])
        starts = _best(quick, [*_by_axis(near), *near[:RANKED]], space)
        others = [*cells[:RANKED], *_multiples(groups, coarse, space, day.frequency)]
        starts += _best(quick, others, space)[:ROUGH_STARTS]
        finalists = distinct(quick.tops(starts), space, SAME, FINALISTS)
        fine = Harmonics(coarse.sky, CLOUDY_DEGREE if noise.cloudy else CLEAR_DEGREE)
        likelihood = Likelihood(fine, noise, space)
        tops = likelihood.tops(distinct([*tops[:2], *finalists], space, SAME, FINALISTS + 2))
        enough = likelihood(assumed) + SETTLED
        if likelihood(tops[0]) < enough or not left:
            tops = with_images(quick, likelihood, tops, rhythms)
            if likelihood(tops[0]) < enough:
                break
    peaks, tempering = peaks_of(likelihood, tops)
    peaks = _judged_afresh(peaks, likelihood, tempering, noise_at)
    evidence = noise.evidence + likelihood(tops[0]) - likelihood(assumed)
    level = evidence / FIT_ERROR + space.log_prior(peaks[0].spin) - peaks[0].mass
    # The weather's slow changes are random. Real seasons keep time with the star, as a tilt does.
    bias = np.diag((np.arange(space.size) < space.angles) * (SEASONAL * noise.unsteady) ** 2)
    peaks = [Peak(peak.spin, peak.covariance + bias, peak.mass + level) for peak in peaks]
    gain = likelihood(tops[0]) - likelihood.without_features(tops[0])
    sphere = {spin: likelihood(spin) for spin in [*(p.spin for p in peaks), *_by_axis(near)]}
    return Search(found, peaks, noise, gain, tempering, sphere)


def _judged_afresh(
    peaks: list[Peak], likelihood: Likelihood, tempering: float, noise_at: Callable[[Spin], Noise]
) -> list[Peak]:
    """Weather that is fitted for one axis favours it. So the odds are averaged with the rivals'."""
    space, least = likelihood.space, peaks[0].mass - HOPELESS
    close = [peak.spin for peak in peaks if peak.mass > least]
    rivals = distinct(close, space, APART, MOST_FITS, space.angles)
    judges = [likelihood]
    judges += [Likelihood(likelihood.harmonics, noise_at(spin), space) for spin in rivals[1:]]
    heights = np.array([[judge(peak.spin) for peak in peaks] for judge in judges])
    changes = (heights.mean(axis=0) - heights[0]) / tempering
    peaks = [p._replace(mass=p.mass + change) for p, change in zip(peaks, changes, strict=True)]
    return without_repeats(space, peaks)


def _multiples(
    groups: list[Group], coarse: Harmonics, space: Space, frequency: float
) -> list[Spin]:
    """Twice the true day, or half of it, explains much of the light curve too."""
    shown = [one for one in (2 * frequency, frequency / 2) if space.shows_at(np.array(one))]
    scans = (scanned(groups, coarse, space.axes(), [grid_about(one, space)]) for one in shown)
    return [cell for cells in scans for cell in cells[: RANKED // 2]]


def _by_axis(cells: list[Spin]) -> list[Spin]:
    """The first of these for each axis."""
    return list({cell[1:]: cell for cell in reversed(cells)}.values())


def _best(height: Callable[[Spin], float], trials: list[Spin], space: Space) -> list[Spin]:
    return distinct(sorted(dict.fromkeys(trials), key=height, reverse=True), space, APART, STARTS)
