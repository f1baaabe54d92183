"""The stages that fit the cloud model, for ``fractional`` and for the posterior: ``weather.nc``."""

import logging
from typing import NamedTuple

import numpy as np
import xarray as xr

from exounmix.curves import light_in, phase_of
from exounmix.extensions.orbit_errors import orbit_error_terms
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.forward.geometry import Spin
from exounmix.gp.clouds import (
    changing_maps,
    cloud_colour,
    cloud_terms,
    forward_cloud_terms,
    split_static_map,
    static_cloud_terms,
)
from exounmix.gp.comparison import Comparison, compare_models
from exounmix.gp.components import colour_evidence
from exounmix.gp.geometry_errors import Linearised
from exounmix.gp.glint import TYPICAL_SEA, glint_terms
from exounmix.gp.hyperparameters import NoiseFit, Start, starting_values
from exounmix.gp.kalman import GaussianProcess, Term, static_term
from exounmix.gp.maps import DEGREE, harmonic_curves, prior_curves, roughness_prior_curves
from exounmix.gp.phase import phase_terms
from exounmix.gp.trends import detrended
from exounmix.gp.visits import band_colours, offset_terms
from exounmix.placing import for_one_spin, spin_in
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Problem
from exounmix.solvers.scaling import to_paper_scale
from exounmix.spin.averaged import AveragedLight
from exounmix.store import origin_of

# Cloud shows only if the same ground is seen a few times, for which the kernel's row must turn
# through this many radians.
MIN_TRAVEL = 16
EXPLAINED = 0.85  # The surfaces' own strengths explain this fraction of the glint's modulation.
SNAPSHOTS = 48  # The cloud is mapped at up to this many times.
IN_VIEW = 0.05  # A pixel is in view if its weight is this fraction of the largest near that time.
MAX_REGIONAL = 0.75  # A larger ratio of slow regional change to moving cloud draws the warning.
SEASONAL = (
    "The planet's regional colours change slowly, by about as much as its clouds do. Seasons or a "
    "wrong spin can cause that, and either will misplace the surfaces."
)

log = logging.getLogger(__name__)


class ScaledData(NamedTuple):
    """A light curve on the solvers' scale, with the starting values for the cloud model's fit.

    Multiplying by ``unit`` restores the units of flux. ``stated`` is the white noise that the
    light curve's uncertainties give, or zero if it has none.
    """

    problem: Problem
    unit: float
    stated: float
    start: Start


def scaled_data(curve: xr.Dataset, kernel: xr.Dataset) -> ScaledData:
    """Prepare a light curve and its kernel for the fit of the cloud model."""
    problem, unit, _ = to_paper_scale(problem_of(curve, kernel))
    stated = (calibration_of(curve, kernel).noise or 0) / unit
    return ScaledData(problem, unit, stated, starting_values(problem, stated))


def averaged_light(curve: xr.Dataset) -> AveragedLight | None:
    """Return the exposures with the posterior of their spin, unless that spin was given."""
    if "averaged_spins" not in curve:
        return None
    spins = [Spin(*row) for row in curve.averaged_spins.values]
    return AveragedLight(**vars(light_in(curve)), best=spin_in(curve), spins=spins)


def weather_dataset(curve: xr.Dataset, kernel: xr.Dataset) -> xr.Dataset:
    """Fit ``fractional``'s cloud model, which has no terms unless cloud is detected."""
    curve = for_one_spin(curve)
    (problem, unit, stated, start), days = scaled_data(curve, kernel), curve.time.values
    baseline = {"surface": Term(start.colours, roughness_prior_curves(problem))}
    if _travel(problem) < MIN_TRAVEL:
        start = start._replace(noise=stated or estimate_noise(problem))
        fit = NoiseFit(problem, days, baseline, start)
        fit.evaluate()
        return _dataset(curve, kernel, unit, Comparison(fit, fit, 0 * problem.flux, True), fit)
    phase = phase_of(curve, problem_of(curve, kernel).uniform_curve)
    clouds = cloud_terms(problem, days, start.colours)
    clouds |= phase_terms(problem.uniform_curve, phase, start.colours)
    outcome = compare_models(problem, days, start, baseline, clouds)
    if not outcome.detected:
        return _dataset(curve, kernel, unit, outcome, outcome.clear)
    fit = outcome.cloudy
    process = split_static_map(fit.process, fit.terms["surface"], fit.noise, problem.uniform_curve)
    return _dataset(curve, kernel, unit, outcome, fit, *process)


def posterior_weather_dataset(curve: xr.Dataset, kernel: xr.Dataset) -> xr.Dataset:
    """Fit the posterior's cloud model, which is kept whether or not cloud is detected.

    Glint, the brightening with phase and the visits' offsets are in the baseline, so they are no
    evidence of cloud.
    """
    (problem, unit, _, start), days = scaled_data(curve, kernel), curve.time.values
    phase = phase_of(curve, problem.uniform_curve)
    baseline = {"surface": Term(start.colours, prior_curves(problem))}
    baseline |= phase_terms(problem.uniform_curve, phase, start.colours)
    baseline |= offset_terms(days, band_colours(problem.weight, start.noise), rigid=True)
    clouds, sea = cloud_terms(problem, days, start.colours), None
    if "kernel" not in curve:
        sea = harmonic_curves(light_in(curve), DEGREE, TYPICAL_SEA)
        static, variable = glint_terms(sea, start.colours)
        baseline, clouds = baseline | static, clouds | variable
    outcome = compare_models(problem, days, start, baseline, clouds)
    fit, process = outcome.cloudy, outcome.cloudy.process
    terms = static_cloud_terms(problem, process, fit.mean)
    if sea is not None:
        model = Linearised(fit, light_in(curve))
        terms |= forward_cloud_terms(process, fit.mean, model.light, curve.wavelength.values)
        terms |= model.fading_terms() | orbit_error_terms(curve, model)
        if averaged := averaged_light(curve):
            terms |= static_term("spin", fit.surface.colours, averaged.scatter())
        if glint := process.terms.get("glint"):
            modulation = detrended(glint.curves, model.light, sea[:, 0])
            terms["glint"] = glint._replace(curves=glint.curves - EXPLAINED * modulation)
    return _dataset(curve, kernel, unit, outcome, fit, GaussianProcess(days, process.terms | terms))


