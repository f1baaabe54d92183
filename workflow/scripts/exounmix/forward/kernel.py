"""The kernel W (time × pixel), a block of rows at a time, so that it is never held whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exounmix.lazy import released

BLOCK_CELLS = 2**22


def spans(times: int, pixels: int) -> Iterator[slice]:
    """Consecutive slices of time, each short enough for its rows to be held."""
    size = max(128, BLOCK_CELLS // pixels)
    return (slice(first, min(first + size, times)) for first in range(0, times, size))


@dataclass(frozen=True)
class Kernel:
    """A matrix known by its shape and a function that gives any slice of its rows."""

    shape: tuple[int, int]
    rows: Callable[[slice], np.ndarray]

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Consecutive slices of time, each with its rows."""
        return ((span, self.rows(span)) for span in spans(*self.shape))

    def times(self, matrix: np.ndarray) -> np.ndarray:
        """The product ``W @ matrix``."""
        product = np.empty((self.shape[0], matrix.shape[1]))
        for span, block in self.blocks():
            product[span] = block @ matrix
        return product


__getattr__ = released(__name__, "forward", "lambert_kernel")
