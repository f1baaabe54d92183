"""The noise level of a light curve that comes without uncertainties."""

import numpy as np

from exounmix.solvers.problem import Problem

FLOOR = 1e-3  # of the mean flux; the pixel grid alone causes errors of about this size


def estimate_noise(problem: Problem) -> float:
    """The standard deviation, in a cell of weight one, of what no fixed map can explain.

    Each band is fitted freely with the kernel's leading modes, at most half as many as it has
    measurements. Weather counts as noise.
    """
    resolved = int(np.sum(problem.singular >= 1e-3 * problem.singular[0]))
    squares = freedom = 0.0
    patterns, which = np.unique(problem.weight, axis=1, return_inverse=True)
    for number, weight in enumerate(patterns.T):
        present, root = np.count_nonzero(weight), np.sqrt(weight)[:, None]
        design = root * problem.left[:, : min(resolved, present // 2)]
        flux = root * problem.flux[:, which == number]
        found, _, rank, _ = np.linalg.lstsq(design.T @ design, design.T @ flux)
        squares += np.sum((flux - design @ found) ** 2)
        freedom += (present - rank) * flux.shape[1]
    mean = np.average(problem.flux, weights=problem.weight)
    return float(max(np.sqrt(squares / freedom), FLOOR * mean))
