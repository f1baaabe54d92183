"""A quick measure of how well some curves explain a light curve, before its noise is known.

The curves are fitted to a few colours at once, with a Gaussian prior. The evidence is that of
white noise with an unknown covariance between the colours, −½ T log det(residuals), so it leans
on whichever colours the weather spares.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

MOST_COLOURS = 5
MOST_GROUPS = 10
COMMON = 0.9  # the share of a group's cells that must be present
SIGNAL = 20  # the prior's size of the curves' sum, over the noise


class Group(NamedTuple):
    """Bands that are measured together: at which times, the root of the weight, and the colours.

    ``values`` is weighted, and free of the uniform planet.
    """

    times: np.ndarray
    root: np.ndarray
    values: np.ndarray

    def evidence(self, gram: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
        """Over that of no curves, given their weighted products. Stacks are taken too."""
        size, colours = overlaps.shape[-2:]
        plain = self.values.T @ self.values
        whole = np.zeros((*gram.shape[:-2], size + colours, size + colours), gram.dtype)
        whole[..., :size, :size] = gram + np.eye(size) / SIGNAL**2
        whole[..., size:, :size], whole[..., size:, size:] = overlaps.conj().mT, plain
        logs = np.log(np.linalg.cholesky(whole).diagonal(axis1=-2, axis2=-1).real)
        left = logs[..., size:].sum(axis=-1) - np.linalg.slogdet(plain)[1] / 2
        freedom = logs[..., :size].sum(axis=-1) + size * np.log(SIGNAL)
        return -len(self.times) * left - colours * freedom


def groups_of(flux: np.ndarray, weight: np.ndarray, uniform: np.ndarray) -> list[Group]:
    """One group, unless the bands have gaps of their own, as with a filter wheel.

    Each group is then the sum of some neighbouring bands, and overlaps the next. That spectra are
    smooth is what tells the spin from its beat with the wheel.
    """
    mean = uniform @ (weight * flux) / np.maximum(uniform**2 @ weight, 1e-300)
    table, present = np.sqrt(weight) * (flux - np.outer(uniform, mean)), weight > 0
    rounding = 1e-9 * float(np.linalg.norm(np.sqrt(weight) * flux))
    if present.all(axis=1).sum() >= COMMON * present.any(axis=1).sum():
        return [_group(table, weight, rounding)]
    table /= np.maximum(np.sqrt(np.sum(table**2, axis=0) / present.sum(axis=0)), rounding)
    parts = np.array_split(np.arange(len(mean)), min(len(mean), MOST_GROUPS))
    groups = []
    for pair in map(np.concatenate, pairwise(parts)):
        summed = table[:, pair].sum(axis=1) / np.maximum(present[:, pair].sum(axis=1), 1)
        groups.append(_group(summed[:, None], weight[:, pair] / weight[:, pair].max(axis=0), 1e-3))
    return groups


def _group(table: np.ndarray, weight: np.ndarray, rounding: float) -> Group:
    times = np.flatnonzero(weight.any(axis=1))
    left, sizes, _ = np.linalg.svd(table[times], full_matrices=False)
    count = min(MOST_COLOURS, 1 + len(times) // 12, int(np.sum(sizes > rounding)))
    mean = weight[times].sum(axis=1) / np.count_nonzero(weight[times], axis=1)
    return Group(times, np.sqrt(mean / mean.mean()), left[:, :count])


def rough_evidence(groups: list[Group], curves: np.ndarray) -> float:
    """``curves`` is time × curve, and their squares sum to about one."""
    return float(rough_evidences(groups, curves))


def rough_evidences(groups: list[Group], stack: np.ndarray) -> np.ndarray:
    """For each of a stack of such tables."""
    total = np.zeros(stack.shape[:-2])
    for group in groups:
        weighted = stack.take(group.times, axis=-2)
        weighted *= group.root[:, None]
        total += group.evidence(weighted.mT @ weighted, weighted.mT @ group.values)
    return total
