"""Weather: its likelihood against a dense covariance, and what it does for a cloudy planet."""

import io
from dataclasses import replace

import healpy as hp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import exounmix
import oracle
from exounmix.collect import light_curve, result
from exounmix.collect.weather import collect
from exounmix.curves import SUB_POINTS, phase_of
from exounmix.evaluate.metrics import match
from exounmix.extensions.weather import weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import named_by_truth
from exounmix.gp.kalman import GaussianProcess, KalmanCovariance, Term
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.ingest.published.bundled import read_class_map
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.plots import light_curve as curve_plot
from exounmix.plots import result_spectra
from exounmix.plots.weather import draw
from exounmix.robustness import cloudy as cloudy_cases
from exounmix.robustness.tables import cloudy_table
from exounmix.simulation.planet import simulate_planet
from exounmix.solvers.covariance import Basis
from exounmix.store import as_stored, load, save
from support import (
    BAND_MEANS,
    ONE_FIT,
    ORBIT,
    ROOT,
    distance,
    fit_with_weather,
    planet_table,
    planned,
    refit,
    run_fit,
    simulated_planet,
    surfaces_of,
)

VISITS = {"count": 16, "days": 4, "exposures": 32}
METHOD = replace(
    planned({"simulations": {"b": {"fractional": ONE_FIT}}}, "b", "fractional"), folds=None
)


