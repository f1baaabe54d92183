"""Any pattern of gaps and uncertainties, and fits that must not be trusted."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import exounmix
from exounmix.evaluate.metrics import scores
from exounmix.fitting.selection import best_start, choose_lambda
from exounmix.kuwata2022.l1tsv import L1TSV
from exounmix.kuwata2022.tikhonov import Tikhonov
from exounmix.kuwata2022.trace import Trace
from exounmix.solvers.covariance import Basis, LowRankCovariance, WhiteNoise
from exounmix.solvers.descent import solve
from exounmix.solvers.fractional import Fractional
from exounmix.solvers.simplex import bounded_mixture
from exounmix.solvers.starts import colour_start
from support import ONE_FIT, ORBIT, QUICK, SPECTRA, planet_table, simulated_planet, small_planet

DESCENDING = {
    "printed l1tsv": lambda p: L1TSV(p, 0.01, 0.01, 1, 20, 20, "printed", 1e-9),
    "trace": lambda p: Trace(p, 0.1, 1, 20, 50, False, 1e-9),
    "non-negative trace": lambda p: Trace(p, 0.1, 1, 20, 20, True, 1e-9),
    "tikhonov": lambda p: Tikhonov(p, 0.01, 1, 30, 20, rank_tolerance=1e-9),
    "fractional": lambda p: Fractional(p, 3, iterations=3, trial_steps=50),
}


@pytest.mark.parametrize("name", DESCENDING)
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 6), st.floats(0, 2), st.booleans())
def test_no_method_ends_above_its_start(name, seed, kept, decades, in_turn):
    planet, random = small_planet(nside=2, times=90, seed=seed), np.random.default_rng(seed)
    rank = random.random(planet.flux.shape).argsort(axis=1)
    if in_turn:
        rank = np.add.outer(np.arange(90), np.arange(6)) % 6
    error = 10 ** random.uniform(0, decades, rank.shape)
    problem = planet.problem(np.where(rank < kept, planet.flux, np.nan), error)
    method, start = DESCENDING[name](problem), colour_start(problem, 3, 16)
    objective = solve(method, start).history["objective"]
    objective = np.array([sum(method.terms(start, problem.model(start)).values()), *objective])
    assert np.all(np.diff(objective) <= 1e-5 * objective[1:])


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_covariance_is_the_dense_one(seed, colours):
    random = np.random.default_rng(seed)
    variance, present = random.uniform(0.1, 3, (14, 5)), random.random((14, 5)) < 0.6
    hidden, first, second = (
        Basis(random.normal(size=(m, 5)), random.normal(size=(14, n)))
        for m, n in ((2, 4), (colours, 3), (2, 2))
    )
    Z, P, Q = (
        np.einsum("ab,ti->tbai", *p)[present].reshape(present.sum(), -1)
        for p in (hidden, first, second)
    )
    inverse = np.linalg.inv(np.diag(variance[present]) + Z @ Z.T)
    covariance, cells = (
        LowRankCovariance(WhiteNoise(present / variance), hidden),
        random.random((14, 5)),
    )
    np.testing.assert_allclose(covariance.gram(first, second), P.T @ inverse @ Q, atol=1e-9)
    np.testing.assert_allclose(
        covariance.solve(cells)[present], inverse @ cells[present], atol=1e-9
    )
    assert not covariance.solve(cells)[~present].any()


@given(st.integers(0, 10**6))
def test_the_bounded_spectra_are_those_of_a_general_optimiser(seed):
    random = np.random.default_rng(seed)
    root, pull = random.normal(size=(9, 6)), 3 * random.normal(size=6)
    basis, top = np.linalg.qr(random.random((7, 3)))[0].T, random.uniform(0.2, 1, 7)

    def value(z):
        return 0.5 * np.sum((root @ z) ** 2) - pull @ z

    def room(z):
        return np.ravel([z.reshape(2, 3) @ basis, top - z.reshape(2, 3) @ basis])

    best = minimize(value, np.zeros(6), constraints={"type": "ineq", "fun": room}, tol=1e-12)
    found = bounded_mixture(root.T @ root, pull, basis, top).ravel()
    assert room(found).min() > -1e-9
    assert value(found) == pytest.approx(best.fun, abs=1e-6)


def test_a_filter_wheel_gives_the_planet():
    planet = small_planet(nside=8, times=500)
    wheel = np.arange(6) // 2 == np.arange(500)[:, None] % 3
    method = Fractional(planet.problem(np.where(wheel, planet.flux, np.nan)), 3)
    fit = solve(method, method.start())
    found = scores(*fit.current, planet.maps, SPECTRA)
    assert fit.status == "converged"
    assert found["mrsa"] <= 0.04
    assert found["cpr"] >= 0.85


@pytest.mark.slow
def test_a_wheel_in_step_with_the_spin_gives_the_planet_and_no_weather():
    visits = {"count": 32, "days": 3 * ORBIT["spin_period_days"], "exposures": 16}
    curve, truth = simulated_planet({"duration_days": 240, "visits": visits | {"bands_at_once": 2}})
    fit = exounmix.unmix(curve[["flux"]], orbit=ORBIT, nside=8, fractional=ONE_FIT)
    known = truth.abundance_on_fit_grid.values, truth.spectrum.values
    found = scores(fit.abundance.values, fit.spectrum.values, *known)
    assert fit.weather == "absent"
    assert found["mrsa"] <= 0.04
    assert found["cpr"] >= 0.85


@pytest.mark.slow
def test_one_band_a_visit_is_fitted_to_its_noise(shared):
    orbit = dict(zip(ORBIT, [60, 40, 90, 365.25, 0.997], strict=True))
    path, one = shared / "field/fit_one_band_per_visit.csv", {"lambda_tsv": 0.3, "folds": 2} | QUICK
    fit = exounmix.unmix(path, orbit=orbit, flux_of_white_disc=1.8e-9, nside=8, fractional=one)
    assert fit.status == "converged"
    assert fit.mean_residual < 0.012
    assert fit.frame_used.all()
    assert np.diff(fit.history_objective).max() < 1e-3
    np.testing.assert_allclose(np.sort(fit.spectrum[:, -1]), [0.051, 0.478, 0.553], atol=0.06)


def test_one_rotation_converges():
    table = planet_table(np.linspace(10, 11.37, 25))
    fit = exounmix.unmix(table, orbit=ORBIT, nside=8, fractional=ONE_FIT)
    assert fit.status == "converged"
    assert fit.weather == "absent"
    assert fit.stopped_at < 50
    assert fit.mean_residual < 0.015


def test_a_view_that_never_changes_gives_no_map_to_trust():
    fit = exounmix.unmix(planet_table(np.zeros(14)), orbit=ORBIT, nside=2, fractional=ONE_FIT)
    assert fit.status == "uninformative"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("status", "day", "changes", "words"),
    [
        ("uninformative", 1.2, {}, "no better than a uniform planet"),
        ("iteration_limit", 1.37, {"iterations": 1, "tolerance": 1e-9}, "did not converge"),
    ],
)
def test_a_doubtful_fit_says_so(caplog, status, day, changes, words):
    upright = ORBIT | {"obliquity_deg": 0}  # with no seasons, a wrong day leaves nothing to map
    table, orbit = (
        planet_table(np.linspace(0, 120, 200), upright),
        upright | {"spin_period_days": day},
    )
    fit = exounmix.unmix(table, orbit=orbit, nside=4, fractional=ONE_FIT | changes)
    assert fit.status == status
    assert words in caplog.text
    assert words in exounmix.plot(fit).get_suptitle()


@pytest.mark.parametrize("status", ["collapsed", "singular", "iteration_limit", "uninformative"])
def test_a_faulty_fit_loses_even_with_the_least_residual(status):
    cases = [(0.3, "converged"), (0.2, "converged"), (0.1, status)]
    fits = [
        xr.Dataset(
            {"mean_residual": value},
            attrs={"status": word, "dataset": "b", "method": "trace", "parameters": '{"x": 1}'},
        )
        for value, word in cases
    ]
    assert best_start(fits) is fits[1]
    assert choose_lambda(fits, "x").mean_residual == 0.2
