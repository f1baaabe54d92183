"""Finding the weather in a light curve, or that there is none."""

from copy import copy
from typing import NamedTuple

import numpy as np

from exounmix.gp.hyperparameters import WeatherModel
from exounmix.gp.kalman import Term, Weather
from exounmix.gp.terms import (
    changing_cloud,
    first_terms,
    glint_terms,
    size_of,
    surface_curves,
    without_mean,
)
from exounmix.solvers.completion import completed
from exounmix.solvers.noise import FLOOR, estimate_noise
from exounmix.solvers.problem import Problem

MOST_COLOURS = 6
CLIMATE_MODES, GLINT_COLOURS = 48, 3
ROUNDS, TRIAL_ROUNDS = 24, 5
SCREENED_ROUNDS = (0, 1, 2, 4, 8)  # among many times, screening is slow
CLIMATE_RATIO = 3.5
FIXED_CLOUD, FORWARD = 1.5, 3  # times the changing cloud; the second at a phase of a radian
LEAST_TRAVEL = 16  # radians: weather shows only when the same ground comes round a few times
LEAST_GAIN = 60  # in log likelihood over white noise, for few bands: about the numbers fitted
LEAST_SIZE = 0.003  # of the flux, at nside 16


class Found(NamedTuple):
    """``weather`` has no terms on a clear planet. ``noise`` is each band's, at weight one.

    ``pull`` is Σ⁻¹ times the flux, from which any term's most probable part follows. ``gain`` is
    the log ``likelihood`` over that of white noise. ``surface_colours`` counts the fixed map's
    colours that stand clear of the weather. ``colours`` are all of them, and ``mean`` is the
    spectrum that they depart from. ``shows`` says whether the weather is beyond doubt.
    """

    weather: Weather
    noise: np.ndarray
    kept: np.ndarray
    pull: np.ndarray
    gain: float
    likelihood: float
    mean: np.ndarray
    colours: np.ndarray
    surface_colours: int = 0
    shows: bool = False


