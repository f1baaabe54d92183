"""Resampling of the times, for cross-validation and for the bootstrap.

Weights apply to whole blocks of time, because clouds and systematics last for days.
"""

import numpy as np

BLOCKS = 48


def fold_numbers(times: int, folds: int) -> np.ndarray:
    """Return the fold in which each time is held out. Each fold spans all the seasons."""
    return _blocks(times) % folds


def bootstrap_weights(times: int, replicate: int) -> np.ndarray:
    """Draw a weight for each time by the Bayesian bootstrap (Rubin 1981), with a mean of one."""
    weights = np.random.default_rng(replicate).exponential(size=BLOCKS)[_blocks(times)]
    return weights / weights.mean()


def evenly(replicate: int, step: float) -> float:
    """Return a term of a Weyl sequence, whose consecutive terms cover 0 to 1 evenly."""
    return replicate * step % 1


def _blocks(times: int) -> np.ndarray:
    """Return the number of the block that each time is in."""
    return np.arange(times) * min(BLOCKS, times) // times
