"""The spins that give nearly the same light curve as another: its mirror image and its aliases."""

import numpy as np
from scipy.signal import find_peaks

from exounmix.forward.geometry import Spin
from exounmix.spin.likelihood import SpinLikelihood
from exounmix.spin.periodogram import Periodogram
from exounmix.spin.scan import distinct
from exounmix.spin.settings import SEARCH


def with_aliases(
    coarse: SpinLikelihood, likelihood: SpinLikelihood, maxima: list[Spin], shifts: list[float]
) -> list[Spin]:
    """Add the best maxima's aliases and opposite rotations, and the very best one's mirror image.

    The ``coarse`` likelihood ranks the aliases, and ``shifts`` are the window function's peaks.
    The result is sorted from the most probable spin.
    """
    space, best = likelihood.space, maxima[0]
    mirror = space.within(best._replace(equinox_phase_deg=(best.equinox_phase_deg + 180) % 360))
    starts = distinct([*maxima[:2], mirror], space, SEARCH.same_rad, 3)
    maxima = likelihood.local_maxima(starts) + maxima[2:]
    highest, margin = likelihood(maxima[0]), SEARCH.negligible_gain
    rivals = [spin for spin in maxima[:3] if likelihood(spin) > highest - margin]
    starts = aliases(coarse, distinct(rivals, space, SEARCH.same_rad, 2), shifts)
    maxima += likelihood.local_maxima([s for s in starts if likelihood(s) > highest - 10 * margin])
    maxima.sort(key=likelihood.log_posterior, reverse=True)
    rivals = [spin for spin in maxima if likelihood(spin) > highest - margin]
    starts = [_opposite(coarse, spin) for spin in distinct(rivals, space, SEARCH.distinct_rad, 3)]
    maxima += likelihood.local_maxima([s for s in starts if likelihood(s) > highest - 10 * margin])
    return sorted(maxima, key=likelihood.log_posterior, reverse=True)


def _opposite(likelihood: SpinLikelihood, spin: Spin) -> Spin:
    """Reverse the axis. The sidereal frequency then changes by up to two rotations per orbit."""
    space = likelihood.space
    rates = np.clip(spin.frequency + np.arange(-2, 3) / space.orbital_period, *space.frequencies)
    return max((space.within(Spin.about(-spin.axis, 1 / rate)) for rate in rates), key=likelihood)


def aliases(likelihood: SpinLikelihood, spins: list[Spin], shifts: list[float]) -> list[Spin]:
    """Return the most probable aliases of these spins. A negative frequency reverses the axis."""
    space, (low, high) = likelihood.space, likelihood.space.frequencies
    found = [
        space.within(Spin.about(np.sign(frequency) * spin.axis, 1 / abs(frequency)))
        for spin in spins
        for shift in shifts
        for frequency in (spin.frequency + shift, spin.frequency - shift)
        if low <= abs(frequency) <= high
    ]
    return sorted(found, key=likelihood.log_posterior, reverse=True)[: SEARCH.finalists]


def window_function_peaks(found: Periodogram, days: np.ndarray) -> list[float]:
    """Return the frequencies, in cycles a day, at which the sampling most nearly repeats."""
    places, about = find_peaks(found.window, height=SEARCH.alias_window)
    step, peaks = found.frequency[1], []
    for place in places[np.argsort(-about["peak_heights"])[: SEARCH.window_peaks]]:
        near = step * (place + np.linspace(-1, 1, 41))
        window = [abs(np.exp(2j * np.pi * frequency * days).sum()) for frequency in near]
        top = int(np.clip(np.argmax(window), 1, len(near) - 2))
        before, at, after = window[top - 1 : top + 2]
        bend = min(before - 2 * at + after, -1e-12)
        peaks.append(near[top] + np.clip((before - after) / (2 * bend), -1, 1) * step / 20)
    return peaks
