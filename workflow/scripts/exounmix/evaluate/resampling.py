"""What differs from fold to fold, and from replicate to replicate.

Weights fall on whole blocks of time, because weather and systematics last for days.
"""

import numpy as np

BLOCKS = 48


def fold_numbers(times: int, folds: int) -> np.ndarray:
    """The fold in which each time is held out. Each fold spans all the seasons."""
    return _blocks(times) % folds


def bootstrap_weights(times: int, replicate: int) -> np.ndarray:
    """The Bayesian bootstrap (Rubin 1981): exponential weights with a mean of one."""
    weights = np.random.default_rng(replicate).exponential(size=BLOCKS)[_blocks(times)]
    return weights / weights.mean()


def evenly(replicate: int, step: float) -> float:
    """Weyl's sequence, of which any few in a row cover the range from 0 to 1."""
    return replicate * step % 1


def _blocks(times: int) -> np.ndarray:
    return np.arange(times) * min(BLOCKS, times) // times
