"""The noise level of a light curve that comes without uncertainties."""

import numpy as np

from exounmix.solvers.problem import Problem

FLOOR = 1e-3  # of the mean flux; the pixel grid alone causes errors of about this size


def estimate_noise(problem: Problem) -> float:
    """The standard deviation, in a cell of weight one, of what no fixed map can explain.

    Each band is fitted freely with the kernel's leading modes, at most half as many as it has
    measurements. Weather counts as noise.
    """
    resolved = problem.rank(1e-3)
    alike: dict[bytes, list[int]] = {}
    for band, weight in enumerate(problem.weight.T):
        alike.setdefault(weight.tobytes(), []).append(band)
    squares = freedom = 0.0
    for bands in alike.values():
        root = np.sqrt(problem.weight[:, bands[:1]])
        present = np.count_nonzero(root)
        design = root * problem.left[:, : min(resolved, present // 2)]
        flux = root * problem.flux[:, bands]
        found, _, rank, _ = np.linalg.lstsq(design.T @ design, design.T @ flux)
        squares += np.sum((flux - design @ found) ** 2)
        freedom += (present - rank) * len(bands)
    mean = np.average(problem.flux, weights=problem.weight)
    return float(max(np.sqrt(squares / freedom), FLOOR * mean))
