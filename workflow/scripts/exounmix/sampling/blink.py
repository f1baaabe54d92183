"""The blink's part of the density, compiled. The strengths, wind and air are integrated out.

With Q the maps' amounts of the blink's modes and r = overlaps − cross · Z, the strengths under one
sky are Gaussian, with the precision H = I + Q · gram · Qᵀ and the mean H⁻¹ Q r. So that sky adds
½ (Q r)ᵀ H⁻¹ (Q r) − ½ log det H to the log density.
"""

from typing import NamedTuple

import numpy as np

from exounmix.sampling.products import combined, inverse_root, projected
from exounmix.solvers.compiled import compiled

NEGLIGIBLE = 1e-5  # a sky's probability


class Skies(NamedTuple):
    """For each sky: its log likelihood, the strengths' mean and L⁻¹, r, and Q · gram."""

    heights: np.ndarray
    means: np.ndarray
    roots: np.ndarray
    rests: np.ndarray
    pushed: np.ndarray


@compiled
def skies_of(
    amounts: np.ndarray,
    table: np.ndarray,
    gram: np.ndarray,
    overlaps: np.ndarray,
    cross: np.ndarray,
) -> Skies:
    """The strengths are listed by law, and then by surface."""
    (count, modes), skies = amounts.shape, len(gram)
    size = count * gram.shape[1] // modes
    found = Skies(
        np.zeros(skies),
        np.zeros((skies, size)),
        np.zeros((skies, size, size)),
        np.zeros(overlaps.shape),
        np.zeros((skies, size, gram.shape[1]), np.float32),
    )
    for sky in range(skies):
        rest, pushed = found.rests[sky], found.pushed[sky]
        matt = projected(table, cross[sky])
        for m in range(len(rest)):
            rest[m] = overlaps[sky, m] - matt[0, m]
        precision, right = np.zeros((size, size)), np.zeros(size)
        for law in range(size // count):
            part = combined(amounts, gram[sky, law * modes : (law + 1) * modes])
            for k in range(count):
                for m in range(len(rest)):
                    pushed[law * count + k, m] = part[k, m]
        for i in range(size):
            law, k = divmod(i, count)
            precision[i, i] = 1
            for m in range(modes):
                right[i] += amounts[k, m] * rest[law * modes + m]
                for j in range(i + 1):
                    precision[i, j] += amounts[k, m] * pushed[j, law * modes + m]
        root = inverse_root(precision)
        for i in range(size):
            centre = 0.0
            for j in range(i + 1):
                centre += root[i, j] * right[j]
            found.heights[sky] += centre**2 / 2 + np.log(root[i, i])
            for j in range(i + 1):
                found.means[sky, j] += centre * root[i, j]
                found.roots[sky, i, j] = root[i, j]
    return found


@compiled
def blink_density(
    amounts: np.ndarray,
    table: np.ndarray,
    gram: np.ndarray,
    overlaps: np.ndarray,
    cross: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood over the skies, and its gradients in the ``amounts`` and the ``table``."""
    heights, means, roots, rests, pushed = skies_of(amounts, table, gram, overlaps, cross)
    (count, modes), size, top, total = amounts.shape, means.shape[1], heights.max(), 0.0
    for height in heights:
        total += np.exp(height - top)
    by_amounts, by_table = np.zeros(amounts.shape, np.float32), np.zeros(table.shape[1])
    for sky in range(len(heights)):
        odds, mean = np.exp(heights[sky] - top) / total, means[sky]
        if odds < NEGLIGIBLE:
            continue
        mixture = np.zeros((1, gram.shape[1]), np.float32)
        for i in range(size):
            law, k = divmod(i, count)
            for m in range(modes):
                mixture[0, law * modes + m] += odds * mean[i] * amounts[k, m]
                by_amounts[k, m] += odds * mean[i] * rests[sky, law * modes + m]
            for j in range(size):
                moment = mean[i] * mean[j]
                for n in range(size):
                    moment += roots[sky, n, i] * roots[sky, n, j]
                for m in range(modes):
                    by_amounts[k, m] -= odds * moment * pushed[sky, j, law * modes + m]
        pull = combined(mixture, cross[sky])
        for n in range(len(by_table)):
            by_table[n] -= pull[0, n]
    return top + np.log(total / len(heights)), by_amounts, by_table
