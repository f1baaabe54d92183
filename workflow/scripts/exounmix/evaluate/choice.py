"""Choices made from residuals alone. A failed fit is passed in as an infinite residual."""

import numpy as np

MARKED_RISE = 0.01
FAILED = ("collapsed", "singular")


def before_marked_rise(residuals: np.ndarray) -> int:
    """The paper's rule, for residuals in order of rising λ.

    From the least residual, it takes ever larger λ while the residual stays within 1% of it.
    """
    chosen = int(np.argmin(residuals))
    ceiling = (1 + MARKED_RISE) * residuals[chosen]
    while chosen + 1 < len(residuals) and residuals[chosen + 1] <= ceiling:
        chosen += 1
    return chosen
