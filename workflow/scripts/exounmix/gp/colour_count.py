"""How many colours a fixed map needs. The surfaces are one more."""

import numpy as np

from exounmix.gp.detection import Found
from exounmix.gp.kalman import KalmanCovariance
from exounmix.gp.terms import surface_curves
from exounmix.solvers.covariance import Basis, Covariance, LowRankCovariance, WhiteNoise
from exounmix.solvers.noise import FLOOR
from exounmix.solvers.problem import Problem


def colour_evidence(problem: Problem, found: Found) -> np.ndarray:
    """What each further colour of a Gaussian map adds to the log likelihood.

    A colour's own numbers are fitted, so it pays Schwarz's price for each of them.
    """
    # The errors of a coarse grid would pass for another colour.
    grid = FLOOR * 3072 / problem.right.shape[1] * np.average(problem.flux, weights=problem.weight)
    noise = np.maximum(found.noise, grid)
    precision = problem.weight * found.kept[:, None] / noise**2
    base = (
        KalmanCovariance(precision, found.weather) if found.weather.terms else WhiteNoise(precision)
    )
    cells = problem.flux - np.outer(problem.uniform_curve, found.mean)
    _, sizes, axes = np.linalg.svd(found.colours / noise, full_matrices=False)
    colours, curves = sizes[:, None] * axes * noise, surface_curves(problem)
    covariances: list[Covariance] = [
        base,
        *(LowRankCovariance(base, Basis(colours[: n + 1], curves)) for n in range(len(colours))),
    ]
    costs = [np.vdot(cells, one.solve(cells)) + one.log_determinant for one in covariances]
    free = cells.shape[1] - np.arange(len(colours))
    return -0.5 * (np.diff(costs) + free * np.log(len(cells)))
