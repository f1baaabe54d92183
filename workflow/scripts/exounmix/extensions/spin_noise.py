"""Fit the cloud model and the map's colours, under which the search compares spins."""

import json
import logging
from functools import partial

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.extensions.orbit_errors import orbit_error_terms
from exounmix.extensions.weather import ScaledData, scaled_data
from exounmix.fitting.kernel import kernel_dataset
from exounmix.forward.geometry import Spin
from exounmix.gp.clouds import changing_maps, cloud_terms
from exounmix.gp.comparison import compare_models, explains_more, restricted
from exounmix.gp.geometry_errors import Linearised
from exounmix.gp.glint import glint_terms, joint_colours
from exounmix.gp.hyperparameters import NoiseFit
from exounmix.gp.kalman import GaussianProcess, KalmanCovariance, Term, Terms, rms
from exounmix.gp.maps import NSIDE, prior_curves
from exounmix.gp.trends import trend_terms
from exounmix.gp.visits import offset_terms
from exounmix.placing import seen_with
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import NoiseModel, SpinLikelihood
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space

log = logging.getLogger(__name__)


def noise_at(photometry: xr.Dataset, harmonics: Harmonics, space: Space, spin: Spin) -> NoiseModel:
    """Fit the hyperparameters for one spin. Static cloud is treated as part of the map."""
    model_at = partial(_model_at, photometry, harmonics)
    data, baseline, clouds = model_at(spin)
    (fit, cloudy), days = _fit_clouds(data, photometry, baseline, clouds), photometry.time.values
    terms, surface = fit.process.terms, fit.surface.colours
    if "sd" in json.loads(photometry.parameters):
        model = Linearised(fit, light_in(photometry).to_planet_frame(spin))
        terms |= orbit_error_terms(photometry, model, spin)
    choices = [surface[None]]
    if glint := terms.pop("glint", None):
        reddest, trials = int(photometry.wavelength.values.argmax()), SEARCH.glint_correlations
        choices += [joint_colours(surface, glint.colours, reddest, one) for one in trials]
    # A term with no amplitude makes the Kalman filter keep the maps' colours.
    terms["surface"] = Term(np.vstack([surface, choices[-1][-1, -1]]), np.zeros((len(days), 1)), 0)

    def covariance_at(other: Spin) -> KalmanCovariance:
        """Let the same clouds rotate with another spin."""
        moved = clouds if other == spin else model_at(other)[2]
        moved = {
            name: terms[name]._replace(curves=term.curves / rms(term.curves))
            for name, term in moved.items()
            if name in terms
        }
        return KalmanCovariance(fit.precision, GaussianProcess(days, terms | moved))

    # The coarse grid's own phase curve has errors that would rotate with the assumed spin.
    uniform = light_in(photometry).uniform
    uniform *= uniform @ fit.problem.uniform_curve / (uniform @ uniform)
    departure = fit.problem.flux - np.outer(uniform, fit.mean)
    in_flux = fit.log_likelihood - np.count_nonzero(fit.precision) * np.log(data.unit)
    rest = cloudy, in_flux, _seasonal_fraction(fit, space.orbital_period), covariance_at
    covariance = covariance_at(spin)
    models = [NoiseModel(covariance, departure, colours, *rest) for colours in choices]
    # Glint pays for its amplitude, as in Akaike's information criterion.
    return max(models, key=lambda m: SpinLikelihood(harmonics, m, space)(spin) - len(m.colours))


def _model_at(
    photometry: xr.Dataset, harmonics: Harmonics, spin: Spin
) -> tuple[ScaledData, Terms, Terms]:
    """Return the scaled light curve, the terms of a clear planet, and the terms for cloud."""
    curve, days = seen_with(photometry, spin), photometry.time.values
    kernel = kernel_dataset(curve, NSIDE, {"tolerance": 1e-4, "max_rank": SEARCH.kernel_rank})
    problem, _, _, start = data = scaled_data(curve, kernel)
    static, variable = glint_terms(harmonics.glint.curves(spin), start.colours)
    baseline = {"surface": Term(start.colours, prior_curves(problem)), **static}
    # Seasons and phase brighten a planet as latitudinal bands would if it were oblique. So slow
    # trends may have any size and colour, and take the place of the terms for those two.
    baseline |= trend_terms(harmonics.light, rms(problem.uniform_model) * start.basis)
    # Offsets in other colours than the map's cannot affect the spin, and would slow the search.
    baseline |= offset_terms(days, start.noise * start.basis, rigid=False)
    clouds = cloud_terms(problem, days, start.colours) | variable
    del clouds["seasons"]
    return data, baseline, clouds


def _fit_clouds(
    data: ScaledData, photometry: xr.Dataset, baseline: Terms, clouds: Terms
) -> tuple[NoiseFit, bool]:
    """Return the fit of those terms, and whether cloud is detected."""
    days, iterations = photometry.time.values, SEARCH.cloud_iterations
    outcome = compare_models(data.problem, days, data.start, baseline, clouds, iterations)
    log.info("Cloud gains %.0f in log likelihood.", outcome.gain)
    # Terms that are no larger than the pixel grid's errors would only blur the spin.
    if outcome.negligible:
        bare = restricted(outcome.cloudy, ["surface"])
        if not explains_more(outcome.cloudy, bare):
            return bare, False
    return outcome.cloudy, outcome.detected


def _seasonal_fraction(fit: NoiseFit, orbital_period: float) -> float:
    """Return the amplitude of the cloud maps' change over months, relative to the static map's."""
    slow = sum(
        np.sum(term.colours**2) / (1 + (orbital_period * term.rate / (2 * np.pi)) ** 2)
        for term in changing_maps(fit.process)
    )
    return float(np.sqrt(2 * slow) / np.linalg.norm(fit.surface.colours))
