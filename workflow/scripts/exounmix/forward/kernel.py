"""The kernel W of Kuwata et al. (2022), equation 6, which is computed in blocks to save memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exounmix.forward.geometry import Geometry

BLOCK_CELLS = 2**22  # About how many entries of W are held at once.


def spans(times: int, pixels: int) -> Iterator[slice]:
    """Yield consecutive slices of the times, each short enough for its rows to fit in memory."""
    size = max(128, BLOCK_CELLS // pixels)
    return (slice(first, min(first + size, times)) for first in range(0, times, size))


@dataclass(frozen=True)
class Kernel:
    """The matrix W, shape (n_times, n_pixels), as a function that computes any slice of rows."""

    shape: tuple[int, int]
    rows: Callable[[slice], np.ndarray]

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield consecutive slices of the times, each with its rows of W."""
        return ((span, self.rows(span)) for span in spans(*self.shape))

    def times(self, matrix: np.ndarray) -> np.ndarray:
        """Return the product ``W @ matrix``, which is the light curve of a map (equation 6).

        Parameters
        ----------
        matrix : ndarray, shape (n_pixels, n)
            One map in each column, such as the albedo in each band.

        Returns
        -------
        ndarray, shape (n_times, n)
        """
        product = np.empty((self.shape[0], matrix.shape[1]))
        for span, block in self.blocks():
            product[span] = block @ matrix
        return product


def lambert_kernel(geometry: Geometry, normals: np.ndarray) -> Kernel:
    """Return the kernel of a Lambertian planet: Kuwata et al. (2022), section 2.1, equation 4.

        W[i, j] = max(0, e_S · e_R) max(0, e_O · e_R) (a / r)²

    The paper's factor f⋆ Rp² ΔS / (π a²) is left out, because its values of λ assume this scale.
    The exposures are instants. ``forward.light.Light.kernel`` averages over longer ones.

    Parameters
    ----------
    geometry : Geometry
        The directions e_O and e_S at each time, from ``Orbit.geometry``.
    normals : ndarray, shape (n_pixels, 3)
        The unit normal e_R of each pixel, from ``unit_vectors``.

    Returns
    -------
    Kernel
        The dimensionless W, shape (n_times, n_pixels).
    """
    from exounmix.forward.light import Light  # That module imports this one.

    return Light(np.zeros(len(geometry.star)), geometry).kernel(normals)
