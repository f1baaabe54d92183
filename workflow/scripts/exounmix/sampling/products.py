"""Small matrix products and factorisations, compiled for the posterior's density."""

import numpy as np

from exounmix.solvers.compiled import compiled


@compiled
def combined(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return weights @ rows, for a multiple of four rows. BLAS is ten times slower at this size."""
    found = np.zeros((len(weights), rows.shape[1]), np.float32)
    for i in range(0, len(rows), 4):
        for k in range(len(weights)):
            p, q, r, s = weights[k, i], weights[k, i + 1], weights[k, i + 2], weights[k, i + 3]
            for j in range(rows.shape[1]):
                found[k, j] += (
                    p * rows[i, j] + q * rows[i + 1, j] + r * rows[i + 2, j] + s * rows[i + 3, j]
                )
    return found


@compiled
def projected(series: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return series @ rowsᵀ, for a multiple of four rows."""
    found = np.empty((len(series), len(rows)), np.float32)
    for i in range(0, len(rows), 4):
        for k in range(len(series)):
            p = q = r = s = np.float32(0)
            for j in range(rows.shape[1]):
                p += series[k, j] * rows[i, j]
                q += series[k, j] * rows[i + 1, j]
                r += series[k, j] * rows[i + 2, j]
                s += series[k, j] * rows[i + 3, j]
            found[k, i], found[k, i + 1], found[k, i + 2], found[k, i + 3] = p, q, r, s
    return found


@compiled
def mixed(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return weights @ rows, for any small number of rows."""
    found = np.zeros((len(weights), rows.shape[1]), np.float32)
    for k in range(len(weights)):
        for i in range(len(rows)):
            weight = weights[k, i]
            for j in range(rows.shape[1]):
                found[k, j] += weight * rows[i, j]
    return found


@compiled
def inverse_root(matrix: np.ndarray) -> np.ndarray:
    """Return L⁻¹ for matrix = L Lᵀ. If there is no such L, NaN makes the sampler step back."""
    size = len(matrix)
    root, inverse = np.zeros((size, size)), np.zeros((size, size))
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            root[i, j] = rest * inverse[j, j] if j < i else np.sqrt(rest)
        inverse[i, i] = 1 / root[i, i]
        for k in range(i):
            factor = root[i, k] * inverse[i, i]
            for j in range(k + 1):
                inverse[i, j] -= factor * inverse[k, j]
    return inverse
