"""A quick measure of how well some curves explain a light curve, before its noise is known.

The curves are fitted to a few colours at once, with a Gaussian prior. The evidence is that of
white noise with an unknown covariance between the colours, −½ T log det(residuals), so it leans
on whichever colours the weather spares. Slow changes of brightness are left free: seasons, glint
and forward scattering all give them, and they would pass for a slow spin or one of its aliases.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from exounmix.forward.light import Light

MOST_COLOURS = 5
MOST_GROUPS = 10
COMMON = 0.9  # the share of a group's cells that must be present
SIGNALS = 0.3, 2.5, 20  # the sizes that the prior may give the curves' sum, over the noise


class Group(NamedTuple):
    """Bands that are measured together: at which times, the root of the weight, and the colours.

    ``slow`` is an orthonormal basis of the slow changes. ``values`` is weighted, free of them, and
    orthonormal too.
    """

    times: np.ndarray
    root: np.ndarray
    values: np.ndarray
    slow: np.ndarray
    signal: float = SIGNALS[-1]

    def evidence(self, gram: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
        """Over that of no curves, given their weighted products. Stacks are taken too."""
        size, colours = overlaps.shape[-2:]
        whole = np.zeros((*gram.shape[:-2], size + colours, size + colours), gram.dtype)
        whole[..., :size, :size] = gram + np.eye(size) / self.signal**2
        whole[..., size:, :size], whole[..., size:, size:] = overlaps.conj().mT, np.eye(colours)
        logs = np.log(np.linalg.cholesky(whole).diagonal(axis1=-2, axis2=-1).real)
        freedom = logs[..., :size].sum(axis=-1) + size * np.log(self.signal)
        return -len(self.times) * logs[..., size:].sum(axis=-1) - colours * freedom


def groups_of(flux: np.ndarray, weight: np.ndarray, sky: Light) -> list[Group]:
    """One group, unless the bands have gaps of their own, as with a filter wheel.

    Each group is then the sum of some neighbouring bands, and overlaps the next. That spectra are
    smooth is what tells the spin from its beat with the wheel.
    """
    uniform = sky.uniform
    mean = uniform @ (weight * flux) / np.maximum(uniform**2 @ weight, 1e-300)
    table, present = np.sqrt(weight) * (flux - np.outer(uniform, mean)), weight > 0
    rounding = 1e-9 * float(np.linalg.norm(np.sqrt(weight) * flux))
    if present.all(axis=1).sum() >= COMMON * present.any(axis=1).sum():
        return [_group(table, weight, sky, rounding)]
    table /= np.maximum(np.sqrt(np.sum(table**2, axis=0) / present.sum(axis=0)), rounding)
    parts = np.array_split(np.arange(len(mean)), min(len(mean), MOST_GROUPS))
    groups = []
    for pair in map(np.concatenate, pairwise(parts)):
        summed = table[:, pair].sum(axis=1) / np.maximum(present[:, pair].sum(axis=1), 1)
        own = weight[:, pair] / weight[:, pair].max(axis=0)
        groups.append(_group(summed[:, None], own, sky, 1e-3))
    return groups


def _group(table: np.ndarray, weight: np.ndarray, sky: Light, rounding: float) -> Group:
    times = np.flatnonzero(weight.any(axis=1))
    mean = weight[times].sum(axis=1) / np.count_nonzero(weight[times], axis=1)
    root = np.sqrt(mean / mean.mean())
    slow = orth((root * sky.uniform[times])[:, None] * sky.at(times).seasons)
    left, sizes, _ = np.linalg.svd(table[times] - slow @ (slow.T @ table[times]), False)
    count = min(MOST_COLOURS, 1 + len(times) // 12, int(np.sum(sizes > rounding)))
    return Group(times, root, left[:, :count], slow)


def rough_evidence(groups: list[Group], curves: np.ndarray) -> float:
    """``curves`` is time × curve, and their squares sum to about one."""
    return float(rough_evidences(groups, curves))


def rough_evidences(groups: list[Group], stack: np.ndarray) -> np.ndarray:
    """For each of a stack of such tables."""
    total = np.zeros(stack.shape[:-2])
    for group in groups:
        weighted = stack.take(group.times, axis=-2)
        weighted *= group.root[:, None]
        slow = group.slow.T @ weighted
        total += group.evidence(weighted.mT @ weighted - slow.mT @ slow, weighted.mT @ group.values)
    return total
