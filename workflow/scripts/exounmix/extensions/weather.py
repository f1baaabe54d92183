"""The weather file: making it from a light curve."""

import logging

import numpy as np
import xarray as xr

from exounmix.curves import light_in, phase_of
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.forward.glint import Glint
from exounmix.forward.harmonics import random_map_curves
from exounmix.gp.colour_count import colour_evidence
from exounmix.gp.detection import find_weather, with_fixed_sky
from exounmix.gp.kalman import Term
from exounmix.gp.terms import cloud_colour, mapped_terms
from exounmix.sampling.prior import DEGREE, EXPLAINED
from exounmix.sampling.seas import without_slow
from exounmix.solvers.problem import Problem
from exounmix.solvers.scaling import to_paper_scale
from exounmix.store import origin_of

SNAPSHOTS = 48
IN_VIEW = 0.05  # of the greatest kernel weight within a memory of the time
MOST_REGIONAL = 0.75  # the slow regional change, over the moving clouds
SEASONAL = (
    "The planet's regional colours change slowly, by about as much as its clouds do. Seasons or a "
    "wrong spin do that, and either misplaces the surfaces."
)

log = logging.getLogger(__name__)


def weather_dataset(curve: xr.Dataset, kernel: xr.Dataset, always: bool = False) -> xr.Dataset:
    """Sizes are in the flux's units. On a clear planet there are no terms, unless ``always``."""
    whole, days = problem_of(curve, kernel), curve.time.values
    problem, unit, _ = to_paper_scale(whole)
    stated = (calibration_of(curve, kernel).noise or 0) / unit
    phase = phase_of(curve, whole.uniform_curve)
    light = light_in(curve) if always and "kernel" not in curve else None
    seas = random_map_curves(light, DEGREE, Glint()) if light else None
    found = find_weather(problem, days, phase, stated, always, seas)
    if always:
        found = with_fixed_sky(found, problem, phase if light else None)
    if light and seas is not None and (glint := found.weather.terms.get("glint")):
        # The surfaces' own strengths will explain most of the blink, and none of what is slow.
        blink = without_slow(glint.curves, seas[:, 0], light)
        found.weather.terms["glint"] = glint._replace(curves=glint.curves - EXPLAINED * blink)
    weather = found.weather.scaled(unit)
    terms, bands = weather.terms, curve.sizes["wavelength"]
    sizes = np.reshape(
        [np.linalg.norm(term.colours, axis=0) for term in terms.values()], (-1, bands)
    )
    dataset = xr.Dataset(
        {
            "amplitude": (("term", "wavelength"), sizes),
            "memory_days": ("term", np.array([term.memory for term in terms.values()], float)),
            "noise": ("wavelength", unit * found.noise),
            "mean_flux": ("wavelength", np.sqrt(np.mean(whole.uniform_model**2, axis=0))),
            "frame_used": ("time", found.kept.astype("i1")),
            "log_likelihood_gain": found.gain,
        },
        coords={**curve.flux.coords, "term": np.array(list(terms), str)},
        attrs=origin_of(curve) | {"weather": "present" if found.shows else "absent"},
    )
    if weather.ground is not None:
        dataset["fixed_colours"] = ("fixed_colour", "wavelength"), unit * weather.ground
        dataset["surface_colours"] = found.surface_colours
    colours = found.surface_colours
    if weather.ground is None:
        dataset["colour_evidence"] = "fixed_colour", (evidence := colour_evidence(problem, found))
        colours = int(np.cumprod(evidence > 0).sum())
    dataset["components"] = int(np.clip(colours + 1, 2, bands))
    for name, term in terms.items():
        dataset[f"{name}_colours"] = (f"{name}_colour", "wavelength"), term.colours
        dataset[f"{name}_curves"] = ("time", f"{name}_curve"), term.curves
    size = dict(zip(terms, np.linalg.norm(sizes, axis=1), strict=True))
    if found.shows and size.get("regions", 0) > MOST_REGIONAL * size.get("clouds", 0):
        dataset.attrs["seasonal"] = SEASONAL
    if (colour := cloud_colour(weather)) is not None:
        dataset["colour"] = "wavelength", colour / np.abs(colour).mean()
    if mapped := mapped_terms(weather):
        dataset = dataset.merge(_cloud_maps(whole, kernel, days, mapped, found.pull / unit))
    log.info("weather is %s, by %.0f in log likelihood", dataset.weather, found.gain)
    if not found.kept.all():
        bad = ", ".join(f"{day:.6g}" for day in days[~found.kept][:8])
        log.warning(
            f"{curve.dataset}: {np.sum(~found.kept)} frames stand far from their neighbours, and "
            f"are left out of fits that model weather. The first are at days {bad}."
        )
    return dataset


def _cloud_maps(
    problem: Problem, kernel: xr.Dataset, days: np.ndarray, terms: list[Term], pull: np.ndarray
) -> xr.Dataset:
    """The clouds' most probable brightness at some times, over the planet's mean brightness."""
    times = np.unique(days[np.linspace(0, len(days) - 1, SNAPSHOTS).round().astype(int)])
    maps = np.zeros((len(times), problem.right.shape[1]))
    nearness = [np.exp(-term.rate * np.abs(times[:, None] - days)) for term in terms]
    for (colours, curves, _), near in zip(terms, nearness, strict=True):
        amounts = near @ (curves * (pull @ colours.T @ colours.mean(axis=1))[:, None])
        # The curves are the kernel's first modes, all divided by one number.
        count = curves.shape[1]
        scale = np.linalg.norm(curves) / np.linalg.norm(problem.singular[:count])
        maps += scale * amounts @ problem.right[:count] / problem.mean_spectrum.mean()
    weights = nearness[0] @ problem.left * problem.singular @ problem.right
    in_view = weights > IN_VIEW * weights.max(axis=1, keepdims=True)
    dims = "snapshot", "pixel"
    return xr.Dataset(
        {"cloud_map": (dims, maps.astype("f4")), "in_view": (dims, in_view.astype("i1"))},
        coords={"snapshot": times, "lat": kernel.lat, "lon": kernel.lon},
    )
