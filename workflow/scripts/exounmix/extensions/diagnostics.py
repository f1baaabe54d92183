"""How well a finished fit explains its light curve, and how much of a map the data could show."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from exounmix.extensions.weather_run import problem_under
from exounmix.gp.maps import roughness_precision
from exounmix.solvers.covariance import Basis
from exounmix.solvers.noise import estimate_noise

MODES = 200  # The resolution is counted over at most this many of the kernel's modes.


class Diagnostics(NamedTuple):
    """The reduced χ², with the noise estimated from the data and with the stated uncertainties.

    ``resolved`` is the number of resolution elements: the effective degrees of freedom of the map
    in its strongest colour.
    """

    chi_square: float
    stated_chi_square: float | None
    resolved: float


def diagnose(
    fit: xr.Dataset, curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset | None
) -> Diagnostics:
    """Compute the diagnostics, allowing for the cloud model ``weather`` if the fit did."""
    modelled = weather if "frame_used" in fit else None
    problem, calibration = problem_under(curve, kernel, modelled, fit.sizes["component"])
    stated = calibration.noise
    cloudy = problem.weather is not None
    covariance = problem.covariance(stated if cloudy and stated else estimate_noise(problem))
    residual, count = problem.flux - fit.model.values, np.count_nonzero(problem.weight)
    misfit = 2 * problem.misfit(fit.model.values)
    by_errors = misfit / stated**2 / count if stated and not cloudy else None
    # The resolution is that of a Gaussian map with the fitted map's contrast and colour.
    maps = fit.abundance.values - fit.abundance.values.mean(axis=1, keepdims=True)
    spectra = fit.spectrum.values * fit.attrs.get("kernel_scale", 1)
    _, sizes, colours = np.linalg.svd(maps.T @ spectra, full_matrices=False)
    power = 1 / roughness_precision(problem, MODES)
    curves = problem.left[:, :MODES] * problem.singular[:MODES] * np.sqrt(power / power.sum())
    basis = Basis(sizes[0] * colours[:1], curves)
    signal = np.maximum(np.linalg.eigvalsh(covariance.gram(basis, basis)), 0)
    chi_square = float(np.vdot(residual, covariance.solve(residual)) / count)
    return Diagnostics(chi_square, by_errors, float(np.sum(signal / (1 + signal))))
