"""The update of one non-negative map a_k: Kuwata et al. (2022), section 3.1, equations 24 to 32.

It minimises, over a ≥ 0,

    f(a) = ½ precision ‖p − W a‖² + tsv aᵀ L a + ½ ridge ‖a‖² + linearᵀ a,

where L is the graph Laplacian, which stands for the paper's Ñ. With precision = ‖x_k‖², tsv = λ_TSV
and linear = λ_ℓ1, this is equation 23, because the ℓ1 norm of a non-negative map is linear. That is
``map_step: printed``. The default, ``published``, follows the authors' code in taking precision =
1 / var(p): see ``l1tsv.L1TSV``. With ridge = λ_A, it is Tikhonov's subproblem, equation D7.

The algorithm is MFISTA, the monotone fast iterative shrinkage-thresholding algorithm (Beck and
Teboulle 2009). Each step applies equation 31 at the extrapolated point ``ahead``:

    candidate = max(0, ahead − γ ∇f(ahead)),   t_next = (1 + √(1 + 4 t²)) / 2,
    if f(candidate) ≤ f(best):  ahead = candidate + (t − 1) / t_next · (candidate − best),
                                best = candidate;
    otherwise:                  ahead = best + t / t_next · (candidate − best).

With ``restart``, a rejected step instead sets ahead = best and t = 1 (O'Donoghue and Candès 2015).
The paper does not give the step size γ. Here 1 / γ = precision ‖W‖₂² + 24 tsv + ridge, or
``least_lipschitz`` if that is larger. The eigenvalues of L are at most 12, so this bounds the
Lipschitz constant of ∇f, and both variants converge.

For speed, the pixels are held in float32, and the gradient is not renewed in full at every step.
Along a singular vector of W with singular value s, the iterate takes about ‖W‖₂ / s steps to change
much. The gradient along the slow ones is therefore computed once in four steps, at the point
expected midway through them, and is held as a part of the linear term. This does not change the
fixed points.
"""

from typing import NamedTuple

import numpy as np

from exounmix.solvers.compiled import compiled
from exounmix.solvers.laplacian import LARGEST_EIGENVALUE, Stencil, apply_laplacian, make_stencil
from exounmix.solvers.problem import Reduced
from exounmix.solvers.simd import LANES, PAIRED_PRECISION, descend, project, to_blocks

HOLD = 4  # The gradient of the slow modes is held for this many steps.
SLOW = 12  # A mode is slow if its singular value is within this factor of the truncation.


class Penalty(NamedTuple):
    """The weights of the penalties in f(a). ``linear`` is one number, or one for each pixel."""

    tsv: float = 0.0
    ridge: float = 0.0
    linear: float | np.ndarray = 0.0