def random_weather(random, times, bands):
    days = np.sort(random.uniform(0, 30, times).round(1))  # some times repeat
    shapes = {"fast": (2, 3, 0.7), "brief": (1, 1, 0), "slow": (1, 2, 20), "fixed": (1, 2, np.inf)}
    terms = {
        name: Term(random.normal(size=(colours, bands)), random.normal(size=(times, curves)), tau)
        for name, (colours, curves, tau) in shapes.items()
    }
    terms["visits"] = terms["brief"]._replace(colours=np.eye(bands), clock=days // 7)
    return GaussianProcess(days, terms)


def dense(weather):
    """Cell by cell, in the order of ravel()."""
    total = 0
    for colours, curves, tau, *_, clock in weather.terms.values():
        times = weather.days if clock is None else clock
        apart = np.abs(times[:, None] - times)
        fading = np.exp(-apart / tau) if tau else apart == 0
        total = total + np.kron(curves @ curves.T * fading, colours.T @ colours)
    return total


@given(st.integers(0, 10**6), st.integers(2, 7), st.floats(0.2, 1))
def test_the_likelihood_is_that_of_the_dense_covariance(seed, bands, filled):
    random = np.random.default_rng(seed)
    weather, flux = random_weather(random, 70, bands), random.normal(size=(70, bands))
    variance, present = (
        10 ** random.uniform(-2, 1, flux.shape),
        random.random(flux.shape) < filled,
    )
    kept = np.ix_(present.ravel(), present.ravel())
    matrix = (dense(weather) + np.diag(variance.ravel()))[kept]
    covariance = KalmanCovariance(present / variance, weather)
    squares = np.vdot(flux, covariance.solve(flux))
    found = -0.5 * (squares + covariance.log_determinant + present.sum() * np.log(2 * np.pi))
    assert found == pytest.approx(multivariate_normal(cov=matrix).logpdf(flux[present]), rel=1e-8)
    patterns = [Basis(random.normal(size=(m, bands)), random.normal(size=(70, 3))) for m in (2, 4)]
    P, Q = (np.einsum("ab,ti->tbai", *p)[present].reshape(present.sum(), -1) for p in patterns)
    assert distance(covariance.gram(*patterns), P.T @ np.linalg.solve(matrix, Q)) < 1e-7
    assert distance(weather.matvec(flux).ravel(), dense(weather) @ flux.ravel()) < 1e-10


def test_drawn_weather_has_that_covariance():
    random = np.random.default_rng(0)
    weather = random_weather(random, 12, 3)
    tables = sum(weather.draw(random, 20000)).reshape(20000, -1)
    assert distance(tables.T @ tables / 20000, dense(weather)) < 0.04


@pytest.fixture(scope="module")
def cloudy():
    clouds = {"cover": 0.5, "memory_days": 3, "brightening": 2.5}
    curve, truth = simulated_planet({"clouds": clouds, "visits": VISITS})
    kernel = kernel_dataset(curve, 8, {})
    weather = weather_dataset(curve, kernel)
    fits = [
        named_by_truth(as_stored(run_fit(method, curve, kernel, truth, weather=weather)), truth)
        for method in (METHOD, replace(METHOD, weather=False, iterations=3))
    ]
    return curve, truth, weather, *fits


@pytest.mark.slow
def test_the_ground_is_mapped_under_brightening_clouds(cloudy):
    _, _, weather, fit, white = cloudy
    assert (fit.status, fit.weather) == ("converged", "present")
    assert fit.mrsa < min(0.04, white.mrsa / 2)
    assert fit.cpr > max(0.85, white.cpr + 0.05)
    assert "average cloud cover" in fit.spectrum.long_name
    assert weather.amplitude.sel(term="phase").mean() > 3 * weather.noise.mean()
    assert weather.frame_used.all()


@pytest.mark.slow
def test_the_weathers_colour_noise_and_correlation_time_are_found(cloudy):
    curve, truth, weather, *_ = cloudy
    hidden = truth.abundance.mean("pixel").values @ truth.bare_spectrum.values
    expected = 0.63 - hidden
    assert distance(weather.colour, expected / expected.mean()) < 0.05
    np.testing.assert_allclose(weather.noise, 0.01 * curve.flux.mean(), rtol=0.15)
    assert 1 < weather.memory_days.sel(term="clouds") < 6


@pytest.mark.slow
def test_the_figures_and_the_table_show_the_weather(cloudy, tmp_path):
    curve, truth, weather, fit, white = cloudy
    save(weather, tmp_path / "weather.nc")
    figure = draw(collect([load(tmp_path / "weather.nc")]), {})
    figure.savefig(io.BytesIO(), dpi=30)
    assert "average cloud cover" in figure.get_suptitle()
    assert sum(bool(axes.images) for axes in figure.subfigs[1].axes) == 4
    assert (
        "average cloud cover" in result_spectra.draw(result.collect([fit]), {}).axes[0].get_title()
    )
    residuals = curve_plot.draw(light_curve.collect([fit], [curve]), {}).axes[-2].collections[0]
    assert residuals.get_offsets()[:, 1].std() == pytest.approx(1, rel=0.15)  # % of the flux
    data = cloudy_cases.collect([fit], [white], [as_stored(truth)], [weather])
    land = np.corrcoef(fit.abundance.sel(component="ocean"), truth.abundance_on_fit_grid[0])[0, 1]
    assert f"{fit.mrsa:.3f} / {fit.cpr:.3f} / {land:.2f}" in cloudy_table(data)
    assert len(cloudy_cases.draw(data, {}).axes) == 3


def weather_of(table):
    curve = read_observation(table, ORBIT)
    curve.attrs = dict.fromkeys(["dataset", "simulated", "origin", "sources"], "b")
    return weather_dataset(curve, kernel_dataset(curve, 8, {}))


def test_a_passing_cloud_is_mapped_where_and_when_it_was():
    days = np.add.outer(np.arange(0, 120, 10), np.linspace(0, 4, 32)).ravel()
    table, random = planet_table(days), np.random.default_rng(0)
    places = hp.pix2vec(8, np.arange(768))
    storms = np.exp(4 * (np.transpose(places)[random.integers(768, size=(12, 6))] @ places - 1))
    storms = storms.sum(axis=1)  # one map for each visit
    light = np.sum(oracle.kernel(8, days, *ORBIT.values()) * storms.repeat(32, axis=0), axis=1)
    table.iloc[:, 1:] += 0.4 * light[:, None]
    weather, likeness = weather_of(table), []
    for day in weather.snapshot.values:
        now, anomaly = weather.sel(snapshot=day), storms[int(day // 10)] - storms.mean(axis=0)
        seen = now.in_view.values == 1
        likeness.append(np.polyfit(now.cloud_map[seen], anomaly[seen], 1)[0])
    # The cloud's albedo is 0.1 times a storm, and the planet's mean albedo is about 0.2.
    mean_albedo = (
        table.iloc[:, 1:].values.mean() / oracle.kernel(16, days, *ORBIT.values()).sum(1).mean()
    )
    assert 0.1 * np.median(likeness) / mean_albedo == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize(
    "changes", [{}, {"noise": 0.003}, {"noise": np.geomspace(0.003, 0.03, 10).tolist()}]
)
def test_a_clear_planet_has_no_weather_even_with_unstated_uneven_noise(changes):
    curve, _ = simulated_planet({"times": 200} | changes)
    curve = curve.drop_vars("flux_error", errors="ignore")
    weather = weather_dataset(curve, kernel_dataset(curve, 8, {}))
    assert weather.weather == "absent"
    assert weather.frame_used.all()
    assert "no clouds" in draw(collect([weather]), {}).get_suptitle()


@pytest.mark.slow
@pytest.mark.parametrize(("clouds", "visits"), [(False, 6), (True, 3)])
def test_a_spectrographs_many_noisy_bands_neither_make_weather_nor_unsettle_it(clouds, visits):
    visits = {"count": visits, "days": 3, "exposures": 20}
    curve, _ = simulated_planet({"clouds": clouds, "visits": visits, "noise": 0})
    flux = curve.flux.interp(wavelength=np.linspace(0.43, 0.87, 150))
    random = np.random.default_rng(0)
    noise = 0.03 * float(flux.mean())
    flux = (flux + noise * random.normal(size=flux.shape)).where(random.random(flux.shape) > 0.05)
    weather = weather_of(flux.to_dataset())
    assert weather.weather == ("present" if clouds else "absent")
    assert weather.noise.mean() == pytest.approx(noise, rel=0.1)  # the colours take up some
    assert (weather.amplitude.mean("wavelength") < 0.2 * flux.mean()).all()


@pytest.mark.slow
def test_a_banded_planet_seen_at_low_noise_is_not_taken_for_slow_weather():
    recipe = plan_datasets(shipped_settings({}))["case-01"].recipe  # the Earth, with 0.3% noise
    classes = read_class_map(ROOT / "workflow/resources/modis_2019_nside32.txt")
    maps = surfaces_of(classes.astype(float), recipe["classes"])
    spectra = BAND_MEANS[:3]
    curve, _ = simulate_planet(recipe, maps, spectra, 16, dataset="b", origin="", sources="")
    assert weather_dataset(curve, kernel_dataset(curve, 16, {})).weather == "absent"


@pytest.mark.slow
def test_a_clear_planet_is_fitted_as_with_white_noise_and_without_its_bad_frames(caplog):
    table, bad = planet_table(np.linspace(0, 120, 240)), [30, 31, 100, 200]
    keys = {"orbit": ORBIT, "nside": 4}
    white = exounmix.unmix(table, **keys, fractional=ONE_FIT | {"weather": False})
    np.testing.assert_array_equal(
        exounmix.unmix(table, **keys, fractional=ONE_FIT).abundance, white.abundance
    )
    table.iloc[bad[:3], 1:] *= 1.6
    table.iloc[bad[3], 3] = 0
    fit = exounmix.unmix(table, **keys, fractional=ONE_FIT)
    assert (fit.weather, np.flatnonzero(fit.frame_used == 0).tolist()) == ("absent", bad)
    assert distance(fit.spectrum, white.spectrum) < 0.02
    assert "4 frames" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["orbit", "sub-points", "kernel"])
def test_weather_with_gaps_uncertainties_and_any_geometry(tmp_path, geometry):
    entry = {
        "clouds": {},
        "visits": VISITS | {"count": 4, "bands_at_once": 5},
        "noise": [0.01] * 10,
    }
    curve, _ = simulated_planet(entry)
    source, keys = curve.drop_vars([*SUB_POINTS, "illumination"]), {}
    source["wavelength"].attrs["units"] = "um"
    if geometry == "orbit":
        keys["orbit"] = ORBIT
    elif geometry == "kernel":
        np.save(tmp_path / "W.npy", oracle.kernel(4, curve.time.values, *ORBIT.values()))
        keys = {"kernel": tmp_path / "W.npy", "kernel_ordering": "ring"}
    else:
        source = source.assign(curve[list(SUB_POINTS)].data_vars)
    fit = exounmix.unmix(source, **keys, nside=4, fractional=ONE_FIT | {"tolerance": 0.1})
    assert (fit.status, fit.weather) == ("converged", "present")
    assert fit.held_out_residual < 0.014  # the noise is 0.01, and the weather 0.03
    assert fit.mean_residual > 0.02


@pytest.mark.slow
@pytest.mark.parametrize("change", ["phase", "seasons"])
def test_what_no_map_can_give_is_not_painted_on_the_poles(change):
    curve, truth = simulated_planet({"times": 200})
    kernel, tint = kernel_dataset(curve, 8, {}), np.linspace(1, 0.2, 10)
    shape = (phase_of(curve, None) / 120) ** 4
    if change == "seasons":
        shape = 0.5 * np.sin(2 * np.pi * curve.time.values / 120)
    changed = curve.assign(flux=curve.flux * (1 + 0.4 * np.outer(shape - shape.mean(), tint)))
    rough = replace(METHOD, tolerance=0.1, iterations=3)
    fit, white = (
        fit_with_weather(replace(rough, weather=w), changed, kernel, truth) for w in ("auto", False)
    )
    poles, errors = np.abs(kernel.lat.values) > 50, []
    for found in (fit, white):
        maps = found.abundance.values[match(found.spectrum.values, truth.spectrum.values)]
        errors.append(np.abs(maps - truth.abundance_on_fit_grid.values)[:, poles].mean())
    assert errors[0] < min(0.05, 0.7 * errors[1])
    assert fit.mrsa < 0.03


def test_clouds_over_a_featureless_planet_give_no_map_to_trust():
    curve, _ = simulated_planet({"clouds": {}, "visits": VISITS | {"count": 10}}, [0, 0, 0, 3])
    fit = fit_with_weather(replace(METHOD, iterations=2), curve, kernel_dataset(curve, 4, {}))
    assert (fit.weather, fit.status) == ("present", "uninformative")


@pytest.mark.slow
def test_a_refit_under_weather_is_of_a_planet_with_weather_of_its_own(cloudy):
    curve, _, weather, fit, _ = cloudy
    rough, kernel = replace(METHOD, replicate=1, tolerance=0.1), kernel_dataset(curve, 8, {})
    other = refit(rough, fit, curve, kernel, weather)
    assert other.mean_residual == pytest.approx(float(fit.mean_residual), rel=0.5)
    assert distance(other.weather_model, fit.weather_model) > 0.7
