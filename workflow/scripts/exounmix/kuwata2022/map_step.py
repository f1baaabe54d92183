"""The compiled map step: accelerated projected gradient descent on one non-negative map.

It minimises, over a ≥ 0,

    f(a) = ½‖target − singular · (right a)‖² + tsv · aᵀLa + ½ ridge ‖a‖² + linearᵀa

by MFISTA (Beck and Teboulle 2009). Each step, with ``age`` for their t, is

    candidate = max(0, ahead − ∇f(ahead) / lipschitz),   older = (1 + √(1 + 4 age²)) / 2,
    if f(candidate) ≤ f(best):  ahead = candidate + (age − 1) / older · (candidate − best),
                                best = candidate;
    otherwise:                  ahead = best + age / older · (candidate − best).

With ``restart``, a rejected step instead sets ahead = best and age = 1 (O'Donoghue and Candès
2015). Either converges if lipschitz ≥ singular[0]² + 24 tsv + ridge.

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
    best: np.ndarray,
    steps: int,
    restart: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """The first ``fast`` modes are in ``blocks``, and the others in ``slow_blocks``.

    Each point is kept with its modes and its Laplacian (``rough``), which extrapolate linearly.
    ``other`` is whichever of the last two points is not ``best``: ``ahead`` lies on their line.
    """
    count, rank = len(blocks), len(singular)
    zero, one, lowest = np.float32(0), np.float32(1), np.float32(-1e30)
    work, held = np.empty(stencil.cells, dtype=np.float32), linear.copy()
    partial, pull = np.zeros((rank, LANES), dtype=np.float32), np.empty(rank, dtype=np.float32)
    fast_partial, slow_partial, fast_pull = partial[:fast], partial[fast:], pull[:fast]
    rough_best, modes_best = np.zeros_like(best), np.empty(fast)
    for block in range(count):
        project(blocks, block, best, fast_partial)
    apply_laplacian(stencil, best, work, rough_best)
    value = _misfit(fast_partial, singular, target, modes_best)
    value += _penalty(tsv, ridge, held, best, rough_best)
    other, rough_other, modes_other = best.copy(), rough_best.copy(), modes_best.copy()
    candidate = np.empty_like(best)
    age, towards_other = 1.0, zero
    for step in range(steps):
        if step % HOLD == 0 and fast < rank:
            # Renew the slow modes' gradient in ``held``, with ``candidate`` as scratch space.
            midway = towards_other
            if midway < 0:
                midway *= np.float32((HOLD + 1) / 2)
            for j in range(len(candidate)):
                candidate[j] = best[j] + midway * (other[j] - best[j])
            slow_partial[:] = 0
            for block in range(count):
                project(slow_blocks, block, candidate, slow_partial)
            for i in range(fast, rank):
                pull[i] = singular[i] * (singular[i] * _lane_sum(partial, i) - target[i])
            for j in range(len(candidate)):
                candidate[j] = linear[j]
            for block in range(count - 1, -1, -1):
                descend(slow_blocks, block, candidate, pull[fast:], lowest)
            shift = zero
            for j in range(len(candidate)):
                shift += (candidate[j] - held[j]) * best[j]
            held, candidate, value = candidate, held, value + shift
        # candidate = max(0, ahead − ∇f(ahead)): the penalties' part, then the fast modes'.
        for i in range(fast):
            mode_ahead = modes_best[i] + towards_other * (modes_other[i] - modes_best[i])
            pull[i] = singular[i] * (target[i] - singular[i] * mode_ahead)
            for lane in range(LANES):
                partial[i, lane] = 0
        for j in range(len(candidate)):
            ahead = best[j] + towards_other * (other[j] - best[j])
            rough_ahead = rough_best[j] + towards_other * (rough_other[j] - rough_best[j])
            candidate[j] = (one - ridge) * ahead - (tsv + tsv) * rough_ahead - held[j]
        for turn in range(count):
            # Alternate the direction, to start with the blocks that are still in the cache.
            block = turn if step % 2 else count - 1 - turn
            descend(blocks, block, candidate, fast_pull, zero)
            project(blocks, block, candidate, fast_partial)
        other, candidate = candidate, other
        if tsv > 0:
            apply_laplacian(stencil, other, work, rough_other)
        trial = _misfit(fast_partial, singular, target, modes_other)
        trial += _penalty(tsv, ridge, held, other, rough_other)
        older = (1 + np.sqrt(1 + 4 * age * age)) / 2
        if trial <= value:  # accept the candidate, which is in ``other`` by now
            best, other = other, best
            rough_best, rough_other = rough_other, rough_best
            modes_best, modes_other = modes_other, modes_best
            value, towards_other, age = trial, np.float32((1 - age) / older), older
        elif restart:
            towards_other, age = zero, 1.0
        else:
            towards_other, age = np.float32(age / older), older
    slow_partial[:] = 0
    for block in range(count):
        project(slow_blocks, block, best, slow_partial)
    return best, np.concatenate((modes_best, slow_partial.sum(axis=1)))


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
    tsv: np.float32, ridge: np.float32, linear: np.ndarray, values: np.ndarray, rough: np.ndarray
) -> float:
    total, half_ridge = np.float32(0), np.float32(0.5) * ridge
    for j in range(len(values)):
        total += values[j] * (tsv * rough[j] + half_ridge * values[j] + linear[j])
    return float(total)