class MapStep:
    """The map update for one problem, with the kernel laid out in memory for it.

    Parameters
    ----------
    reduced : Reduced
        The problem in the basis of the kernel's leading modes.
    tiles : ndarray, shape (12, nside + 2, nside + 2)
        The pixels' neighbours, from ``forward.sphere.face_tiles``.
    steps : int
        The number of steps in each update.
    restart : bool
        Whether a rejected step resets the momentum (Algorithm 3) or keeps it (Algorithm 1).
    """

    def __init__(self, reduced: Reduced, tiles: np.ndarray, steps: int, restart: bool) -> None:
        self.stencil = make_stencil(tiles)
        self.singular = singular = reduced.singular
        right, cut = reduced.right[:, self.stencil.order], reduced.tolerance * singular[0]
        # Weak modes are stored at half precision where that adds at most a tenth to the error
        # that truncating the kernel has already made.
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
        """Update one map by the module's recursion (equations 31 and 32).

        Parameters
        ----------
        start : ndarray, shape (n_pixels,)
            The map to start from, in RING order.
        target : ndarray, shape (n_modes,)
            The light curve p that the map should produce, from ``single_map_target``.
        precision : float
            The weight of the data term.
        penalty : Penalty
            The weights of the other terms.
        least_lipschitz : float
            A lower limit on 1 / γ.

        Returns
        -------
        abundance : ndarray, shape (n_pixels,)
            The updated map a.
        curve : ndarray, shape (n_modes,)
            Its light curve W a.
        """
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
    """Return p_A = Δ x_k / ‖x_k‖² of equation 23: the light curve that map k should produce.

    Δ is the light curve minus the model of all the other components.

    Parameters
    ----------
    k : int
        The component.
    coloured : ndarray, shape (n_components, n_bands)
        The spectra X, multiplied by each band's gain.
    curves : ndarray, shape (n_components, n)
        W a for each map, where n counts either modes or times.
    data : ndarray, shape (n, n_bands)
        The light curve D in the same basis.

    Returns
    -------
    ndarray, shape (n,)
    """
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
    """Run the module's recursion on f scaled so that γ = 1, and return the map and its modes.

    The first ``fast`` modes are in ``blocks``, and the others are in ``slow_blocks``. Each point is
    kept with its modes and its Laplacian (``rough``), which extrapolate linearly. ``other`` is
    whichever of the last two points is not ``best``, and ``ahead`` lies on the line through them.
    """
    count, rank = len(blocks), len(singular)
    zero, one, lowest = np.float32(0), np.float32(1), np.float32(-1e30)
    work, held = np.empty(stencil.cells, dtype=np.float32), linear.copy()
    partial, weights = np.zeros((rank, LANES), dtype=np.float32), np.empty(rank, dtype=np.float32)
    fast_partial, slow_partial, fast_weights = partial[:fast], partial[fast:], weights[:fast]
    rough_best, modes_best = np.zeros_like(best), np.empty(fast)
    for block in range(count):
        project(blocks, block, best, fast_partial)
    apply_laplacian(stencil, best, work, rough_best)
    value = _misfit(fast_partial, singular, target, modes_best)
    value += _penalty(tsv, ridge, held, best, rough_best)
    other, rough_other, modes_other = best.copy(), rough_best.copy(), modes_best.copy()
    candidate = np.empty_like(best)
    t, towards_other = 1.0, zero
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
                weights[i] = singular[i] * (singular[i] * _lane_sum(partial, i) - target[i])
            for j in range(len(candidate)):
                candidate[j] = linear[j]
            for block in range(count - 1, -1, -1):
                descend(slow_blocks, block, candidate, weights[fast:], lowest)
            shift = zero
            for j in range(len(candidate)):
                shift += (candidate[j] - held[j]) * best[j]
            held, candidate, value = candidate, held, value + shift
        # Equation 31: candidate = max(0, ahead − ∇f(ahead)). The gradient of the penalties is
        # applied first, and that of the fast modes after it.
        for i in range(fast):
            mode_ahead = modes_best[i] + towards_other * (modes_other[i] - modes_best[i])
            weights[i] = singular[i] * (target[i] - singular[i] * mode_ahead)
            for lane in range(LANES):
                partial[i, lane] = 0
        for j in range(len(candidate)):
            ahead = best[j] + towards_other * (other[j] - best[j])
            rough_ahead = rough_best[j] + towards_other * (rough_other[j] - rough_best[j])
            candidate[j] = (one - ridge) * ahead - (tsv + tsv) * rough_ahead - held[j]
        for turn in range(count):
            # Alternate the direction, to start with the blocks that are still in the cache.
            block = turn if step % 2 else count - 1 - turn
            descend(blocks, block, candidate, fast_weights, zero)
            project(blocks, block, candidate, fast_partial)
        other, candidate = candidate, other
        if tsv > 0:
            apply_laplacian(stencil, other, work, rough_other)
        trial = _misfit(fast_partial, singular, target, modes_other)
        trial += _penalty(tsv, ridge, held, other, rough_other)
        t_next = (1 + np.sqrt(1 + 4 * t * t)) / 2
        if trial <= value:  # Accept the candidate, which has been moved into ``other``.
            best, other = other, best
            rough_best, rough_other = rough_other, rough_best
            modes_best, modes_other = modes_other, modes_best
            value, towards_other, t = trial, np.float32((1 - t) / t_next), t_next
        elif restart:
            towards_other, t = zero, 1.0
        else:
            towards_other, t = np.float32(t / t_next), t_next
    slow_partial[:] = 0
    for block in range(count):
        project(slow_blocks, block, best, slow_partial)
    return best, np.concatenate((modes_best, slow_partial.sum(axis=1)))


@compiled
def _lane_sum(partial: np.ndarray, mode: int) -> np.float32:
    """Add up one mode's partial sums over the vector lanes."""
    total = np.float32(0)
    for lane in range(LANES):
        total += partial[mode, lane]
    return total


@compiled
def _misfit(
    partial: np.ndarray, singular: np.ndarray, target: np.ndarray, modes: np.ndarray
) -> float:
    """Return the data term of the fast modes, and fill ``modes`` from their partial sums."""
    misfit = 0.0
    for i in range(len(modes)):
        modes[i] = _lane_sum(partial, i)
        misfit += (target[i] - singular[i] * modes[i]) ** 2
    return 0.5 * misfit


@compiled
def _penalty(
    tsv: np.float32, ridge: np.float32, linear: np.ndarray, values: np.ndarray, rough: np.ndarray
) -> float:
    """Return the penalty terms of f for the map ``values``, whose Laplacian is ``rough``."""
    total, half_ridge = np.float32(0), np.float32(0.5) * ridge
    for j in range(len(values)):
        total += values[j] * (tsv * rough[j] + half_ridge * values[j] + linear[j])
    return float(total)
