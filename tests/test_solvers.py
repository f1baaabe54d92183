"""The paper's three methods, against the dense oracle and their own optimality conditions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import oracle
from exounmix.kuwata2022.l1tsv import L1TSV
from exounmix.kuwata2022.tikhonov import Tikhonov
from exounmix.kuwata2022.trace import Trace
from exounmix.solvers.descent import solve
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors
from exounmix.solvers.spectra import update_spectrum
from support import SPECTRA, distance, small_planet

EXACT = 1e-9


def dense_run(planet, step, iterations, *arguments, **options):
    A, X = planet.start.abundance.T, planet.start.spectrum
    for _ in range(iterations):
        A, X = step(A, X, *arguments, **options)
    return A.T, X


def fixed(planet):
    return planet.flux, planet.W, np.linalg.norm(planet.W, 2)


def gradients(planet, problem, factors):
    """Of the weighted data term, in the maps and in the spectra."""
    A, X = factors
    residual = problem.weight * (planet.W @ A.T @ X - problem.flux)
    return X @ residual.T @ planet.W, A @ planet.W.T @ residual


@pytest.mark.parametrize("map_step", ["published", "printed"])
@pytest.mark.parametrize(("rank_tolerance", "allowed"), [(EXACT, 2e-3), (5e-3, 6e-3)])
def test_l1tsv_follows_the_oracle(planet, map_step, rank_tolerance, allowed):
    """The second tolerance is the default, which also turns on the map update's approximations."""

    def step(A, X):
        L = oracle.laplacian(planet.nside)
        return oracle.l1tsv_iteration(
            *fixed(planet), L, A, X, 0.01, 0.003, 5, map_step == "published"
        )

    method = L1TSV(
        planet.problem(), 0.01, 0.003, 5, 5, map_step=map_step, rank_tolerance=rank_tolerance
    )
    found, expected = solve(method, planet.start).current, dense_run(planet, step, 5)
    assert distance(found.abundance, expected[0]) < allowed
    assert distance(found.spectrum, expected[1]) < allowed / 10


def test_trace_norm_follows_the_oracle(planet):
    def step(A, X):
        return oracle.trace_iteration(*fixed(planet), A, X, 0.5, 5, steps=200)

    found = solve(
        Trace(planet.problem(), 0.5, 5, 4, 200, rank_tolerance=EXACT), planet.start
    ).current
    expected = dense_run(planet, step, 4)
    assert distance(found.abundance, expected[0]) < 1e-6
    assert distance(found.spectrum, expected[1]) < 1e-6


def test_tikhonov_block_descent_follows_the_oracle(planet):
    def step(A, X):
        return oracle.tikhonov_iteration(*fixed(planet), A, X, 0.1, 5, steps=1500)

    method = Tikhonov(planet.problem(), 0.1, 5, 3, 1500, "block", rank_tolerance=EXACT)
    found, expected = solve(method, planet.start).current, dense_run(planet, step, 3)
    assert distance(found.abundance, expected[0]) < 5e-3
    assert distance(found.spectrum, expected[1]) < 1e-3


@pytest.mark.parametrize("uneven", [False, True])
def test_newton_ends_at_a_stationary_point_of_the_weighted_objective(planet, uneven):
    random, flux, error = np.random.default_rng(1), planet.flux.copy(), None
    if uneven:
        flux[random.random(flux.shape) < 0.05] = np.nan
        error = np.outer(random.uniform(1, 3, len(flux)), np.linspace(1, 2, 6))
    problem = planet.problem(flux, error)
    method = Tikhonov(problem, 0.003, 1, 2000, tolerance=1e-12, rank_tolerance=EXACT)
    fit = solve(method, planet.start)
    A, X = fit.current
    by_maps, by_spectra = gradients(planet, problem, fit.current)
    pressure = np.linalg.det(X @ X.T) * np.linalg.solve(X @ X.T, X)
    assert fit.status == "converged"
    assert np.abs(np.minimum(by_maps + 0.003 * A, A)).max() < 1e-3 * 0.003 * A.max()
    assert np.abs(np.minimum(by_spectra + pressure, X)).max() < 1e-2 * np.abs(pressure).max()


def test_newton_beats_block_descent_and_reports_the_true_objective(planet):
    newton, block = (
        solve(Tikhonov(planet.problem(), 0.003, 1, algorithm=name), planet.start)
        for name in ("newton", "block")
    )
    A, X = newton.current
    expected = oracle.tikhonov_objective(planet.flux, planet.W, A.T, X, 0.003, 1)
    assert newton.history["objective"][-1] == pytest.approx(expected)
    assert expected < block.history["objective"][-1]


