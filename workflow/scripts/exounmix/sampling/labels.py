"""Giving the surfaces the same order in every draw. The model itself cannot tell them apart."""

import numpy as np
from scipy.optimize import linear_sum_assignment

MOST_ROUNDS = 50


def common_order(marks: np.ndarray) -> np.ndarray:
    """For each draw of ``marks`` (draw × surface × mark), the order that is nearest their mean.

    The orders and the mean are improved in turn (Stephens 2000).
    """
    mean, order = marks[-1], np.empty(0, int)
    for _ in range(MOST_ROUNDS):
        before = order
        order = np.array([linear_sum_assignment(-one)[1] for one in mean @ marks.mT])
        if np.array_equal(order, before):
            break
        mean = np.take_along_axis(marks, order[:, :, None], axis=1).mean(axis=0)
    return order
