"""The compiled map step: accelerated projected gradient descent on one non-negative map.

It minimises, over a ≥ 0,

    f(a) = ½‖target − singular · (right a)‖² + tsv · aᵀLa + ½ ridge ‖a‖² + linearᵀa

by MFISTA (Beck and Teboulle 2009). From the extrapolated point y,

    z = max(0, y − ∇f(y) / lipschitz),   t' = (1 + √(1 + 4t²)) / 2,
    f(z) ≤ f(a):  y = z + (t − 1)/t' (z − a), a = z;    otherwise:  y = a + t/t' (z − a).

With ``restart``, a rejected step instead sets y = a and t = 1 (O'Donoghue and Candès 2015).
Either converges if lipschitz ≥ singular[0]² + 24 tsv + ridge.

A mode of singular value s swings by only s / singular[0] radians a step. The gradient of the slow
ones is therefore found once in four steps, at the point expected midway through them, and held as
part of the linear term. That leaves the fixed points as they are.
"""

from typing import NamedTuple

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.laplacian import LARGEST_EIGENVALUE, Stencil, apply_laplacian, make_stencil
from exounmix.solvers.problem import Reduced
from exounmix.solvers.simd import LANES, PAIRED_PRECISION, descend, project, to_blocks

HOLD = 4  # steps
SLOW = 12  # modes within this factor of the truncation are slow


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
        right, cut = reduced.right[:, self.stencil.order], reduced.tolerance * singular[0]
        # Modes are paired where that costs a tenth of the error already made by truncation.
        paired = int(np.sum(PAIRED_PRECISION * singular <= 0.1 * cut))
        slow = int(np.sum(singular <= min(SLOW * cut, 0.06 * singular[0])))
        fast = len(singular) - slow
        self.blocks = (
            to_blocks(right[:fast], (paired - slow) // 2),
            to_blocks(right[fast:], slow // 2),
        )
        self.fast = fast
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
            *self.blocks,
            self.fast,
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
    slow_blocks: np.ndarray,
    fast: int,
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
    """The first ``fast`` modes are in ``blocks``, and the others in ``slow_blocks``.

    Each point is kept with its projection and its Laplacian, which extrapolate linearly.
    """
    count, rank = len(blocks), len(singular)
    zero, one, lowest = np.float32(0), np.float32(1), np.float32(-1e30)
    work, held = np.empty(stencil.cells, dtype=np.float32), linear.copy()
    partial, pull = np.zeros((rank, LANES), dtype=np.float32), np.empty(rank, dtype=np.float32)
    fast_partial, slow_partial, fast_pull = partial[:fast], partial[fast:], pull[:fast]
    # The accepted point a, the other of the last two points b, and the candidate z.
    rough_a, modes_a = np.zeros_like(a), np.empty(fast)
    for block in range(count):
        project(blocks, block, a, fast_partial)
    apply_laplacian(stencil, a, work, rough_a)
    value = _misfit(fast_partial, singular, target, modes_a) + _penalty(
        tsv, ridge, held, a, rough_a
    )
    b, rough_b, modes_b, z = a.copy(), rough_a.copy(), modes_a.copy(), np.empty_like(a)
    t, towards_b = 1.0, zero
    for step in range(steps):
        if step % HOLD == 0 and fast < rank:
            midway = towards_b * np.float32((HOLD + 1) / 2) if towards_b < 0 else towards_b
            for j in range(len(z)):
                z[j] = a[j] + midway * (b[j] - a[j])
            slow_partial[:] = 0
            for block in range(count):
                project(slow_blocks, block, z, slow_partial)
            for i in range(fast, rank):
                pull[i] = singular[i] * (singular[i] * _lane_sum(partial, i) - target[i])
            for j in range(len(z)):
                z[j] = linear[j]
            for block in range(count - 1, -1, -1):
                descend(slow_blocks, block, z, pull[fast:], lowest)
            shift = zero
            for j in range(len(z)):
                shift += (z[j] - held[j]) * a[j]
            held, z, value = z, held, value + shift
        for i in range(fast):
            at_y = modes_a[i] + towards_b * (modes_b[i] - modes_a[i])
            pull[i] = singular[i] * (target[i] - singular[i] * at_y)
            for lane in range(LANES):
                partial[i, lane] = 0
        for j in range(len(z)):
            y = a[j] + towards_b * (b[j] - a[j])
            rough_y = rough_a[j] + towards_b * (rough_b[j] - rough_a[j])
            z[j] = (one - ridge) * y - (tsv + tsv) * rough_y - held[j]
        for turn in range(count):
            # Alternate the direction, to start with the blocks that are still in the cache.
            block = turn if step % 2 else count - 1 - turn
            descend(blocks, block, z, fast_pull, zero)
            project(blocks, block, z, fast_partial)
        b, z = z, b
        if tsv > 0:
            apply_laplacian(stencil, b, work, rough_b)
        trial = _misfit(fast_partial, singular, target, modes_b)
        trial += _penalty(tsv, ridge, held, b, rough_b)
        t_next = (1 + np.sqrt(1 + 4 * t * t)) / 2
        if trial <= value:
            a, b, rough_a, rough_b, modes_a, modes_b = b, a, rough_b, rough_a, modes_b, modes_a
            value, towards_b, t = trial, np.float32((1 - t) / t_next), t_next
        elif restart:
            towards_b, t = zero, 1.0
        else:
            towards_b, t = np.float32(t / t_next), t_next
    slow_partial[:] = 0
    for block in range(count):
        project(slow_blocks, block, a, slow_partial)
    return a, np.concatenate((modes_a, slow_partial.sum(axis=1)))


@compiled
def _lane_sum(partial: np.ndarray, mode: int) -> np.float32:
    total = np.float32(0)
    for lane in range(LANES):
        total += partial[mode, lane]
    return total


@compiled
def _misfit(
    partial: np.ndarray, singular: np.ndarray, target: np.ndarray, modes: np.ndarray
) -> float:
    """The data term of the fast modes. Also completes ``modes`` from their partial sums."""
    misfit = 0.0
    for i in range(len(modes)):
        modes[i] = _lane_sum(partial, i)
        misfit += (target[i] - singular[i] * modes[i]) ** 2
    return 0.5 * misfit


@compiled
def _penalty(
    tsv: np.float32, ridge: np.float32, linear: np.ndarray, a: np.ndarray, rough: np.ndarray
) -> float:
    total, half_ridge = np.float32(0), np.float32(0.5) * ridge
    for j in range(len(a)):
        total += a[j] * (tsv * rough[j] + half_ridge * a[j] + linear[j])
    return float(total)
