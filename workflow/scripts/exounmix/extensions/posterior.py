"""The stage that summarises the posterior draws: ``posterior.nc``."""

import json
import logging

import numpy as np
import xarray as xr
from scipy.special import ndtri

from exounmix.evaluate.choice import CURES, FAULTS
from exounmix.evaluate.convergence import convergence_diagnostics, has_converged
from exounmix.evaluate.ocean import glint_of
from exounmix.evaluate.resemblance import resemblance
from exounmix.evaluate.uncertainty import ENDS, LEVEL
from exounmix.extensions.calibration import calibration_warnings
from exounmix.extensions.glint import glint_light
from exounmix.extensions.likelihood import full_likelihood
from exounmix.extensions.radius import at_mean_radius
from exounmix.fitting.labels import described, skill_of
from exounmix.fitting.selection import with_land_correlation
from exounmix.fitting.setup import calibration_of
from exounmix.forward.geometry import unit_vectors
from exounmix.gp.kalman import MAX_ELEMENTS
from exounmix.gp.maps import harmonics_at
from exounmix.registry import POSTERIOR, declared
from exounmix.sampling.likelihood import FullLikelihood
from exounmix.sampling.predicted import correlated_part, predictive_spread
from exounmix.sampling.prior import PRIORS, colour_covariance, fractions
from exounmix.solvers.problem import Factors

