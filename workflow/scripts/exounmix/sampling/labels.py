"""Giving the surfaces the same order in every draw. The model itself cannot tell them apart."""

import numpy as np
from scipy.optimize import linear_sum_assignment

MOST_ROUNDS = 40


def common_order(lights: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """For each draw, the order in which its surfaces are most like the other draws'.

    Both are draw × surface × value, and ``lights`` are the maps' light curves. The orders and the
    means are improved in turn (Stephens 2000): first by those alone, and then by the spectra too,
    in units of the scatter within a surface. Whatever tells the surfaces apart then counts most.
    """
    order = np.tile(np.arange(lights.shape[1]), (len(lights), 1))
    order = _settled(lights, order, whiten=False, means=lights[-1])
    marks = np.concatenate([lights, np.log(spectra)], axis=2)
    marks /= marks.std(axis=(0, 1)) + np.finfo(float).tiny
    return _settled(marks, order, whiten=True, means=_ordered(marks, order).mean(axis=0))


def _settled(marks: np.ndarray, order: np.ndarray, whiten: bool, means: np.ndarray) -> np.ndarray:
    for _ in range(MOST_ROUNDS):
        if whiten:
            left = np.vstack(_ordered(marks, order) - means)
            means = np.linalg.solve(left.T @ left + np.eye(left.shape[1]), means.T).T
        found = np.array([linear_sum_assignment(-one)[1] for one in means @ marks.mT])
        if np.array_equal(found, order):
            break
        order, means = found, _ordered(marks, found).mean(axis=0)
    return order


def _ordered(marks: np.ndarray, order: np.ndarray) -> np.ndarray:
    return np.take_along_axis(marks, order[:, :, None], axis=1)