def test_non_negative_trace_norm_solves_its_map_problem(planet):
    problem = planet.problem()
    fit = solve(Trace(problem, 0.1, 1, 400, 100, True, EXACT), planet.start)
    free = solve(Trace(problem, 0.1, 1, 100, 100), planet.start)
    A, X = fit.current

    def objective(flat):
        maps = flat.reshape(A.shape)
        U, S, V = np.linalg.svd(maps, full_matrices=False)
        misfit = 0.5 * np.sum((planet.W @ maps.T @ X - planet.flux) ** 2)
        gradient = gradients(planet, problem, (maps, X))[0] + 0.1 * U @ V
        return misfit + 0.1 * S.sum(), gradient.ravel()

    best = minimize(objective, A.ravel(), jac=True, bounds=[(0, None)] * A.size)
    assert free.current.abundance.min() < 0 == A.min()
    assert objective(A.ravel())[0] == pytest.approx(best.fun, rel=1e-3)
    assert np.all(np.diff(fit.history["objective"]) < 1e-6)


@given(st.integers(0, 10**6), st.floats(-3, 1), st.floats(-3, 1))
def test_the_printed_step_never_raises_its_objective(seed, log_l1, log_tsv):
    planet = small_planet(nside=2, times=30, seed=seed)
    method = L1TSV(planet.problem(), 0.1 * 10**log_l1, 10**log_tsv, 1, 50, 20, "printed", EXACT)
    fit = solve(method, planet.start)
    objective = np.array(fit.history["objective"])
    assert np.all(np.diff(objective) <= 1e-5 * objective[1:])
    assert min(part.min() for part in fit.current) >= 0


@given(st.integers(0, 10**6), st.floats(-2, 2))
def test_the_spectrum_step_is_the_limit_of_the_papers_fista(seed, log_lambda):
    random = np.random.default_rng(seed)
    X, curves = random.random((3, 5)), random.random((3, 12))
    data = curves.T @ X + random.normal(size=(12, 5))
    delta = data - curves[1:].T @ X[1:]
    expected = oracle.spectrum_step(0, delta, curves[0], X, 10**log_lambda, 1000)
    found = update_spectrum(0, X, curves, data, np.ones(5), 10**log_lambda)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("kind", [L1TSV, Trace, Tikhonov])
@pytest.mark.parametrize("fault", ["overshoot", "huge volume weight", "equal spectra"])
def test_a_degenerate_fit_has_a_status_and_no_nan(planet, kind, fault):
    A, X = planet.start
    start = {"overshoot": Factors(A, 100 * X), "equal spectra": Factors(A * 0 + 1, X[[0, 0, 0]])}
    lambda_x = 1e60 if fault == "huge volume weight" else 1
    method = kind(planet.problem(), lambda_x=lambda_x, iterations=30, steps=20)
    fit = solve(method, start.get(fault, planet.start))
    if fault != "equal spectra":
        assert fit.status in ("collapsed", "singular")
    assert all(np.isfinite(part).all() for part in (*fit.current, *fit.history.values()))


def test_a_bad_point_with_a_large_uncertainty_does_no_harm(planet):
    flux, error = planet.flux.copy(), np.ones_like(planet.flux)
    flux[::7, 2] *= 3
    error[::7, 2] = 1e3

    def spectra(problem):
        return solve(L1TSV(problem, 0.003, 0.001, 0.1, 40), planet.start).current.spectrum

    clean = spectra(planet.problem())
    assert distance(spectra(planet.problem(flux, error)), clean) < 0.03
    assert distance(spectra(planet.problem(flux)), clean) > 0.1


@pytest.mark.parametrize("noise", [0.005, 0.03])
def test_the_noise_estimate_is_the_noise_put_in(noise):
    planet = small_planet(nside=8, times=400, noise=noise)
    found = estimate_noise(planet.problem())
    true = noise * np.mean(planet.W @ planet.maps.T @ SPECTRA)
    assert found == pytest.approx(true, rel=0.12)


def test_tikhonov_gives_up_soon_where_the_map_has_a_colour_too_few(planet):
    problem = planet.problem(planet.W @ planet.maps.T @ SPECTRA[[0, 1, 1]])
    fit = solve(Tikhonov(problem, lambda_a=1e-2, lambda_x=1), planet.start)
    spectra = fit.current.spectrum / np.linalg.norm(fit.current.spectrum, axis=1, keepdims=True)
    assert (fit.status, fit.iteration < 100) == ("singular", True)
    assert 1e-5 <= np.linalg.svd(spectra)[1][-1] < 1e-2
