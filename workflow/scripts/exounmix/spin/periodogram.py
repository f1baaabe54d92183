"""A multi-harmonic periodogram, which gives the evidence for each frequency whatever the axis.

It generalises the Lomb–Scargle periodogram. The basis functions are the phase curve times
exp(2πi (m f + j / P) t) for small m and j, where P is the orbital period: they are a few harmonics
of the rotation, each of which changes along the orbit. On a grid of f that divides 1 / P, all their
inner products are entries of two Fourier transforms (Palmer 2009).

The amplitudes are free, so they absorb the smearing by long exposures. Smearing the basis functions
instead would narrow the prior of fast aliases, and so would favour them.
"""

from typing import NamedTuple

import numpy as np

from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.white_noise import BandGroup

CHUNK = 512  # This many frequencies, or times, are processed at once.


class Periodogram(NamedTuple):
    """The periodogram and the window function.

    Attributes
    ----------
    frequency : ndarray, shape (n_frequencies,)
        An even grid that starts at zero, in cycles a day.
    evidence : ndarray, shape (n_frequencies,)
        The log evidence for a rotation at each frequency, with white noise.
    window : ndarray, shape (2 * n_frequencies,)
        The amplitude of the window function, from 0 to 1, on a grid that goes twice as far.
    signal : float
        The prior S/N that gives the highest peak.
    """

    frequency: np.ndarray
    evidence: np.ndarray
    window: np.ndarray
    signal: float


def periodogram(
    groups: list[BandGroup], days: np.ndarray, uniform: np.ndarray, space: Space
) -> Periodogram:
    """Compute it at every plausible frequency, including those outside the range that is sought."""
    span, year, signals = space.span, min(space.orbital_period, 4 * space.span), SEARCH.signals
    highest = max(space.frequencies[1], 1 / SEARCH.shortest_days)
    steps = 2 if span <= 1.1 * year else int(np.ceil(4 * span / year))  # in a cycle per orbit
    step, count = 1 / (steps * year), int(highest * steps * year) + 2
    m, j = SEARCH.rotation_harmonics, SEARCH.orbit_harmonics
    daily, yearly = np.mgrid[-m : m + 1, -j : j + 1].reshape(2, -1)
    shape, reach = uniform / np.sqrt(np.mean(uniform**2) * len(daily)), 2 * (m * count + j * steps)
    evidence, window = np.zeros((len(signals), count)), np.zeros(2 * count)
    for group in groups:
        times, curve = days[group.times] - days.mean(), group.root * shape[group.times]
        squares = _two_sided(_transform(times, curve[:, None] ** 2, step, reach)[:, 0])
        signal, slow = (
            _two_sided(_transform(times, curve[:, None] * series, step, reach // 2))
            for series in (group.values, group.trends)
        )
        window += np.abs(squares[: 2 * count] / squares[0]) / len(groups)
        for first in range(0, count, CHUNK):
            index = np.outer(np.arange(first, min(first + CHUNK, count)), daily) + steps * yearly
            gram = squares[index[:, :, None] - index[:, None]] - slow[index] @ slow[index].conj().mT
            for row, size in zip(evidence[:, first : first + CHUNK], signals, strict=True):
                row += group._replace(signal=size).log_evidence(gram, signal[index])
    best = evidence.max(axis=1).argmax()
    return Periodogram(step * np.arange(count), evidence[best], window, signals[best])


def _transform(days: np.ndarray, series: np.ndarray, step: float, count: int) -> np.ndarray:
    """Sum series · exp(−2πi k step t) for k up to ``count``, by factoring the exponential."""
    side = int(np.sqrt(count)) + 1
    total = np.zeros((series.shape[1], side, side), complex)
    for first in range(0, len(days), CHUNK):
        part = slice(first, first + CHUNK)
        angles = -2j * np.pi * step * np.outer(days[part], np.arange(side))
        total += (np.exp(side * angles).T * series[part].T[:, None]) @ np.exp(angles)
    return total.reshape(len(total), side**2).T[: count + 1]


def _two_sided(transform: np.ndarray) -> np.ndarray:
    """Append the negative frequencies, so that a negative index gives a negative frequency."""
    return np.concatenate([transform, transform[:0:-1].conj()])
