"""The method whose maps are area fractions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from exounmix.evaluate.metrics import albedo_error, match, scores
from exounmix.forward.sphere import face_tiles
from exounmix.solvers.descent import solve
from exounmix.solvers.fraction_step import step_fractions
from exounmix.solvers.fractional import Fractional
from exounmix.solvers.laplacian import make_stencil
from exounmix.solvers.problem import Factors
from support import SPECTRA, distance, small_planet


@pytest.fixture(scope="module")
def planet():
    return small_planet(nside=8, times=300)


@pytest.fixture(scope="module")
def fitted(planet):
    method = Fractional(planet.problem(), 3, rank_tolerance=1e-9)
    return method, solve(method, method.start())


@pytest.mark.slow
def test_it_recovers_fractions_and_albedos(planet, fitted):
    maps, spectra = fitted[1].current
    found = scores(maps, spectra, planet.maps, SPECTRA)
    assert fitted[1].status == "converged"
    assert maps.min() >= 0
    np.testing.assert_allclose(maps.sum(axis=0), 1, atol=1e-9)
    assert found["mrsa"] < 0.02
    assert found["cpr"] > 0.9
    assert albedo_error(spectra, SPECTRA) < 0.1


@pytest.mark.slow
def test_no_feasible_nudge_lowers_the_stated_objective(fitted):
    method, fit = fitted

    def objective(factors):
        return sum(method.terms(factors, method.problem.model(factors)).values())

    random, (maps, spectra) = np.random.default_rng(0), fit.current
    mixed = maps.min(axis=0) > 0.01
    for _ in range(10):
        shift = random.normal(size=maps.shape) * mixed
        shift, tint = 1e-3 * (shift - shift.mean(axis=0)), 1e-5 * random.normal(size=spectra.shape)
        inward = maps + 1e-3 * (random.dirichlet([1, 1, 1], maps.shape[1]).T - maps)
        nudged = [(maps + sign * shift, spectra) for sign in (1, -1)] + [(inward, spectra)]
        nudged += [(maps, spectra + sign * tint) for sign in (1, -1)]
        assert min(objective(Factors(*near)) for near in nudged) > objective(fit.current) - 1e-5


@pytest.mark.slow
def test_a_tenfold_tighter_tolerance_changes_under_one_percent(planet, fitted):
    method = Fractional(
        planet.problem(), 3, tolerance=fitted[0].tolerance / 10, rank_tolerance=1e-9
    )
    tight = solve(method, method.start())
    assert tight.status == "converged"
    assert max(map(distance, tight.current, fitted[1].current)) < 0.01


@pytest.mark.slow
def test_missing_cells_are_ordinary(planet, fitted):
    flux = np.where(np.random.default_rng(0).random(planet.flux.shape) < 0.1, np.nan, planet.flux)
    method = Fractional(planet.problem(flux), 3)
    fit, whole = solve(method, method.start()), fitted[1].current.spectrum
    assert fit.status == "converged"
    assert distance(fit.current.spectrum[match(fit.current.spectrum, whole)], whole) < 0.05


@pytest.mark.slow
def test_a_band_in_which_a_surface_is_black_stays_non_negative(planet):
    spectra = SPECTRA * [[1, 1, 1, 0, 0, 0], [1] * 6, [0, 1, 1, 1, 1, 1]]
    flux = planet.flux + planet.W @ planet.maps.T @ (spectra - SPECTRA)
    method = Fractional(planet.problem(flux), 3)
    found = solve(method, method.start()).current.spectrum
    assert 0 <= found.min() < 1e-12
    assert distance(found[match(found, spectra)], spectra) < 0.06


@given(st.integers(0, 10**6), st.integers(2, 6))
def test_the_step_projects_onto_the_simplex(seed, count):
    pull = np.random.default_rng(seed).normal(size=(count, 48)).astype(np.float32)
    maps, still = np.zeros(pull.shape), np.zeros_like(pull)
    step_fractions(make_stencil(face_tiles(2)), maps, still, pull, 0.0, 0.0, np.empty_like(pull))
    for found, point in zip(maps.T, pull.T.astype(float), strict=True):
        level = brentq(lambda level, p=point: np.maximum(p - level, 0).sum() - 1, -9, 9)
        np.testing.assert_allclose(found, np.maximum(point - level, 0), atol=1e-9)
