"""How well a finished fit explains its light curve, and how much of a map the data could show."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from exounmix.extensions.weather_run import problem_under
from exounmix.gp.terms import stiffness
from exounmix.solvers.covariance import Basis
from exounmix.solvers.noise import estimate_noise

MODES = 200


class Diagnostics(NamedTuple):
    """χ² for each cell, against the noise that the data show and against the stated one.

    ``resolved`` is the number of independent patches in the map's strongest colour.
    """

    chi_square: float
    stated_chi_square: float | None
    resolved: float


def diagnose(
    fit: xr.Dataset, curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset | None
) -> Diagnostics:
    """With the ``weather``, if the fit modelled it."""
    modelled = weather if "frame_used" in fit else None
    problem, calibration = problem_under(curve, kernel, modelled, fit.sizes["component"])
    stated = calibration.noise
    cloudy = problem.weather is not None
    covariance = problem.covariance(stated if cloudy and stated else estimate_noise(problem))
    residual, cells = problem.flux - fit.model.values, np.count_nonzero(problem.weight)
    by_errors = (
        2 * problem.misfit(fit.model.values) / stated**2 / cells if stated and not cloudy else None
    )
    # A Gaussian map whose power falls with roughness, of the fitted map's contrast and colour.
    maps = fit.abundance.values - fit.abundance.values.mean(axis=1, keepdims=True)
    spectra = fit.spectrum.values * fit.attrs.get("kernel_scale", 1)
    _, sizes, colours = np.linalg.svd(maps.T @ spectra, full_matrices=False)
    power = 1 / stiffness(problem, MODES)
    curves = problem.left[:, :MODES] * problem.singular[:MODES] * np.sqrt(power / power.sum())
    patterns = Basis(sizes[0] * colours[:1], curves)
    signal = np.maximum(np.linalg.eigvalsh(covariance.gram(patterns, patterns)), 0)
    chi_square = float(np.vdot(residual, covariance.solve(residual)) / cells)
    return Diagnostics(chi_square, by_errors, float(np.sum(signal / (1 + signal))))
