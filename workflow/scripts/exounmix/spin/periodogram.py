"""The evidence for each frequency of spin, whatever the axis.

The curves are the phase curve times exp(2πi (m f + j / year) t), for small m and j: a few
harmonics of the day, each changing through the year. On a grid of f that divides 1 / year, all
their products are entries of two Fourier transforms (Palmer 2009). The amplitudes are free, so they
take up the blur of exposures. Blurred curves would favour fast aliases, whose prior would narrow.
"""

from typing import NamedTuple

import numpy as np

from exounmix.spin.rough import SIGNALS, Group
from exounmix.spin.space import SHORTEST_DAYS, Space

DAILY, YEARLY = 3, 2  # the greatest m and j
TOGETHER = 512  # frequencies, and times, at once


class Periodogram(NamedTuple):
    """``window`` is how nearly each frequency is constant at the observed times, from 0 to 1.

    ``signal`` is the one of the ``SIGNALS`` that gives the highest peak.
    """

    frequency: np.ndarray
    evidence: np.ndarray
    window: np.ndarray
    signal: float


def periodogram(
    groups: list[Group], days: np.ndarray, uniform: np.ndarray, space: Space
) -> Periodogram:
    """Over every likely frequency, sought or not, from zero. The window goes on twice as far."""
    span, year = space.span, min(space.year, 4 * space.span)
    highest = max(space.frequencies[1], 1 / SHORTEST_DAYS)
    steps = 2 if span <= 1.1 * year else int(np.ceil(4 * span / year))  # in 1 / year
    step, count = 1 / (steps * year), int(highest * steps * year) + 2
    daily, yearly = np.mgrid[-DAILY : DAILY + 1, -YEARLY : YEARLY + 1].reshape(2, -1)
    shape = uniform / np.sqrt(np.mean(uniform**2) * len(daily))
    reach = 2 * (DAILY * count + YEARLY * steps)
    evidence, window = np.zeros((len(SIGNALS), count)), np.zeros(2 * count)
    for group in groups:
        times, curve = days[group.times] - days.mean(), group.root * shape[group.times]
        squares = _two_sided(_transform(times, curve[:, None] ** 2, step, reach)[:, 0])
        signal, slow = (
            _two_sided(_transform(times, curve[:, None] * series, step, reach // 2))
            for series in (group.values, group.slow)
        )
        window += np.abs(squares[: 2 * count] / squares[0]) / len(groups)
        for first in range(0, count, TOGETHER):
            index = np.outer(np.arange(first, min(first + TOGETHER, count)), daily) + steps * yearly
            gram = squares[index[:, :, None] - index[:, None]] - slow[index] @ slow[index].conj().mT
            for row, size in zip(evidence[:, first : first + TOGETHER], SIGNALS, strict=True):
                row += group._replace(signal=size).evidence(gram, signal[index])
    best = evidence.max(axis=1).argmax()
    return Periodogram(step * np.arange(count), evidence[best], window, SIGNALS[best])


def _transform(days: np.ndarray, series: np.ndarray, step: float, count: int) -> np.ndarray:
    """Σ series · exp(−2πi k step t), for k up to ``count``, from coarse and fine waves."""
    side = int(np.sqrt(count)) + 1
    total = np.zeros((series.shape[1], side, side), complex)
    for first in range(0, len(days), TOGETHER):
        part = slice(first, first + TOGETHER)
        angles = -2j * np.pi * step * np.outer(days[part], np.arange(side))
        total += (np.exp(side * angles).T * series[part].T[:, None]) @ np.exp(angles)
    return total.reshape(len(total), side**2).T[: count + 1]


def _two_sided(transform: np.ndarray) -> np.ndarray:
    """So that a negative index gives the negative frequency."""
    return np.concatenate([transform, transform[:0:-1].conj()])
