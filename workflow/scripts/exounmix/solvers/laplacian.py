"""The total squared variation, TSV(a) = aᵀ L a: Kuwata et al. (2022), Appendix C.2.

L is the graph Laplacian of the HEALPix neighbours. The paper writes it as Ñ = 8I − N (equation
C11), which is wrong for the 24 pixels that have only seven neighbours.

Each HEALPix base face is a square grid. With a border of its neighbours, the sum over eight
neighbours is therefore a plain stencil. The compiled solvers order pixels by (x, y, face), so that
a row of all twelve faces is one long contiguous run, which the compiler vectorises.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from exounmix.solvers.compiled import compiled

LARGEST_EIGENVALUE = 12.0  # An upper bound for L, which only an infinite grid reaches.
FACES = 12
SPHERE_DEG2 = 41253


class Stencil(NamedTuple):
    """The layout of L. ``order`` lists the RING pixels in the solvers' order.

    ``border`` lists the faces' border cells, and ``source`` gives the pixel that fills each.
    """

    order: np.ndarray
    border: np.ndarray
    source: np.ndarray
    nside: int
    cells: int


def make_stencil(tiles: np.ndarray) -> Stencil:
    """Build the stencil from the result of ``forward.sphere.face_tiles``."""
    grid = tiles.transpose(1, 2, 0).copy()
    # A missing corner is given its only neighbour's value, so that their difference is zero.
    for outer_x, inner_x in ((0, 1), (-1, -2)):
        for outer_y, inner_y in ((0, 1), (-1, -2)):
            corner = grid[outer_x, outer_y]
            corner[:] = np.where(corner < 0, grid[inner_x, inner_y], corner)
    order = grid[1:-1, 1:-1].ravel()
    on_border = np.ones(grid.shape, dtype=bool)
    on_border[1:-1, 1:-1] = False
    border = np.flatnonzero(on_border).astype(np.uint32)
    source = np.argsort(order)[grid[on_border]].astype(np.uint32)
    return Stencil(order, border, source, len(grid) - 2, grid.size)


@njit(fastmath=True)
def apply_laplacian(
    stencil: Stencil, values: np.ndarray, cells: np.ndarray, out: np.ndarray
) -> None:
    """Compute ``out = L values``, both in the solvers' order. ``cells`` is scratch space."""
    # Unsigned indices spare the check for negative ones, which would stop vectorisation.
    index = np.uint64
    rows, east = index(stencil.nside), index(FACES)
    run, north = rows * east, (rows + index(2)) * east
    for i in range(len(stencil.border)):
        cells[stencil.border[i]] = values[stencil.source[i]]
    for row in range(rows):
        inner, first = index(row) * north + north + east, index(row) * run
        for i in range(run):
            cells[inner + index(i)] = values[first + index(i)]
    nine = values.dtype.type(9)
    for row in range(rows):
        inner, first = index(row) * north + north + east, index(row) * run
        for i in range(run):
            here = inner + index(i)
            below, above = here - north, here + north
            around = cells[below - east] + cells[below] + cells[below + east]
            around += cells[here - east] + cells[here] + cells[here + east]
            around += cells[above - east] + cells[above] + cells[above + east]
            out[first + index(i)] = nine * cells[here] - around


def total_squared_variation(stencil: Stencil, maps: np.ndarray) -> float:
    """Return Σ_k TSV(a_k), the sum of squared differences between neighbours (equation C9).

    Parameters
    ----------
    stencil : Stencil
        The result of ``make_stencil``.
    maps : ndarray, shape (n_maps, n_pixels)
        The maps in RING order.
    """
    return _quadratic_form(stencil, np.ascontiguousarray(maps[:, stencil.order], dtype=float))


def roughness_of(tiles: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """Return the total squared variation of each row of ``modes``, a map in RING order."""
    stencil = make_stencil(tiles)
    return np.array([total_squared_variation(stencil, mode[None]) for mode in modes])


def diffused(stencil: Stencil, maps: np.ndarray, width_deg: float) -> np.ndarray:
    """Smooth RING maps by diffusion, to about a Gaussian of this full width at half maximum.

    Sums and bounds are preserved. A step of size τ adds 6τ squared pixels to the variance along
    each axis.
    """
    time = (width_deg / 2.355) ** 2 * maps.shape[1] / SPHERE_DEG2 / 6
    steps = 1 + int(LARGEST_EIGENVALUE * time)
    smooth = np.array(maps[:, stencil.order], float, order="C")
    _diffuse(stencil, smooth, time / steps, steps)
    return smooth[:, np.argsort(stencil.order)]


@compiled
def _diffuse(stencil: Stencil, maps: np.ndarray, size: float, steps: int) -> None:
    """Take explicit steps of the diffusion equation, in place."""
    cells, product = np.empty(stencil.cells), np.empty(maps.shape[1])
    for k in range(len(maps)):
        for _ in range(steps):
            apply_laplacian(stencil, maps[k], cells, product)
            for j in range(len(product)):
                maps[k, j] -= size * product[j]


@compiled
def _quadratic_form(stencil: Stencil, maps: np.ndarray) -> float:
    """Return the sum of aᵀ L a over maps that are in the solvers' order."""
    cells, product = np.empty(stencil.cells), np.empty_like(maps)
    for k in range(len(maps)):
        apply_laplacian(stencil, maps[k], cells, product[k])
    return np.sum(maps * product)
