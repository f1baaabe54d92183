"""The glint's part of the log posterior, compiled.

The surfaces' strengths, the wind and the pressure are integrated out. Let Q hold the coefficients
of the glint's modes in each surface's map, and let r = overlaps − cross · Z, as in
``ReducedGlint``. Under one condition of wind and pressure, the strengths are Gaussian, with the
precision H = I + Q · gram · Qᵀ and the mean H⁻¹ Q r. That condition then adds

    ½ (Q r)ᵀ H⁻¹ (Q r) − ½ log det H

to the log likelihood. The conditions are equally probable a priori.
"""

from typing import NamedTuple

import numpy as np

from exounmix.sampling.products import combined, inverse_root, mixed, projected
from exounmix.solvers.compiled import compiled

NEGLIGIBLE = 1e-5  # A condition that is less probable than this is left out of the gradient.
Form = tuple[np.ndarray, np.ndarray, np.ndarray]  # It holds gram, overlaps and cross.


class Conditionals(NamedTuple):
    """For each condition: its log likelihood, the mean H⁻¹ Q r, L⁻¹ (H = L Lᵀ), r and Q · gram."""

    log_likelihoods: np.ndarray
    means: np.ndarray
    roots: np.ndarray
    residuals: np.ndarray
    products: np.ndarray


@compiled
def conditionals(amounts: np.ndarray, table: np.ndarray, form: Form) -> Conditionals:
    """Find the distribution of the strengths: those of glint, then those of forward scattering."""
    gram, overlaps, cross = form
    (count, modes), cases = amounts.shape, len(gram)
    size = count * gram.shape[1] // modes
    found = Conditionals(
        np.zeros(cases),
        np.zeros((cases, size)),
        np.zeros((cases, size, size)),
        np.zeros(overlaps.shape),
        np.zeros((cases, size, gram.shape[1]), np.float32),
    )
    for case in range(cases):
        residual, products = found.residuals[case], found.products[case]
        lambertian = projected(table, cross[case])
        for m in range(len(residual)):
            residual[m] = overlaps[case, m] - lambertian[0, m]
        precision, right = np.zeros((size, size)), np.zeros(size)
        for brdf in range(size // count):
            part = combined(amounts, gram[case, brdf * modes : (brdf + 1) * modes])
            for k in range(count):
                for m in range(len(residual)):
                    products[brdf * count + k, m] = part[k, m]
        for i in range(size):
            brdf, k = divmod(i, count)
            precision[i, i] = 1
            for m in range(modes):
                right[i] += amounts[k, m] * residual[brdf * modes + m]
                for j in range(i + 1):
                    precision[i, j] += amounts[k, m] * products[j, brdf * modes + m]
        root = inverse_root(precision)
        for i in range(size):
            centre = 0.0
            for j in range(i + 1):
                centre += root[i, j] * right[j]
            found.log_likelihoods[case] += centre**2 / 2 + np.log(root[i, i])
            for j in range(i + 1):
                found.means[case, j] += centre * root[i, j]
                found.roots[case, i, j] = root[i, j]
    return found


@compiled
def glint_density(
    amounts: np.ndarray, table: np.ndarray, form: Form
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the log likelihood, and its gradients with respect to Q (``amounts``) and Z."""
    logs, means, roots, residuals, products = conditionals(amounts, table, form)
    (count, modes), size, top, total = amounts.shape, means.shape[1], logs.max(), 0.0
    for value in logs:
        total += np.exp(value - top)
    by_amounts, by_table = np.zeros(amounts.shape, np.float32), np.zeros(table.shape[1])
    for case in range(len(logs)):
        odds, mean = np.exp(logs[case] - top) / total, means[case]
        if odds < NEGLIGIBLE:
            continue
        mixture = np.zeros((1, residuals.shape[1]), np.float32)
        moments = np.zeros((size, size), np.float32)
        for i in range(size):
            for j in range(size):
                moment = mean[i] * mean[j]
                for n in range(size):
                    moment += roots[case, n, i] * roots[case, n, j]
                moments[i, j] = odds * moment
        curvature = mixed(moments, products[case])
        for i in range(size):
            (brdf, k), weight = divmod(i, count), odds * mean[i]
            for m in range(modes):
                n = brdf * modes + m
                mixture[0, n] += weight * amounts[k, m]
                by_amounts[k, m] += weight * residuals[case, n] - curvature[i, n]
        change = combined(mixture, form[2][case])
        for n in range(len(by_table)):
            by_table[n] -= change[0, n]
    return top + np.log(total / len(logs)), by_amounts, by_table