EXAMPLES, PREDICTING = 6, 24  # So many draws are stored as maps, and so many predict the flux.
DIGITS = 1000  # A pixel's interval is rounded outwards, so that it can contain 0 or 1.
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
    """Compute the means, the credible intervals, the diagnostics and the verdict on glint.

    The spectra are compared with those of the ``library``. The ``truth``, or the Earth's class map
    ``land``, is used only to score the finished result.
    """
    likelihood = full_likelihood(curve, kernel, weather)
    # Any uncertainty in the radius widens the albedos, but leaves the fitted flux as it is.
    sampled = at_mean_radius(draws)
    stated, flat = _pooled(draws), _pooled(sampled)
    points = unit_vectors(kernel.lat.values, kernel.lon.values)
    maps, spectrum = _maps(flat.field.values, points), flat.spectrum.values.mean(axis=0)
    white = curve.attrs.get("reference_pixels", len(points)) / len(points)
    known = None
    if truth is not None and truth.sizes["component"] == len(spectrum):
        known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)
    mean = Factors(maps.abundance.values, white * spectrum)
    fit = described(declared(POSTERIOR), mean, likelihood.problem, curve, kernel, known)
    fit = fit.assign_coords(component=draws.component).assign(maps.data_vars)
    fit["spectrum"] = fit.spectrum * (stated.spectrum.values.mean(axis=0) / spectrum)
    fit["normalisation"] = xr.ones_like(fit.component, float)
    for name in ("spectrum", "share", *PRIORS.at(np.zeros(3))):
        low, high = np.quantile(stated[name].values, ENDS, axis=0)
        dims = flat[name].dims[1:]
        fit = fit.assign({f"{name}_low": (dims, low), f"{name}_high": (dims, high)})

    some = flat.isel(pooled=np.linspace(0, flat.sizes["pooled"] - 1, PREDICTING).astype(int))
    examples = fractions(some.field.values, harmonics_at(points))
    fit["abundance_draw"] = ("example", *fit.abundance.dims), examples[:: PREDICTING // EXAMPLES]
    surfaces = map(likelihood.problem.model, map(Factors, examples, white * some.spectrum.values))
    glint = glint_of(stated)
    fit = fit.assign(glint.data_vars).assign_attrs(glint.attrs)
    if "contradicted" in curve.attrs:
        fit = fit.assign_attrs(ocean="not_tested", contradicted=curve.contradicted)
    modulation = 0 * fit.model.values
    if likelihood.glint:
        fit = fit.assign(glint_light(likelihood.glint, flat, fit.glint_significance))
        modulation = fit.blink_model.values + fit.forward_model.values
    fit = _with_prediction(fit, likelihood, np.array(list(surfaces)), modulation)
    fit = fit.assign(
        _constrained(fit, flat)
        | convergence_diagnostics(sampled)
        | {"frame_used": weather.frame_used}
    )
    fit["divergences"] = int(draws.diverging.sum())
    if (likeness := resemblance(draws.spectrum, library)) is not None:
        fit["resemblance"] = likeness
    if truth is not None and known is not None:
        fit["skill"] = skill_of(fit, truth)
    if land is not None:
        fit = with_land_correlation(fit, land)

    status = "converged" if fit.pattern_learned > MIN_CONSTRAINED else "featureless"
    status = status if has_converged(fit) else "unmixed"
    if status in FAULTS:
        log.warning(f"{fit.dataset}, posterior: {FAULTS[status]} {CURES[status]}")
    if warning := " ".join(calibration_warnings(fit, weather, calibration_of(curve, kernel).noise)):
        fit.attrs["calibration_warning"] = warning
        log.warning(f"{fit.dataset}, posterior: {warning}")
    settings = json.loads(draws.parameters) | {"chains": draws.sizes["chain"]}
    return fit.assign_attrs(
        status=status, weather=weather.weather, level=LEVEL, parameters=settings
    )


def _pooled(draws: xr.Dataset) -> xr.Dataset:
    """Join the chains, and drop the attributes that would put results into ArviZ's groups."""
    return draws.drop_attrs().stack(pooled=["chain", "draw"]).transpose("pooled", ...)


def _maps(fields: np.ndarray, points: np.ndarray) -> xr.Dataset:
    """Compute the mean, the standard deviation and the credible interval in each pixel."""
    parts = []
    for part in np.array_split(points, 1 + fields[:, :, 0].size * len(points) // MAX_ELEMENTS):
        maps = np.ascontiguousarray(fractions(fields, harmonics_at(part)).transpose(1, 2, 0))
        low, high = DIGITS * np.quantile(maps, ENDS, axis=2)
        moments = maps.mean(axis=2, dtype=float), maps.std(axis=2, dtype=float)
        parts.append([*moments, np.floor(low) / DIGITS, np.ceil(high) / DIGITS])
    names = ["abundance", *(f"abundance_{end}" for end in ("spread", "low", "high"))]
    joined = zip(names, np.concatenate(parts, axis=2), strict=True)
    return xr.Dataset({name: (("component", "pixel"), values) for name, values in joined})


def _with_prediction(
    fit: xr.Dataset, likelihood: FullLikelihood, surfaces: np.ndarray, modulation: np.ndarray
) -> xr.Dataset:
    """Add the cloud's conditional mean, the posterior predictive interval and the reduced χ²."""
    left, dims = likelihood.problem.flux - fit.model.values - modulation, fit.model.dims
    fit["weather_model"] = dims, correlated_part(likelihood, left) + modulation
    half = ndtri(ENDS[1]) * predictive_spread(
        likelihood, surfaces + modulation, np.random.default_rng(0)
    )
    middle = fit.model + fit.weather_model
    squares = np.vdot(left, likelihood.covariance.solve(left))
    return fit.assign(
        predicted_low=middle - half,
        predicted_high=middle + half,
        chi_square=squares / np.count_nonzero(likelihood.problem.weight),
    )


def _constrained(fit: xr.Dataset, flat: xr.Dataset) -> dict[str, xr.DataArray]:
    """Compute the fractions of the maps' and the spectra's variances that the data constrain."""
    variance = (fit.abundance_spread**2).sum("component")
    seen = fit.abundance.isel(pixel=fit.seen.values == 1)
    pattern, left = seen.var("pixel").sum(), variance.where(fit.seen).mean()
    # The variance of one draw over the sphere is that of the mean map, plus the posterior variance
    # in a pixel, minus the posterior variance of the area fractions.
    whole = pattern + left - flat.share.var("pooled").sum()
    prior = (PRIORS.contrast * np.exp(PRIORS.contrast_spread**2)) ** 2 * colour_covariance(
        np.ones(1)
    )
    return {
        "learned": (1 - variance / (pattern + left)).clip(min=0),
        "pattern_learned": (pattern / whole).clip(0, 1),
        "spectrum_learned": (
            1 - np.log(flat.spectrum).var("pooled").mean("wavelength") / prior.item()
        ).clip(min=0),
    }
