"""Slow, literal, dense float64 versions of the paper's equations. They share no code with exounmix.

Maps are (pixel × component) here, as in the paper.
"""

import healpy as hp
import numpy as np
from scipy import sparse

YEAR, DAY = 365.242190402, 23.9344699 / 24


def kernel(nside, days, inclination=45, obliquity=23.4, equinox=90, year=YEAR, day=DAY):
    """Return W of equation 4, without its constant factor."""
    theta, phi = hp.pix2ang(nside, np.arange(12 * nside**2))
    i, zeta, eq = np.radians([inclination, obliquity, equinox])
    rows = []
    for time in days:
        orbit, spin = 2 * np.pi * time / year, 2 * np.pi * time / day
        u, v = np.sin(theta) * np.cos(phi + spin), np.sin(theta) * np.sin(phi + spin)
        w = np.cos(theta)
        normal = np.array(
            [u, v * np.cos(zeta) + w * np.sin(zeta), -v * np.sin(zeta) + w * np.cos(zeta)]
        )
        observer = [np.sin(i) * np.cos(eq), -np.sin(i) * np.sin(eq), np.cos(i)]
        star = [np.cos(orbit - eq), np.sin(orbit - eq), 0]
        rows.append(np.maximum(0, star @ normal) * np.maximum(0, observer @ normal))
    return np.array(rows)


def exposed_kernel(nside, days, lengths, samples, *orbit):
    """The mean of the kernel at so many evenly spread instants of each exposure."""
    moments = (np.arange(samples) + 0.5) / samples - 0.5
    return np.mean([kernel(nside, days + moment * lengths, *orbit) for moment in moments], axis=0)


def laplacian(nside):
    """Return the graph Laplacian of the HEALPix neighbours, in place of Ñ (equation C11)."""
    pixels = np.arange(12 * nside**2)
    neighbours = hp.get_all_neighbours(nside, pixels)
    real = neighbours >= 0
    rows = np.broadcast_to(pixels, neighbours.shape)[real]
    adjacent = sparse.csr_array((np.ones(len(rows)), (rows, neighbours[real])))
    return (sparse.diags_array(adjacent.sum(axis=1)) - adjacent).tocsr()


def fista(gradient, value, prox, start, lipschitz, steps):
    """FISTA that restarts when the objective rises."""
    x = y = start
    t, last = 1.0, np.inf
    for _ in range(steps):
        z = prox(y - gradient(y) / lipschitz, 1 / lipschitz)
        now, t_next = value(z), (1 + np.sqrt(1 + 4 * t * t)) / 2
        y, t = (z + (t - 1) / t_next * (z - x), t_next) if now <= last else (z, 1.0)
        x, last = z, now
    return x


def mfista(W, L, p, precision, l1, tsv, start, lipschitz, steps):
    """Update one map by equations 31 and 32. W y follows from the other products by linearity."""

    def value(a, Wa):
        return 0.5 * precision * np.sum((p - Wa) ** 2) + l1 * a.sum() + tsv * a @ (L @ a)

    a, Wa, t = start, W @ start, 1.0
    y, Wy, best = a, Wa, value(a, Wa)
    for _ in range(steps):
        gradient = precision * (W.T @ (Wy - p)) + 2 * tsv * (L @ y)
        z = np.maximum(y - (gradient + l1) / lipschitz, 0)
        Wz, t_next = W @ z, (1 + np.sqrt(1 + 4 * t * t)) / 2
        trial = value(z, Wz)
        new, Wnew = (z, Wz) if trial <= best else (a, Wa)
        y = new + t / t_next * (z - new) + (t - 1) / t_next * (new - a)
        Wy = Wnew + t / t_next * (Wz - Wnew) + (t - 1) / t_next * (Wnew - Wa)
        a, Wa, t, best = new, Wnew, t_next, min(best, trial)
    return a