def find_weather(
    problem: Problem,
    days: np.ndarray,
    phase: np.ndarray,
    stated: float = 0,
    always: bool = False,
    glint: np.ndarray | None = None,
    free: np.ndarray | None = None,
) -> Found:
    """For a problem from ``to_paper_scale``. ``phase`` is any smooth measure of the phase angle.

    The white noise at weight one is at least the ``stated`` uncertainty. With ``always``, the
    fitted terms are kept whether or not they show, and no climate is added. ``glint`` is the
    light curves of a random map of seas, the uniform one first. With it, light that is not
    Lambertian is no sign of weather. ``free`` curves may be of any size, in any colour.
    """
    floor = max(stated, FLOOR * np.average(problem.flux, weights=problem.weight))
    mean, basis, sizes, noise = _leading_colours(problem)
    if not always and _travel(problem) < LEAST_TRAVEL:
        noises = np.full(len(mean), stated or estimate_noise(problem))
        kept, colours = np.ones(len(days), bool), sizes[:, None] * basis
        return Found(Weather(days, {}), noises, kept, 0 * problem.flux, 0.0, 0.0, mean, colours)
    terms = first_terms(problem, days, phase, sizes[:, None] * basis)
    lasting: tuple[str, ...] = ()
    if glint is not None:
        terms |= glint_terms(glint, (sizes[:, None] * basis)[:GLINT_COLOURS])
        lasting = "glint", "phase", "free"
    if free is not None:
        terms["free"] = Term(size_of(problem.uniform_model) * basis, free / size_of(free), np.inf)
        terms = {name: term for name, term in terms.items() if name not in ("seasons", "phase")}
    cloudy = WeatherModel(problem, days, terms, mean, basis, max(noise, floor), floor)
    least = _least_size(problem)
    for number in range(ROUNDS):
        cloudy.improve(screen=number in SCREENED_ROUNDS)
        changing = [term for name, term in cloudy.weather.terms.items() if name not in lasting]
        size = np.sqrt(sum(np.sum(term.colours**2) for term in changing))
        if number + 1 >= TRIAL_ROUNDS and size < least:
            break
    cloudy.screen_afresh()
    still = {name: term for name, term in cloudy.terms.items() if name in ("surface", *lasting)}
    clear = _cleared(cloudy, still, TRIAL_ROUNDS)
    pull = cloudy.pull(cloudy.covariance())[0]
    if _shows(cloudy, clear, least):
        # A polar cap changes only with the seasons, and the weather may have taken its colour.
        _, sizes, axes = np.linalg.svd(np.vstack([t.colours for t in cloudy.terms.values()]))
        colours = (sizes[:, None] * axes[: len(sizes)])[: len(basis)]
        still["surface"] = still["surface"]._replace(colours=colours)
        again = _cleared(cloudy, still, ROUNDS // 2)
        clear = max(clear, again, key=lambda model: model.likelihood)
    gain, shows = cloudy.likelihood - clear.likelihood, _shows(cloudy, clear, least)
    if free is not None and size < least:
        # Changes that are no more than the grid's errors would only blur a spin.
        clear = _cleared(cloudy, {"surface": cloudy.terms["surface"]}, TRIAL_ROUNDS)
        always = _unexplained(cloudy, clear) >= least**2
    if always:
        model, weather, count = cloudy, cloudy.weather, 0
    elif shows:
        model, (weather, count) = cloudy, _with_climate(cloudy)
    else:
        model, weather, count = clear, clear.weather, 0
    fixed = model.mean, model.terms["surface"].colours
    return Found(
        weather, model.noise, model.kept, pull, gain, model.likelihood, *fixed, count, shows
    )


def _cleared(cloudy: WeatherModel, terms: dict[str, Term], rounds: int) -> WeatherModel:
    """The model without its weather, fitted from these terms."""
    clear = copy(cloudy)
    clear.terms = dict(terms)
    for _ in range(rounds):
        clear.improve(screen=False)
    return clear


def _shows(cloudy: WeatherModel, clear: WeatherModel, least: float) -> bool:
    """A map that is not Gaussian can pass for slow weather.

    So what also counts is the variance that no fixed map explains, and white noise has to take up.
    """
    gain, price = cloudy.likelihood - clear.likelihood, LEAST_GAIN * cloudy.band_factor
    return bool(gain >= price and _unexplained(cloudy, clear) >= least**2)


def _unexplained(cloudy: WeatherModel, clear: WeatherModel) -> float:
    return float(np.sum(clear.noise**2 - cloudy.noise**2))


def _travel(problem: Problem) -> float:
    """The angle through which the kernel's row turns, over all the times."""
    rows = problem.left * problem.singular
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    return float(np.arccos(np.clip(np.sum(rows[1:] * rows[:-1], axis=1), -1, 1)).sum())


def _leading_colours(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """The mean spectrum, the colours that vary by more than the noise, their sizes, that noise."""
    noise, (times, bands) = estimate_noise(problem), problem.flux.shape
    filled = completed(problem, min(bands, MOST_COLOURS - 1), noise)
    by_time = filled.weight.mean(axis=1, keepdims=True) / filled.weight.mean()
    table = np.sqrt(by_time / times) * (filled.flux - filled.uniform_model)
    _, sizes, colours = np.linalg.svd(table, full_matrices=False)
    count = min(len(sizes), MOST_COLOURS)
    if filled is not problem:
        count = min(count, MOST_COLOURS - 1)
    elif len(sizes) > 4:
        # Noise alone spreads the sizes up to the Marchenko–Pastur edge.
        noise = min(noise, np.median(sizes[3:]))
        count = np.clip(np.sum(sizes > 1.15 * noise * (1 + np.sqrt(bands / times))), 3, count)
    return filled.mean_spectrum, colours[:count], np.maximum(sizes[:count], noise), noise


def _least_size(problem: Problem) -> float:
    """Smaller weather could be the errors of the pixel grid."""
    coarse = max(1, np.sqrt(3072 / problem.right.shape[1]))
    return LEAST_SIZE * coarse * size_of(problem.uniform_model)


def with_fixed_sky(found: Found, problem: Problem, phase_deg: np.ndarray | None) -> Found:
    """Add what changing cloud implies of fixed cloud, which no light curve can tell from ground.

    It lies more thickly in some places than in others, and brightens away from full phase. Both
    are grey, and in proportion to the change.
    """
    terms, uniform = dict(found.weather.terms), problem.uniform_curve[:, None]
    if not (change := changing_cloud(found.weather)):
        return found
    grey = change * found.mean[None] / np.linalg.norm(found.mean)
    kinds = {"climate": FIXED_CLOUD * without_mean(surface_curves(problem), uniform)}
    if phase_deg is not None:
        squares = np.radians(phase_deg[:, None]) ** 2
        kinds["forward"] = FORWARD * uniform * squares / size_of(uniform)
    for name, curves in kinds.items():
        if size := size_of(curves):
            terms[name] = Term(size * grey, curves / size, np.inf)
    return found._replace(weather=Weather(found.weather.days, terms))


def _with_climate(model: WeatherModel) -> tuple[Weather, int]:
    """Add the fixed cloud, and count the colours of the fixed map that are not of its kind.

    The average sky varies from place to place in the colours in which it varies in time. So the
    fixed map is split into colours by the ratio of their fixed to their changing size, and those
    of a low ratio are climate. They are listed from the highest.
    """
    weather, surface = model.weather, model.terms["surface"]
    changing = [term.colours for term in weather.terms.values() if term.memory < np.inf]
    stacked = np.vstack([*changing, np.diag(model.noise) / 3])
    root = np.linalg.cholesky(stacked.T @ stacked)
    axes, ratios, _ = np.linalg.svd(np.linalg.solve(root, surface.colours.T), full_matrices=False)
    ground = (root @ axes * ratios).T
    colours, terms = ground[ratios < CLIMATE_RATIO], dict(weather.terms)
    curves = without_mean(surface.curves[:, :CLIMATE_MODES], model.problem.uniform_curve[:, None])
    if len(colours) and size_of(curves):
        terms["climate"] = Term(colours * size_of(curves), curves / size_of(curves), np.inf)
    return Weather(weather.days, terms, ground), len(ratios) - len(colours)
