"""The weather and the map's colours, under which spins are compared."""

import logging

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.forward.geometry import Spin
from exounmix.gp.detection import Found, find_weather
from exounmix.gp.kalman import KalmanCovariance, Term, Weather
from exounmix.gp.terms import mapped_terms
from exounmix.placing import seen_with, spin_text
from exounmix.solvers.scaling import to_paper_scale
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import Likelihood, Noise, with_glint
from exounmix.spin.space import Space

WEATHER_NSIDE, WEATHER_KERNEL = 8, {"tolerance": 1e-4, "max_rank": 160}
LIKENESSES = 0.9, 0, -0.9  # of the glint's map to the darkness in the reddest band

log = logging.getLogger(__name__)


def noise_at(photometry: xr.Dataset, harmonics: Harmonics, space: Space, spin: Spin) -> Noise:
    """The weather as a fit finds it for this spin. Fixed cloud is left in the map."""
    curve, sky, days = seen_with(photometry, spin), light_in(photometry), photometry.time.values
    kernel = kernel_dataset(curve, WEATHER_NSIDE, WEATHER_KERNEL)
    problem, unit, _ = to_paper_scale(problem_of(curve, kernel))
    stated = (calibration_of(curve, kernel).noise or 0) / unit
    # Seasons brighten a planet as belts would if it were tilted, so only its features may judge.
    phase, slow = sky.geometry.phase_angle_deg, sky.uniform[:, None] * sky.seasons
    found = find_weather(problem, days, phase, stated, True, harmonics.glinting.curves(spin), slow)
    terms = dict(found.weather.terms)
    choices, glint = [found.colours[None]], terms.pop("glint", None)
    if glint is not None:
        _, sizes, axes = np.linalg.svd(glint.colours)
        colour = np.copysign(sizes[0], axes[0].sum()) * axes[0]
        reddest = int(photometry.wavelength.values.argmax())
        choices += [with_glint(found.colours, colour, reddest, one) for one in LIKENESSES]
    # An empty term makes the filter keep the maps' colours.
    kept = np.vstack([found.colours, choices[-1][-1, -1]])
    terms["surface"] = Term(kept, np.zeros((len(days), 1)), 0)
    precision = problem.weight * found.kept[:, None] / found.noise**2
    # The coarse grid's own phase curve would bring in errors that turn with the assumed spin.
    uniform = sky.uniform
    uniform *= uniform @ problem.uniform_curve / (uniform @ uniform)
    departure = problem.flux - np.outer(uniform, found.mean)
    log.info("for %s, weather gains %.0f", spin_text(spin), found.gain)
    covariance = KalmanCovariance(precision, Weather(days, terms))
    unsteady = _unsteadiness(found, space.year)
    noises = [
        Noise(covariance, departure, colours, found.shows, found.likelihood, unsteady)
        for colours in choices
    ]
    # Glint is charged for its size, as Akaike would.
    return max(noises, key=lambda one: Likelihood(harmonics, one, space)(spin) - len(one.colours))


def _unsteadiness(found: Found, year: float) -> float:
    """The amplitude with which the weather's maps change over months, over the fixed map's size."""
    mapped = mapped_terms(found.weather)
    slow = sum(np.sum(t.colours**2) / (1 + (year * t.rate / (2 * np.pi)) ** 2) for t in mapped)
    return float(np.sqrt(2 * slow) / np.linalg.norm(found.colours))
