"""The compiled map step: accelerated projected gradient descent on one non-negative map.

It minimises, over a ≥ 0,

    f(a) = ½‖target − singular · (right a)‖² + tsv · aᵀLa + ½ ridge ‖a‖² + linearᵀa

by MFISTA (Beck and Teboulle 2009). From the extrapolated point y,

    z = max(0, y − ∇f(y) / lipschitz),   t' = (1 + √(1 + 4t²)) / 2,
    f(z) ≤ f(a):  y = z + (t − 1)/t' (z − a), a = z;    otherwise:  y = a + t/t' (z − a).

With ``restart``, a rejected step instead sets y = a and t = 1 (O'Donoghue and Candès 2015).
Either converges if lipschitz ≥ singular[0]² + 24 tsv + ridge.
"""

from typing import NamedTuple

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.laplacian import LARGEST_EIGENVALUE, Stencil, apply_laplacian, make_stencil
from exounmix.solvers.problem import Reduced
from exounmix.solvers.simd import LANES, PAIRED_PRECISION, descend, project, to_blocks


class Penalty(NamedTuple):
    """The penalties on one map. ``linear`` is one number, or one for each pixel."""

    tsv: float = 0.0
    ridge: float = 0.0
    linear: float | np.ndarray = 0.0


class MapStep:
    """The step for one problem, with the kernel laid out for it."""

    def __init__(self, reduced: Reduced, tiles: np.ndarray, steps: int, restart: bool) -> None:
        self.stencil = make_stencil(tiles)
        self.singular = singular = reduced.singular
        # Modes are paired where that costs a tenth of the error already made by truncation.
        weak = PAIRED_PRECISION * singular <= 0.1 * reduced.tolerance * singular[0]
        self.blocks = to_blocks(reduced.right[:, self.stencil.order], int(weak.sum()) // 2)
        self.steps, self.restart = steps, restart

    def __call__(
        self,
        start: np.ndarray,
        target: np.ndarray,
        precision: float,
        penalty: Penalty,
        least_lipschitz: float = 0.0,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The map, and its reduced light curve, for the data term ½ precision ‖target − W a‖²."""
        lipschitz = precision * self.singular[0] ** 2 + 2 * LARGEST_EIGENVALUE * penalty.tsv
        step = 1 / max(least_lipschitz, lipschitz + penalty.ridge)
        # With f divided by the Lipschitz constant, every float32 number is of order one.
        scale, order = np.sqrt(precision * step), self.stencil.order
        found, modes = _mfista(
            self.blocks,
            self.stencil,
            scale * self.singular,
            scale * target,
            np.float32(step * penalty.tsv),
            np.float32(step * penalty.ridge),
            np.full(len(start), step * penalty.linear, dtype=np.float32)[order],
            start[order].astype(np.float32),
            self.steps,
            self.restart,
        )
        abundance = np.empty(len(order))
        abundance[order] = found
        return abundance, modes * self.singular


def single_map_target(
    k: int, coloured: np.ndarray, curves: np.ndarray, data: np.ndarray
) -> np.ndarray:
    """The paper's p: the light curve that map k should have, given the other components."""
    overlap = coloured @ coloured[k]
    size = overlap[k]
    overlap[k] = 0
    return (data @ coloured[k] - overlap @ curves) / size


@compiled
def _mfista(
    blocks: np.ndarray,
    stencil: Stencil,
    singular: np.ndarray,
    target: np.ndarray,
    tsv: np.float32,
    ridge: np.float32,
    linear: np.ndarray,
    a: np.ndarray,
    steps: int,
    restart: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Each point is kept with its projection and its Laplacian, which extrapolate linearly."""
    count, rank = len(blocks), len(singular)
    zero, one = np.float32(0), np.float32(1)
    work = np.empty(stencil.cells, dtype=np.float32)
    partial = np.zeros((rank, LANES), dtype=np.float32)
    pull = np.empty(rank, dtype=np.float32)
    # The accepted point a, the other of the last two points b, and the candidate z.
    rough_a, modes_a = np.zeros_like(a), np.empty(rank)
    for block in range(count):
        project(blocks, block, a, partial)
    if tsv > 0:
        apply_laplacian(stencil, a, work, rough_a)
    value = _value(partial, singular, target, tsv, ridge, linear, a, rough_a, modes_a)
    b, rough_b, modes_b, z = a.copy(), rough_a.copy(), modes_a.copy(), np.empty_like(a)
    t, towards_b = 1.0, zero
    for step in range(steps):
        for i in range(rank):
            at_y = modes_a[i] + towards_b * (modes_b[i] - modes_a[i])
            pull[i] = singular[i] * (target[i] - singular[i] * at_y)
        for j in range(len(z)):
            y = a[j] + towards_b * (b[j] - a[j])
            rough_y = rough_a[j] + towards_b * (rough_b[j] - rough_a[j])
            z[j] = (one - ridge) * y - (tsv + tsv) * rough_y - linear[j]
        partial[:] = 0
        for turn in range(count):
            # Alternate the direction, to start with the blocks that are still in the cache.
            block = turn if step % 2 else count - 1 - turn
            descend(blocks, block, z, pull)
            project(blocks, block, z, partial)
        b, z = z, b
        if tsv > 0:
            apply_laplacian(stencil, b, work, rough_b)
        trial = _value(partial, singular, target, tsv, ridge, linear, b, rough_b, modes_b)
        t_next = (1 + np.sqrt(1 + 4 * t * t)) / 2
        if trial <= value:
            a, b, rough_a, rough_b, modes_a, modes_b = b, a, rough_b, rough_a, modes_b, modes_a
            value, towards_b, t = trial, np.float32((1 - t) / t_next), t_next
        elif restart:
            towards_b, t = zero, 1.0
        else:
            towards_b, t = np.float32(t / t_next), t_next
    return a, modes_a


@compiled
def _value(
    partial: np.ndarray,
    singular: np.ndarray,
    target: np.ndarray,
    tsv: np.float32,
    ridge: np.float32,
    linear: np.ndarray,
    a: np.ndarray,
    rough: np.ndarray,
    modes: np.ndarray,
) -> float:
    """f(a). Also completes the projection ``modes`` from its partial sums."""
    misfit = 0.0
    for i in range(len(modes)):
        total = np.float32(0)
        for lane in range(LANES):
            total += partial[i, lane]
        modes[i] = total
        misfit += (target[i] - singular[i] * total) ** 2
    penalty, half_ridge = np.float32(0), np.float32(0.5) * ridge
    for j in range(len(a)):
        penalty += a[j] * (tsv * rough[j] + half_ridge * a[j] + linear[j])
    return 0.5 * misfit + float(penalty)
