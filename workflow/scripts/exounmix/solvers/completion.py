"""Fill the gaps in a light curve, so that a fit can take its starting point and scales from it."""

from dataclasses import replace

import numpy as np

from exounmix.solvers.covariance import Basis, LowRankCovariance
from exounmix.solvers.problem import Problem

MODES = 96  # The maps have at most this many of the kernel's modes.
ROUNDS, CLOUDY_ROUNDS = 30, 2  # These limit the iterations without and with a cloud model.
SETTLED = 1e-3  # The iterations stop when the light curve changes by less than this fraction.


def completed(problem: Problem, components: int, noise: float) -> Problem:
    """Return the nearest problem whose weights factorise into one for time and one for band.

    Where that gives a measurement more weight than it has, the missing flux comes from
    ``linear_model``. With a cloud model, all of the flux does.
    """
    weight = problem.weight
    even = np.outer(weight.sum(axis=1), weight.sum(axis=0)) / weight.sum()
    if problem.weather is not None:
        model = linear_model(problem, components - 1, noise)
        return replace(problem, flux=model, weight=even, weather=None)
    if np.allclose(even, weight, rtol=1e-9, atol=0):
        return problem
    # A colour that the data do not need would fill the gaps with noise.
    for count in range(min(2, components - 1), components):
        model = linear_model(problem, count, noise)
        if 2 * problem.misfit(model) <= noise**2 * np.count_nonzero(weight):
            break
    share = np.minimum(weight / np.where(even > 0, even, 1), 1)
    return replace(problem, flux=model + share * (problem.flux - model), weight=even)


def linear_model(problem: Problem, count: int, noise: float) -> np.ndarray:
    """Fit a mean spectrum plus ``count`` Gaussian maps with a colour each, and return their light.

    The maps and the colours are fitted in turn. As the bands share the maps, each fills the
    others' gaps.
    """
    covariance, bands = problem.covariance(noise), np.eye(problem.flux.shape[1])
    mean = problem.mean_spectrum
    # A map's pixels vary by about the mean spectrum, and less on the small scales of weak modes.
    rank = min(MODES, problem.rank(1e-3))
    size = np.linalg.norm(mean) * np.sqrt(problem.right.shape[1] / 10 / problem.singular[0])
    modes = problem.left[:, :rank] * problem.singular[:rank] ** 1.5 * size
    uniform, alpha = problem.uniform_curve[:, None], covariance.solve(problem.flux)
    mean, colours = _band_by_band(problem, modes / noise, count)
    model, rounds = uniform * mean, ROUNDS
    if problem.weather is not None and problem.weather.ground is not None:
        known = np.vstack([problem.weather.ground, colours])[:count]
        colours, rounds = np.linalg.qr(known.T)[0].T, CLOUDY_ROUNDS
    for _ in range(rounds):
        prior = LowRankCovariance(covariance, Basis(colours, modes))
        maps = prior.coefficients(problem.flux - uniform * mean).reshape(len(colours), -1)
        free = Basis(bands, np.hstack([uniform, modes @ maps.T]))
        found = np.linalg.lstsq(covariance.gram(free, free), free.overlaps(alpha))[0]
        before, model = model, free.light_curve(found)
        mean, *rest = found.reshape(len(bands), -1).T
        colours = np.linalg.qr(np.transpose(rest))[0].T
        if np.linalg.norm(model - before) <= SETTLED * np.linalg.norm(model):
            break
    return model


def _band_by_band(problem: Problem, modes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the mean spectrum and the leading colours from a Gaussian map of each band.

    Plain averages will not do: a filter wheel may show each band other longitudes. ``modes`` is in
    units of the noise.
    """
    uniform, ridge = problem.uniform_curve, len(problem.mean_spectrum) * np.eye(modes.shape[1])
    departures = (problem.flux - problem.uniform_model).T
    maps = [
        np.linalg.solve(modes.T @ (weight[:, None] * modes) + ridge, modes.T @ (weight * departure))
        for weight, departure in zip(problem.weight.T, departures, strict=True)
    ]
    curves = modes @ np.transpose(maps)
    shift = uniform @ curves / (uniform @ uniform)
    colours = np.linalg.svd(curves - np.outer(uniform, shift), full_matrices=False)[2]
    return problem.mean_spectrum + shift, colours[:count]
