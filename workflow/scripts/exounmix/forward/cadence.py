"""Infer the cadence of a light curve, and the planet's rotation rate from its geometry."""

import numpy as np

from exounmix.forward.geometry import Geometry

FASTEST = 12  # A rocky planet breaks up at about this many rotations a day.


def median_cadence(days: np.ndarray) -> float:
    """Return the median time between consecutive exposures, in days."""
    gaps = np.diff(np.unique(days))
    return float(np.median(gaps)) if gaps.size else np.inf


def turns_per_day(days: np.ndarray, geometry: Geometry) -> float:
    """Estimate the rotations per day from the motion of the sub-observer and sub-stellar points.

    The sampling aliases the rate. Of the rates that fit equally well, the slowest one that moves
    the points westward is returned.
    """
    days, first = np.unique(days, return_index=True)
    if len(days) < 2:
        return 0.0
    flat = np.array(
        [vectors[first, :2] @ [1, 1j] for vectors in (geometry.observer, geometry.star)]
    )
    gaps, moves = np.diff(days), np.sum(flat[:, :-1] * flat[:, 1:].conj(), axis=0)
    near = np.argsort(gaps)[: 1 + len(gaps) // 2]
    near = near[:: 1 + len(near) // 1000]
    own = near[len(near) // 2]
    whole = np.arange(int(FASTEST * gaps[own]) + 1)
    speeds = (np.angle(moves[own]) / (2 * np.pi) % 1 + np.append(whole, -1 - whole)) / gaps[own]
    fits = (np.exp(-2j * np.pi * np.outer(speeds, gaps[near])) @ moves[near]).real
    return float(speeds[np.argmax(fits >= 0.99 * fits.max())])
