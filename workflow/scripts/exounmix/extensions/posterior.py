"""The stage that summarises the posterior draws: ``posterior.nc``."""

import json
import logging

import numpy as np
import xarray as xr
from scipy.special import ndtri

from exounmix.evaluate.choice import CURES, FAULTS
from exounmix.evaluate.composition import composition_of
from exounmix.evaluate.convergence import convergence_diagnostics, shortfall
from exounmix.evaluate.ocean import glint_of
from exounmix.evaluate.resemblance import resemblance
from exounmix.evaluate.uncertainty import ENDS, LEVEL
from exounmix.extensions.calibration import calibration_warnings
from exounmix.extensions.glint import glint_light
from exounmix.extensions.likelihood import full_likelihood
from exounmix.extensions.posterior_maps import constrained, longitude_maps, pixel_maps
from exounmix.extensions.predictive import pooled, predicted_light, predicting
from exounmix.extensions.radius import at_mean_radius
from exounmix.extensions.weather import averaged_light
from exounmix.fitting.labels import described, skill_of
from exounmix.fitting.selection import with_land_correlation
from exounmix.fitting.setup import calibration_of
from exounmix.forward.geometry import lat_lon, unit_vectors
from exounmix.gp.maps import harmonics_at
from exounmix.placing import ROTATION
from exounmix.registry import POSTERIOR, declared
from exounmix.sampling.likelihood import FullLikelihood
from exounmix.sampling.predicted import correlated_part
from exounmix.sampling.prior import PRIORS, fractions
from exounmix.solvers.problem import Factors, Problem

EXAMPLES, MOST_MAPPED = 6, 4000  # So many draws are stored as maps, and so many are averaged.
BARELY_SEEN = 0.01  # If the spin is uncertain, a pixel counts as seen above this visibility.
MIN_CONSTRAINED = 0.05  # The map is featureless if the data constrain less of its variance.

log = logging.getLogger(__name__)


