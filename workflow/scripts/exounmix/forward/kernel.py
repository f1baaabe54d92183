"""The kernel W (time × pixel), a block of rows at a time, so that it is never held whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exounmix.forward.geometry import Geometry

BLOCK_CELLS = 2**22


@dataclass(frozen=True)
class Kernel:
    """A matrix known by its shape and a function that gives any slice of its rows."""

    shape: tuple[int, int]
    rows: Callable[[slice], np.ndarray]

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Consecutive slices of time, each with its rows."""
        times, pixels = self.shape
        size = max(128, BLOCK_CELLS // pixels)
        for first in range(0, times, size):
            span = slice(first, min(first + size, times))
            yield span, self.rows(span)

    def times(self, matrix: np.ndarray) -> np.ndarray:
        """The product ``W @ matrix``."""
        product = np.empty((self.shape[0], matrix.shape[1]))
        for span, block in self.blocks():
            product[span] = block @ matrix
        return product


def lambert_kernel(geometry: Geometry, normals: np.ndarray) -> Kernel:
    """W[i, j] = max(0, star·normal) · max(0, observer·normal) · illumination.

    There is no pixel area and no 1/π: the paper's λ assume this scale.
    """

    def rows(span: slice) -> np.ndarray:
        lit = (geometry.star[span] * geometry.illumination[span, None]) @ normals.T
        seen = geometry.observer[span] @ normals.T
        np.maximum(lit, 0, out=lit)
        lit *= np.maximum(seen, 0, out=seen)
        return lit

    return Kernel((len(geometry.star), len(normals)), rows)
