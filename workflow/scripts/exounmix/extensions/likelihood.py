"""The file that holds all that a chain needs of a light curve."""

import json
import logging

import xarray as xr

from exounmix.curves import light_in
from exounmix.extensions.weather_run import problem_in_weather
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.setup import calibration_of
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.limits import nside_of
from exounmix.placing import with_draw
from exounmix.sampling.likelihood import MOST_MODES, Observed
from exounmix.sampling.prior import ALBEDO, NSIDE, harmonics_at
from exounmix.sampling.seas import Seas
from exounmix.store import origin_of

log = logging.getLogger(__name__)


def observed_in(curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset) -> Observed:
    """The light curve with its covariance."""
    problem, noise = problem_in_weather(curve, kernel, weather)
    harmonics = harmonics_at(unit_vectors(*pixel_centres(NSIDE)))
    modes = regrade(problem.right[:MOST_MODES], NSIDE) * kernel.sizes["pixel"] / harmonics.shape[1]
    microns, seas = curve.wavelength.values, None
    if "kernel" not in curve:
        white = calibration_of(curve, kernel).white or abs(problem.mean_spectrum.mean()) / ALBEDO
        seas = Seas(light_in(curve), microns, white * kernel.sizes["pixel"] / harmonics.shape[1])
    return Observed(problem, noise, microns, modes, harmonics, seas)


def likelihood_dataset(
    curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset, number: int
) -> xr.Dataset:
    """If the spin was sought, the planet turns as its draw of this ``number`` says."""
    if "sample" in curve.dims:
        curve = with_draw(curve, number)
        kernel = kernel_dataset(
            curve, nside_of(kernel.sizes["pixel"]), json.loads(kernel.parameters)
        )
    observed, white = observed_in(curve, kernel, weather), calibration_of(curve, kernel).white
    found, (lat, lon) = observed.reduced(), pixel_centres(NSIDE)
    log.info("%d times, reduced to %d bands × %d modes", len(curve.time), *found.overlaps.shape)
    return xr.Dataset(
        {
            "gram": (("knot", "mode", "other_knot", "other_mode"), found.gram),
            "overlaps": (("knot", "mode"), found.overlaps),
            "modes": (("mode", "pixel"), found.modes),
            "strength": ("mode", found.strength),
            "knots": ("knot", found.knots),
            "blink_modes": (("blink_mode", "pixel"), found.blink.modes),
            "blink_gram": (("sky", "amount", "other_amount"), found.blink.gram),
            "blink_overlaps": (("sky", "amount"), found.blink.overlaps),
            "blink_cross": (("sky", "amount", "cell"), found.blink.cross),
            "mean_spectrum": ("wavelength", observed.mean_spectrum / (white or 1)),
            "components": weather.components,
        },
        coords={"wavelength": curve.wavelength, "lat": ("pixel", lat), "lon": ("pixel", lon)},
        attrs=origin_of(curve) | {"spectra_are_albedos": bool(white)},
    )