def posterior_dataset(
    draws: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    weather: xr.Dataset,
    library: xr.Dataset,
    truth: xr.Dataset | None = None,
    land: xr.Dataset | None = None,
) -> xr.Dataset:
    """Compute the means, the credible intervals, the diagnostics and the verdicts.

    The spectra are compared with any in the ``library``. The ``truth``, or the Earth's class map
    ``land``, is used only to score the finished result.
    """
    likelihood = full_likelihood(curve, kernel, weather)
    problem, light = likelihood.problem, averaged_light(curve)
    kernel = _as_averaged(kernel, problem) if light else kernel
    # Any uncertainty in the radius widens the albedos, but leaves the fitted flux as it is.
    sampled = at_mean_radius(draws)
    stated, flat = pooled(draws), pooled(sampled)
    points = unit_vectors(kernel.lat.values, kernel.lon.values)
    fields = flat.field.values[:: -(-flat.sizes["pooled"] // MOST_MAPPED)]
    maps, spectrum = pixel_maps(fields, points), flat.spectrum.values.mean(axis=0)
    white = curve.attrs.get("reference_pixels", len(points)) / len(points)
    known = None
    if truth is not None and truth.sizes["component"] == len(spectrum):
        known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)
    mean = Factors(maps.abundance.values, white * spectrum)
    fit = described(declared(POSTERIOR), mean, problem, curve, kernel, known)
    fit = fit.assign_coords(component=draws.component).assign(maps.data_vars)
    fit["spectrum"] = fit.spectrum * (stated.spectrum.values.mean(axis=0) / spectrum)
    fit["normalisation"] = xr.ones_like(fit.component, float)
    for name in ("spectrum", "share", *PRIORS.at(np.zeros(3))):
        low, high = np.quantile(stated[name].values, ENDS, axis=0)
        dims = flat[name].dims[1:]
        fit = fit.assign({f"{name}_low": (dims, low), f"{name}_high": (dims, high)})

    examples = fractions(fields[:: len(fields) // EXAMPLES][:EXAMPLES], harmonics_at(points))
    fit["abundance_draw"] = ("example", *fit.abundance.dims), examples
    by_longitude = longitude_maps(fields, kernel.visibility)
    for part in (by_longitude, glint_of(stated), composition_of(stated)):
        fit = fit.assign(part.data_vars).assign_attrs(part.attrs)
    if "contradicted" in curve.attrs:
        fit = fit.assign_attrs(ocean="not_tested", contradicted=curve.contradicted)
    if light:
        fit = fit.assign(curve[[*ROTATION]].data_vars).assign_attrs(rotation=curve.rotation)
        fit["mirror_probability"] = np.mean([light.sense(spin) < 0 for spin in light.spins])
        fit["model"] = fit.model.dims, problem.model(mean)
        fit["mean_residual"] = problem.mean_residual(fit.model.values)
        # The rule for glint was calibrated with an axis that is at least roughly known.
        fit.attrs["ocean"] = "not_tested" if curve.spin == "not_found" else fit.ocean
    if likelihood.glint:
        view = likelihood.glint.light.geometry
        fit["central_longitude"] = "time", lat_lon(view.observer + view.star)[1]
        fit = fit.assign(glint_light(likelihood.glint, flat, fit.glint_significance))
    predicted = predicted_light(likelihood, predicting(sampled), curve, kernel)
    fit = _with_prediction(fit, likelihood, *predicted).assign(frame_used=weather.frame_used)
    fit = fit.assign(constrained(fit, flat) | convergence_diagnostics(sampled))
    fit["divergences"] = int(draws.diverging.sum())
    likeness = resemblance(stated.spectrum, fit.reference_surface, library) if library else None
    if likeness is not None:
        fit["resemblance"] = likeness
    if truth is not None and known is not None:
        fit["skill"] = skill_of(fit, truth)
    if land is not None:
        fit = with_land_correlation(fit, land)

    status = "converged" if fit.pattern_learned > MIN_CONSTRAINED else "featureless"
    status = status if shortfall(fit) <= 1 else "unmixed"
    if status in FAULTS:
        log.warning(f"{fit.dataset}, posterior: {FAULTS[status]} {CURES[status]}")
    if warning := " ".join(calibration_warnings(fit, weather, calibration_of(curve, kernel).noise)):
        fit.attrs["calibration_warning"] = warning
        log.warning(f"{fit.dataset}, posterior: {warning}")
    settings = json.loads(draws.parameters) | {"chains": draws.sizes["chain"]}
    fit.attrs |= {"status": status, "weather": weather.weather, "level": LEVEL}
    return fit.assign_attrs(parameters=settings)


def _as_averaged(kernel: xr.Dataset, problem: Problem) -> xr.Dataset:
    """Give the best spin's kernel the visibility of the one that is averaged over the spins."""
    visibility = np.linalg.norm(problem.singular[:, None] * problem.right, axis=0)
    visibility /= visibility.max()
    seen = (visibility > BARELY_SEEN).astype("i1")
    return kernel.assign(visibility=("pixel", visibility), seen=("pixel", seen))


def _with_prediction(
    fit: xr.Dataset, likelihood: FullLikelihood, light: np.ndarray, noise: np.ndarray
) -> xr.Dataset:
    """Add the cloud's conditional mean, the posterior predictive interval and the reduced χ²."""
    modulation = np.asarray(fit.get("blink_model", 0) + fit.get("forward_model", 0))
    left = likelihood.problem.flux - fit.model.values - modulation
    fit["weather_model"] = fit.model.dims, correlated_part(likelihood, left) + modulation
    half = ndtri(ENDS[1]) * np.hypot(noise, light.std(axis=0, ddof=1))
    middle = fit.model + fit.weather_model
    squares = np.vdot(left, likelihood.covariance.solve(left))
    fit["chi_square"] = squares / np.count_nonzero(likelihood.problem.weight)
    return fit.assign(predicted_low=middle - half, predicted_high=middle + half)
