"""The noise level of a light curve that comes without uncertainties."""

import numpy as np

from exounmix.solvers.problem import Problem

# The least noise, as a fraction of the mean flux. Pixelisation alone causes errors of this size.
FLOOR = 1e-3


def estimate_noise(problem: Problem) -> float:
    """Estimate the noise from the part of the light curve that no static map can explain.

    Each band is fitted by least squares with the kernel's leading modes, using at most half as many
    modes as the band has measurements. Variability from clouds counts as noise.

    Parameters
    ----------
    problem : Problem
        The light curve and the kernel.

    Returns
    -------
    float
        The standard deviation of a measurement of weight one, in the unit of the flux.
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