def _dataset(
    curve: xr.Dataset,
    kernel: xr.Dataset,
    unit: float,
    outcome: Comparison,
    fit: NoiseFit,
    process: GaussianProcess | None = None,
    surface_colours: int = 0,
) -> xr.Dataset:
    """Label the adopted ``fit`` in units of flux. A ``process`` replaces the fit's own."""
    problem, process, bands = problem_of(curve, kernel), process or fit.process, len(fit.mean)
    scaled = process.scaled(unit)
    terms, days = scaled.terms, scaled.days
    sizes = np.reshape([np.linalg.norm(t.colours, axis=0) for t in terms.values()], (-1, bands))
    dataset = xr.Dataset(
        {
            "amplitude": (("term", "wavelength"), sizes),
            "memory_days": ("term", np.array([t.correlation_days for t in terms.values()], float)),
            "noise": ("wavelength", unit * fit.noise),
            "mean_flux": ("wavelength", np.sqrt(np.mean(problem.uniform_model**2, axis=0))),
            "frame_used": ("time", fit.kept.astype("i1")),
            "log_likelihood_gain": outcome.gain,
        },
        coords={**curve.flux.coords, "term": np.array(list(terms), str)},
        attrs=origin_of(curve) | {"weather": "present" if outcome.detected else "absent"},
    )
    if process.ground is None:
        dataset["colour_evidence"] = "fixed_colour", (evidence := colour_evidence(fit, process))
        surface_colours = int(np.cumprod(evidence > 0).sum())
    else:
        dataset["fixed_colours"] = ("fixed_colour", "wavelength"), unit * process.ground
        dataset["surface_colours"] = surface_colours
    dataset["components"] = int(np.clip(surface_colours + 1, 2, bands))
    for name, term in terms.items():
        dataset[f"{name}_colours"] = (f"{name}_colour", "wavelength"), term.colours
        dataset[f"{name}_curves"] = ("time", f"{name}_curve"), term.curves
        if term.clock is not None:
            dataset[f"{name}_clock"] = "time", term.clock
    size = dict(zip(terms, np.linalg.norm(sizes, axis=1), strict=True))
    if outcome.detected and size.get("regions", 0) > MAX_REGIONAL * size.get("clouds", 0):
        dataset.attrs["seasonal"] = SEASONAL
    if (colour := cloud_colour(scaled)) is not None:
        dataset["colour"] = "wavelength", colour / np.abs(colour).mean()
    if maps := changing_maps(scaled):
        dataset = dataset.merge(_cloud_maps(problem, kernel, days, maps, outcome.alpha / unit))
    log.info("Cloud is %s. It gains %.0f in log likelihood.", dataset.weather, outcome.gain)
    if not fit.kept.all():
        bad = ", ".join(f"{day:.6g}" for day in days[~fit.kept][:8])
        log.warning(
            f"{curve.dataset}: {np.sum(~fit.kept)} frames are outliers, and are left out of the "
            f"fits that model cloud. The first are at days {bad}."
        )
    return dataset


def _travel(problem: Problem) -> float:
    """Sum the angles through which the kernel's row turns from each exposure to the next."""
    rows = problem.left * problem.singular
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    return float(np.arccos(np.clip(np.sum(rows[1:] * rows[:-1], axis=1), -1, 1)).sum())


def _cloud_maps(
    problem: Problem, kernel: xr.Dataset, days: np.ndarray, terms: list[Term], alpha: np.ndarray
) -> xr.Dataset:
    """Map the cloud's conditional mean at some times, in units of the planet's mean albedo."""
    times = np.unique(days[np.linspace(0, len(days) - 1, SNAPSHOTS).round().astype(int)])
    maps = np.zeros((len(times), problem.right.shape[1]))
    nearness = [np.exp(-term.rate * np.abs(times[:, None] - days)) for term in terms]
    for (colours, curves, *_), near in zip(terms, nearness, strict=True):
        coefficients = near @ (curves * (alpha @ colours.T @ colours.mean(axis=1))[:, None])
        # The curves are the kernel's first modes, all divided by one number.
        count = curves.shape[1]
        scale = np.linalg.norm(curves) / np.linalg.norm(problem.singular[:count])
        maps += scale * coefficients @ problem.right[:count] / problem.mean_spectrum.mean()
    weights = nearness[0] @ problem.left * problem.singular @ problem.right
    in_view = weights > IN_VIEW * weights.max(axis=1, keepdims=True)
    dims = "snapshot", "pixel"
    return xr.Dataset(
        {"cloud_map": (dims, maps.astype("f4")), "in_view": (dims, in_view.astype("i1"))},
        coords={"snapshot": times, "lat": kernel.lat, "lon": kernel.lon},
    )
