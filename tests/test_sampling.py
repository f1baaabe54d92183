"""The posterior's parts, on arrays."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kstest

import exounmix
import posterior_oracle as literal
from exounmix.evaluate.convergence import convergence_diagnostics, shortfall
from exounmix.evaluate.naming import name_by_redness
from exounmix.extensions.likelihood import full_likelihood
from exounmix.extensions.weather import posterior_weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.gp.maps import grid_harmonics
from exounmix.sampling.chain import dimensions, draw_glint, model_of, run_chain
from exounmix.sampling.density import log_density
from exounmix.sampling.labels import common_order
from exounmix.sampling.likelihood import FullLikelihood
from exounmix.sampling.prior import SCATTER, fractions, knots_of
from support import small_planet

HARMONICS = grid_harmonics()
MICRONS = np.arange(4, 10) / 10


def observed_planet(noise, bands=6, gaps=0.0):
    planet = small_planet(8, 60, noise)
    missing = np.random.default_rng(1).random((60, bands)) < gaps
    problem = planet.problem(np.where(missing, np.nan, planet.flux[:, :bands]))
    return FullLikelihood(problem, noise * planet.flux.mean(), MICRONS[:bands]), planet


@pytest.fixture(scope="module")
def faint():
    """Out to thin crescents, where glint would show."""
    visits = {"count": 8, "days": 1, "exposure_hours": 3}
    keys = {"land_cover": "random", "true_nside": 16, "orbit": {"inclination_deg": 70}}
    bands = [[0.4, 0.5], [0.55, 0.65], [0.65, 0.7], [0.75, 0.9]]
    curve = exounmix.simulate(**keys, bands_um=bands, visits=visits, noise=0.15, glint=True)[0]
    kernel = kernel_dataset(curve, 8, {})
    return full_likelihood(curve, kernel, posterior_weather_dataset(curve, kernel)).reduced()


def somewhere(likelihood, count, seed):
    model = model_of(likelihood, count)
    return model, np.random.default_rng(seed).normal(0, 0.8, dimensions(model))


@pytest.mark.slow
@given(count=st.integers(2, 4), seed=st.integers(0, 999))
def test_the_gradient_is_that_of_finite_differences(faint, count, seed):
    model, point = somewhere(faint, count, seed)
    gradient = log_density(point, model)[1]
    chosen = [0, 1, 2, 3, 4 + seed % 140, len(point) - 1, len(point) - 1 - seed % (4 * count)]
    rounding = 0.02 + 1e-3 * np.abs(gradient).max()  # the value has single precision
    for index, step in zip(chosen, 4e-3 * np.eye(len(point))[chosen], strict=True):
        # The density is so curved that the difference must be of the fourth order.
        values = [log_density(point + n * step, model)[0] for n in (-2, -1, 1, 2)]
        slope = np.dot(values, [1, -8, 8, -1]) / (12 * 4e-3)
        assert gradient[index] == pytest.approx(slope, rel=0.01, abs=rounding)


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_density_is_the_written_model_times_its_jacobian(faint, count):
    size = 4 * count
    for seed in range(4):
        model, point = somewhere(faint, count, seed)
        value, _, fields, ratios = log_density(point, model)
        steps = 1e-5 * np.eye(len(point))[-size:]
        moved = [np.log(log_density(point + step, model)[3] / ratios) / 1e-5 for step in steps]
        logs = np.log(ratios).reshape(count, -1)
        expected = literal.log_density(point[:-size], logs, faint, HARMONICS)
        assert value == pytest.approx(expected + np.linalg.slogdet(moved)[1], abs=0.02)
        maps = literal.planet(point[:-size], HARMONICS, count)[0]
        np.testing.assert_allclose(fractions(model.contrasts @ fields, HARMONICS), maps, atol=1e-4)


@pytest.mark.slow
def test_the_strengths_and_conditions_are_drawn_as_the_written_model_has_them(faint):
    model, count = model_of(faint, 3), 3000
    _, maps, ratios, _ = literal.drawn(faint, HARMONICS, 3, np.random.default_rng(0))
    logs, means, covariances = literal.conditions(
        faint, maps, literal.table_of(faint, maps, ratios)
    )
    odds = np.exp(logs) / np.exp(logs).sum()
    many = (np.tile(one, (count, 1, 1)) for one in (maps.astype("f4"), ratios))
    conditions, glint, forward, _ = draw_glint(model, *many, 0)
    np.testing.assert_allclose(np.bincount(conditions, minlength=9) / count, odds, atol=0.03)
    drawn = np.hstack([glint / 0.7, forward / 0.3])
    np.testing.assert_allclose(drawn.mean(axis=0), odds @ means, atol=0.07)
    squares = odds @ (means**2 + covariances.diagonal(axis1=1, axis2=2))
    np.testing.assert_allclose(np.mean(drawn**2, axis=0), squares, rtol=0.12)


def test_the_reduced_likelihood_is_the_dense_one_with_gaps():
    """At this noise every mode is sampled, so that nothing is approximated."""
    observed, planet = observed_planet(1e-4, bands=3, gaps=0.3)
    reduced, mean = observed.reduced(), observed.mean_spectrum
    assert len(reduced.modes) == 60
    present = observed.problem.weight.ravel() > 0
    colours = SCATTER * mean[:, None] * literal.colour_root(MICRONS[:3])
    dense = np.kron(planet.W @ planet.W.T, colours @ colours.T) + observed.noise**2 * np.eye(180)
    gaps = []
    for seed in range(3):
        _, maps, ratios, _ = literal.drawn(reduced, HARMONICS, 3, np.random.default_rng(seed))
        left = (observed.problem.flux - planet.W @ maps.T @ (ratios * mean)).ravel()[present]
        table = literal.table_of(reduced, maps, ratios)
        ours = reduced.overlaps.ravel() @ table - table @ reduced.gram.reshape(180, -1) @ table / 2
        gaps.append(ours + left @ np.linalg.solve(dense[np.ix_(present, present)], left) / 2)
    assert np.ptp(gaps) < 0.05


def test_ten_times_the_times_leave_the_sampler_the_same_work():
    shapes = set()
    for times in (100, 1000):
        planet, noise = small_planet(8, times, 0), 0.01 * np.sqrt(times)
        problem = planet.problem()
        known = FullLikelihood(problem, noise * planet.flux.mean(), MICRONS)
        shapes.add(len(known.reduced().modes))
    assert max(shapes) - min(shapes) <= 8
    assert max(shapes) <= 64


@pytest.mark.slow
def test_the_truth_ranks_evenly_among_the_draws(faint):
    """Simulation-based calibration. ``scripts/benchmark posterior`` does it at length."""

    def sample(data, seed):
        chain = run_chain(model_of(data, 2), 60, 60, seed)
        return chain.normals, fractions(chain.fields, HARMONICS), chain.ratios

    for name, ranks in literal.ranks(faint, HARMONICS, 2, sample, 30).items():
        assert kstest(ranks, "uniform").pvalue > 0.002, name


@pytest.mark.slow
def test_a_seed_gives_its_own_chain_each_time(faint):
    model = model_of(faint, 2)
    first, again, other = (run_chain(model, 20, 20, seed).ratios for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


@given(seed=st.integers(0, 999), by_colour=st.booleans())
def test_shuffled_surfaces_are_sorted_by_whatever_tells_them_apart(seed, by_colour):
    """By colour, two surfaces have maps alike, and a brightness that varies far more."""
    random = np.random.default_rng(seed)
    lights, logs = random.normal(size=(200, 3, 4)), random.normal(0, 0.01, (200, 3, 3))
    logs += random.normal(0, 0.5, (200, 3, 1))
    lights[:, 0, 0] += 12
    lights[:, 1, 1] += 2 if by_colour else 12
    logs[:, 1, 2] += 0.2 * by_colour
    shuffle = random.permuted(np.tile(range(3), (200, 1)), axis=1)
    given = (np.take_along_axis(x, shuffle[:, :, None], 1) for x in (lights, np.exp(logs)))
    assert len(np.unique(np.take_along_axis(shuffle, common_order(*given), 1), axis=0)) == 1


def test_many_bands_are_interpolated_between_twelve():
    microns = np.linspace(0.4, 0.9, 100)
    knots, spread = knots_of(microns)
    assert len(knots) == 12
    np.testing.assert_allclose(knots @ spread, microns)
    np.testing.assert_array_equal(knots_of(MICRONS)[1], np.eye(6))


def test_chains_that_disagree_in_one_share_have_not_converged():
    random, each = np.random.default_rng(0), ("chain", "draw", "component")
    draws = xr.Dataset(
        {
            "spectrum": ((*each, "wavelength"), random.normal(size=(4, 900, 2, 3))),
            "share": (each, random.normal(size=(4, 900, 2))),
        },
        {"chain": range(4), "draw": range(900)},
    )
    assert shortfall(convergence_diagnostics(draws)) < 1
    assert shortfall(convergence_diagnostics(draws.isel(draw=slice(60)))) > 1.5
    draws.share[0, :, 1] += 0.5
    assert shortfall(convergence_diagnostics(draws)) > 1


def test_chains_that_linger_in_a_tail_have_not_converged():
    assert shortfall({"r_hat": 1.0, "ess": 4000, "ess_tail": 100}) == 4


def test_only_a_surface_that_is_surely_red_is_named_land():
    draws = np.tile([[0.2, 0.1], [0.2, 0.3], [0.4, 0.41], [0.6, 0.5]], (10, 1, 1))
    draws[:3, 2, 1] = 0.39
    assert name_by_redness(np.array([0.44, 0.78]), draws) == ["ocean", "land 1", "cloud", "cloud 2"]
