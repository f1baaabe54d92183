"""A peak's images, which give nearly the same light: its mirror, and its aliases."""

import numpy as np
from scipy.signal import find_peaks

from exounmix.forward.geometry import Spin
from exounmix.spin.likelihood import Likelihood
from exounmix.spin.periodogram import Periodogram
from exounmix.spin.scan import distinct

FINALISTS = 8  # the spins that are polished at the finer degree
SAME = 0.03  # radians between peaks
HOPELESS = 40  # below the best, in log likelihood
ALIASED, MOST_ALIASES = 0.6, 40


def with_images(
    quick: Likelihood, likelihood: Likelihood, tops: list[Spin], rhythms: list[float]
) -> list[Spin]:
    """Add the best peak's images: in the orbit's plane, and in the rhythm of the sampling."""
    space, best = likelihood.space, tops[0]
    mirror = space.within(best._replace(equinox_phase_deg=(best.equinox_phase_deg + 180) % 360))
    tops = likelihood.tops(distinct([*tops[:2], mirror], space, SAME, 3)) + tops[2:]
    rivals = [top for top in tops[:3] if likelihood(top) > likelihood(tops[0]) - HOPELESS]
    starts = aliases(quick, distinct(rivals, space, SAME, 2), rhythms)
    least = likelihood(tops[0]) - 10 * HOPELESS
    tops += likelihood.tops([start for start in starts if likelihood(start) > least])
    return sorted(tops, key=likelihood.with_prior, reverse=True)


def aliases(likelihood: Likelihood, spins: list[Spin], rhythms: list[float]) -> list[Spin]:
    """The most probable few."""
    space, (low, high) = likelihood.space, likelihood.space.frequencies
    images = [
        space.within(Spin.about(np.sign(frequency) * spin.axis, 1 / abs(frequency)))
        for spin in spins
        for shift in rhythms
        for frequency in (spin.frequency + shift, spin.frequency - shift)
        if low <= abs(frequency) <= high
    ]
    return sorted(images, key=likelihood.with_prior, reverse=True)[:FINALISTS]


def rhythms_of(found: Periodogram, days: np.ndarray) -> list[float]:
    """The frequencies at which the times most nearly repeat."""
    places, about = find_peaks(found.window, height=ALIASED)
    best, step = places[np.argsort(-about["peak_heights"])[:MOST_ALIASES]], found.frequency[1]
    rhythms = []
    for place in best:
        near = step * (place + np.linspace(-1, 1, 41))
        heights = [abs(np.exp(2j * np.pi * frequency * days).sum()) for frequency in near]
        top = int(np.clip(np.argmax(heights), 1, len(near) - 2))
        before, at, after = heights[top - 1 : top + 2]
        bend = min(before - 2 * at + after, -1e-12)
        rhythms.append(near[top] + np.clip((before - after) / (2 * bend), -1, 1) * step / 20)
    return rhythms