def without(k, D, W, A, X):
    """Return the paper's Δ: the light curve minus the model of every component but k."""
    return D - W @ np.delete(A, k, axis=1) @ np.delete(X, k, axis=0)


def spectrum_step(k, delta, curve, X, lambda_x, steps=300):
    """Update one spectrum by equations 36 and 37."""
    rest, identity = np.delete(X, k, axis=0), np.eye(X.shape[1])
    gram = rest @ rest.T
    outside = identity - rest.T @ np.linalg.inv(gram) @ rest
    H = curve @ curve * identity + lambda_x * np.linalg.det(gram) * outside
    pull = delta.T @ curve
    return fista(
        lambda x: H @ x - pull,
        lambda x: 0.5 * x @ H @ x - pull @ x,
        lambda x, _: np.maximum(x, 0),
        X[k],
        np.linalg.norm(H, 2),
        steps,
    )


def l1tsv_iteration(D, W, norm, L, A, X, l1, tsv, lambda_x, published=True, steps=200, x_steps=300):
    """Take one iteration of Algorithm 1. ``norm`` is the spectral norm of W."""
    A, X = A.copy(), X.copy()
    for k in range(len(X)):
        delta = without(k, D, W, A, X)
        X[k] = spectrum_step(k, delta, W @ A[:, k], X, lambda_x, x_steps)
        size = X[k] @ X[k]
        p = delta @ X[k] / size
        if published:
            lipschitz = max(1, norm**2 / p.var() + 24 * tsv)
            A[:, k] = mfista(W, L, p, 1 / p.var(), l1, tsv, np.ones(len(A)), lipschitz, steps)
        else:
            lipschitz = norm**2 + 24 * tsv / size
            A[:, k] = mfista(W, L, p, 1, l1 / size, tsv / size, A[:, k], lipschitz, steps)
    return A, X


def trace_iteration(D, W, norm, A, X, lambda_a, lambda_x, steps=1000):
    """Take one iteration of Algorithm 2, whose map update is equations 42 to 44."""
    X = X.copy()
    for k in range(len(X)):
        X[k] = spectrum_step(k, without(k, D, W, A, X), W @ A[:, k], X, lambda_x)

    def shrink(Y, step):
        U, S, V = np.linalg.svd(Y, full_matrices=False)
        return U * np.maximum(S - step * lambda_a, 0) @ V

    A = fista(
        lambda A: -W.T @ ((D - W @ A @ X) @ X.T),
        lambda A: 0.5 * np.sum((D - W @ A @ X) ** 2) + lambda_a * np.linalg.norm(A, "nuc"),
        shrink,
        A,
        (norm * np.linalg.norm(X, 2)) ** 2,
        steps,
    )
    return A, X


def tikhonov_iteration(D, W, norm, A, X, lambda_a, lambda_x, steps=200):
    """Take one iteration of Algorithm 3."""
    A, X = A.copy(), X.copy()
    for k in range(len(X)):
        delta = without(k, D, W, A, X)
        X[k] = spectrum_step(k, delta, W @ A[:, k], X, lambda_x)
        A[:, k] = _ridge_step(W, norm, delta, X[k], A[:, k], lambda_a, steps)
    return A, X


def _ridge_step(W, norm, delta, x, start, lambda_a, steps):
    size, pull = x @ x, W.T @ (delta @ x)
    return fista(
        lambda a: size * (W.T @ (W @ a)) + lambda_a * a - pull,
        lambda a: 0.5 * size * np.sum((W @ a) ** 2) + 0.5 * lambda_a * a @ a - pull @ a,
        lambda a, _: np.maximum(a, 0),
        start,
        size * norm**2 + lambda_a,
        steps,
    )


def tikhonov_objective(D, W, A, X, lambda_a, lambda_x):
    """Return the objective of equation D2."""
    penalties = lambda_a * np.sum(A**2) + lambda_x * np.linalg.det(X @ X.T)
    return 0.5 * (np.sum((D - W @ A @ X) ** 2) + penalties)
