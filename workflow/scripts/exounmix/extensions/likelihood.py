"""The stage that reduces a light curve to all that a Markov chain needs of it."""

import json
import logging
from dataclasses import replace

import xarray as xr

from exounmix.curves import light_in
from exounmix.extensions.weather import averaged_light
from exounmix.extensions.weather_run import problem_in_weather
from exounmix.fitting.setup import calibration_of
from exounmix.forward.factor import factor_kernel
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres
from exounmix.gp.glint import GlintModel
from exounmix.gp.maps import NSIDE
from exounmix.sampling.likelihood import FullLikelihood
from exounmix.sampling.prior import ALBEDO
from exounmix.store import origin_of

log = logging.getLogger(__name__)


def full_likelihood(curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset) -> FullLikelihood:
    """Combine a light curve, its kernel and its cloud model, marginalised over any sought spin."""
    problem, noise = problem_in_weather(curve, kernel, weather)
    microns, glint = curve.wavelength.values, None
    if light := averaged_light(curve):
        averaged = light.kernel(unit_vectors(kernel.lat.values, kernel.lon.values))
        left, singular, right = factor_kernel(averaged, **json.loads(kernel.parameters))
        problem = replace(problem, left=left, singular=singular, right=right)
    if "kernel" not in curve:
        white = calibration_of(curve, kernel).white or abs(problem.mean_spectrum.mean()) / ALBEDO
        white *= kernel.sizes["pixel"] / (12 * NSIDE**2)
        glint = GlintModel(light or light_in(curve), microns, white)
    return FullLikelihood(problem, noise, microns, glint)


def likelihood_dataset(curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset) -> xr.Dataset:
    """Store the reduced likelihood."""
    full, white = full_likelihood(curve, kernel, weather), calibration_of(curve, kernel).white
    found, (lat, lon) = full.reduced(), pixel_centres(NSIDE)
    log.info("%d times are reduced to %d bands × %d modes.", len(curve.time), *found.overlaps.shape)
    return xr.Dataset(
        {
            "gram": (("knot", "mode", "other_knot", "other_mode"), found.gram),
            "overlaps": (("knot", "mode"), found.overlaps),
            "modes": (("mode", "pixel"), found.modes),
            "strength": ("mode", found.strength),
            "knots": ("knot", found.knots),
            "blink_modes": (("blink_mode", "pixel"), found.glint.modes),
            "blink_gram": (("sky", "amount", "other_amount"), found.glint.gram),
            "blink_overlaps": (("sky", "amount"), found.glint.overlaps),
            "blink_cross": (("sky", "amount", "cell"), found.glint.cross),
            "mean_spectrum": ("wavelength", full.mean_spectrum / (white or 1)),
            "components": weather.components,
        },
        coords={"wavelength": curve.wavelength, "lat": ("pixel", lat), "lon": ("pixel", lon)},
        attrs=origin_of(curve) | {"spectra_are_albedos": bool(white)},
    )
