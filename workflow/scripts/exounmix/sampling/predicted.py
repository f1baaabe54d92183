"""The posterior predictive distribution of the light curve."""

import numpy as np
from numpy.random import default_rng

from exounmix.sampling.likelihood import FullLikelihood


def correlated_part(likelihood: FullLikelihood, residuals: np.ndarray) -> np.ndarray:
    """Return the conditional mean of the correlated noise, given the residuals (time × band)."""
    alpha, cloud = likelihood.covariance.solve(residuals), likelihood.problem.weather
    detail = likelihood.covariance.basis
    found = detail.light_curve(detail.overlaps(alpha))
    return found + cloud.scaled(likelihood.noise).matvec(alpha) if cloud else found


def replicated(likelihood: FullLikelihood, surfaces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return draws of the noiseless light curve, and the white noise, which is NaN in a gap.

    ``surfaces`` holds the light curves (draw × time × band) of some posterior draws. Each is given
    a random cloud, which is then conditioned on the data by Matheron's rule.
    """
    problem, detail, random = likelihood.problem, likelihood.covariance.basis, default_rng(0)
    noise = likelihood.noise / np.sqrt(np.where(problem.weight > 0, problem.weight, np.nan))
    normals = random.normal(size=(len(surfaces), len(detail.colours) * detail.curves.shape[1]))
    fluxes = surfaces + detail.light_curve(normals)
    if problem.weather:
        fluxes += sum(problem.weather.scaled(likelihood.noise).draw(random, len(surfaces)))
    for flux in fluxes:
        measured = flux + random.normal(0, np.nan_to_num(noise))
        flux += correlated_part(likelihood, problem.flux - measured)
    return fluxes, noise
