"""Forecasts in closed form: their formulas, their trends, and the yield of a catalogue."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import exounmix
from exounmix.errors import InputError
from exounmix.evaluate.yields import yields_of
from exounmix.forecast import expected as formulas
from exounmix.forecast.batch import forecast_batch
from exounmix.forecast.model import ground_of, model_of
from exounmix.forward.geometry import Orbit
from exounmix.gp.likelihood import MarginalLikelihood
from exounmix.gp.maps import harmonic_variances
from exounmix.plan.context import Plan
from exounmix.plan.planets import around
from exounmix.plan.settings import EntryChecker, merged, shipped_settings
from exounmix.plan.simulation import simulation_recipe
from exounmix.plan.studies import Studies
from exounmix.plots import study_forecast, study_scores
from exounmix.report.study_summary import study_page
from exounmix.simulation.entry import PlanetFiles, read_planet
from exounmix.spin.space import Space
from exounmix.store import load
from support import ROOT, Scratch

SHIPPED = yaml.safe_load((ROOT / "config/studies/hwo-yield.yaml").read_text())["studies"]
EARTH = merged(
    SHIPPED["hwo-yield"]["simulation"],
    {"telescope": {"diameter_m": 8}, "star": {"distance_pc": 6}, "visits": {"count": 6, "days": 2}},
) | {"true_nside": 8}
RESOURCES, PAPER = ROOT / "workflow/resources", shipped_settings({})["cloudless"]
MAP, MEANS = str(RESOURCES / "modis_2019_nside32.txt"), str(RESOURCES / "band_means.csv")
FILES = PlanetFiles("modis-2019", MAP, {}, MEANS, None, [])
RECIPE = simulation_recipe("b", PAPER, EARTH)
GROUND = ground_of(*read_planet(RECIPE, FILES)[1:3], list(RECIPE["classes"]))
SCORES = "rotation_gain", "land_correlation", "glint_significance", "map_probability"


def forecast(**changes):
    recipe = simulation_recipe("b", PAPER, merged(EARTH, changes))
    return formulas.expected(model_of("b", recipe, GROUND), GROUND, "hide_spin" in recipe, 0.5)


def studies_of(study):
    config = shipped_settings({"inputs": "bundled", "studies": {"b": study}})
    checker = EntryChecker(str(ROOT / "workflow/schemas/config.schema.yaml"))
    return Studies(Plan(config, [], False, print), checker, print)


@pytest.fixture(scope="module")
def drawn():
    """Draw whitened light curves from the model itself, with their maps' coefficients."""
    model, random = model_of("b", RECIPE, GROUND), np.random.default_rng(0)
    design = np.hstack([model.noise.whitened([basis]) for basis in (model.land, model.cloud)])
    truth = random.normal(size=(design.shape[1], 3000))
    return model, design, truth, design @ truth + random.normal(size=(len(design), 3000))


def test_the_expected_correlation_is_that_of_fits_to_the_models_own_draws(drawn, monkeypatch):
    model, design, truth, data = drawn
    monkeypatch.setattr(formulas, "SHARPENING", 1)
    fitted = np.linalg.solve(design.T @ design + np.eye(len(truth)), design.T @ data)
    sizes = np.sqrt(harmonic_variances(6))[1:, None]
    true, found = (sizes * one[1:49] for one in (truth, fitted))
    within = np.sum(true * found) / np.linalg.norm(true) / np.linalg.norm(found)
    expected = formulas.expected(model, GROUND, False, 0.5)["land_correlation"]
    assert within * np.sqrt(GROUND.resolved) == pytest.approx(expected, abs=0.01)


def test_the_expected_gain_has_the_moments_of_the_models_own_draws(drawn):
    _, design, _, data = drawn
    rotating = np.tile(np.arange(49) > 6, 2)

    def evidence(columns):
        gram = columns.T @ columns
        matrix = np.linalg.inv(np.eye(len(columns)) + columns @ columns.T)
        first = MarginalLikelihood(gram, columns.T @ data[:, :1], data[:, :1].T @ data[:, :1])
        found = (np.linalg.slogdet(matrix)[1] - np.sum(data * (matrix @ data), axis=0)) / 2
        assert found[0] == pytest.approx(first.log_likelihood)
        return found

    gains = evidence(design) - evidence(design[:, ~rotating])
    moments = formulas.rotation_gain(design.T @ design, rotating)
    assert (gains.mean(), gains.std()) == pytest.approx(moments, rel=0.06)


def test_the_axis_uncertainty_is_the_scatter_of_the_likelihoods_gradient(drawn, monkeypatch):
    """The Fisher information is the covariance of the score, which here comes from differences."""
    model, design, _, data = drawn
    monkeypatch.setattr(formulas, "AXIS_FACTOR", 1)
    monkeypatch.setattr(formulas, "CLOUD_DEGREE", 6)
    light, spin = model.harmonics.light, model.orbit.spin
    space = Space(None, None, None, np.ptp(light.days), 365)
    scale = np.linalg.norm(model.land.curves) / np.linalg.norm(model.harmonics.curves(spin))

    def log_likelihood(step):
        land = model.land._replace(curves=scale * model.harmonics.curves(space.moved(spin, step)))
        columns = np.hstack([model.noise.whitened([land]), design[:, 49:]])
        return -np.sum(data * np.linalg.solve(np.eye(len(data)) + columns @ columns.T, data), 0) / 2

    scores = [(log_likelihood(step) - log_likelihood(-step)) / 2e-4 for step in 1e-4 * np.eye(3)]
    variance = np.linalg.eigvalsh(np.linalg.inv(np.cov(scores) + np.eye(3))[:2, :2])[-1]
    expected = formulas.expected(model, GROUND, True, 0.5)["axis_radius_deg"]
    assert np.degrees(np.sqrt(4.605 * variance)) == pytest.approx(expected, rel=0.15)


def test_the_glints_signal_is_that_of_the_models_own_draws(drawn, monkeypatch):
    model, design, _, data = drawn
    monkeypatch.setattr(formulas, "GLINT_FACTOR", 1)
    monkeypatch.setattr(formulas, "CLOUD_ERROR", 0)
    light, inverse = model.harmonics.light, np.linalg.inv(np.eye(len(data)) + design @ design.T)
    curves = formulas.detrended(model.glint.curves, light, light.uniform)
    glint = model.noise.whitened([model.glint._replace(curves=curves)])
    templates = glint @ design[:, :49].T @ inverse @ data
    squares = np.sum(templates * (inverse @ templates), axis=0)
    expected = formulas.expected(model, GROUND, False, 0.5)["glint_significance"]
    assert np.sqrt(squares.mean()) == pytest.approx(expected, rel=0.03)


@settings(max_examples=8)
@given(st.floats(0, 90), st.floats(0, 90), st.floats(2, 15), st.sampled_from([1, 2]))
def test_more_light_or_time_is_never_worse(inclination, obliquity, distance, days):
    """The visits are held still, as another working angle would move them."""
    keys = {"orbit": {"inclination_deg": inclination, "obliquity_deg": obliquity}}
    keys |= {"telescope": {"inner_working_angle": 0}, "star": {"distance_pc": distance}}
    keys["visits"] = {"days": days}
    before = forecast(**keys)
    for change in (
        {"telescope": {"diameter_m": 10}},
        {"star": {"distance_pc": distance / 1.3}},
        {"visits": {"days": 2 * days}},
    ):
        after = forecast(**merged(keys, change))
        assert all(after[name] >= before[name] * 0.999 for name in SCORES)
        assert after["axis_radius_deg"] <= before["axis_radius_deg"]


def test_the_forecast_knows_what_limits_each_aim():
    usual, even = (
        forecast(star={"distance_pc": 8}, visits={"count": 15, "uneven": one})
        for one in (True, False)
    )
    assert even["rotation_probability"] < 0.6
    assert usual["rotation_probability"] > 0.9
    known = forecast(hide_spin=False)["land_correlation"]
    assert known / np.sqrt(2) <= forecast()["land_correlation"] < known
    assert forecast(hide_spin=False, clouds=False)["land_correlation"] > known + 0.05
    assert forecast(glint=False)["ocean_probability"] == 0
    assert forecast(visits={"count": 1, "days": 2})["rotation_probability"] == 0
    assert forecast(visits={"count": 1, "days": 8})["axis_radius_deg"] > 60
    face_on, edge_on = (forecast(orbit={"inclination_deg": one}) for one in (5, 75))
    assert edge_on["glint_significance"] > 2 * face_on["glint_significance"]


def test_it_observes_as_the_simulation_does():
    keys = {key: value for key, value in EARTH.items() if key != "atmosphere"} | {"air": True}
    keys = merged(keys, {"star": {"distance_pc": 14}, "visits": {"bands_at_once": 4}})
    curve, model = (
        exounmix.simulate(**keys)[0],
        model_of("b", simulation_recipe("b", PAPER, keys), GROUND),
    )
    np.testing.assert_array_equal(model.harmonics.light.days, curve.time)
    measured = model.noise.white.precision > 0
    np.testing.assert_array_equal(measured[:, measured.any(axis=0)], curve.flux.notnull())
    assert model.observed["telescope_days"] == curve.telescope_days
    ratio = (curve.flux / curve.flux_error).median().item()
    assert model.observed["signal_to_noise"] == pytest.approx(ratio, rel=0.3)


def test_visits_may_be_uneven_or_listed():
    def starts(**visits):
        keys = {"true_nside": 2, "nside": 2, "land_cover": "random"}
        curve = exounmix.simulate(**keys, visits={"days": 2, "exposures": 12} | visits)[0]
        return curve.time.values[::12]

    even, uneven = starts(count=15), starts(count=15, uneven=True)
    assert (uneven[0], uneven[-1]) == pytest.approx((even[0], even[-1]))
    assert abs(np.exp(2j * np.pi * uneven / np.diff(even).mean()).mean()) < 0.7
    assert np.diff(uneven).min() > 2
    np.testing.assert_array_equal(starts(start_days=[-5, 40, 700]), [-5, 40, 700])
    for visits, words in [
        ({"start_days": [3, 4]}, "must rise by at least a visit's length"),
        ({"start_days": [3, 9], "count": 2}, "either count or start_days"),
        ({"start_days": [3, 9], "uneven": True}, r"remove \['uneven'\]"),
    ]:
        with pytest.raises(InputError, match=words):
            starts(**visits)


@pytest.mark.parametrize(
    ("luminosity", "mass", "orbits"), [(1, 1, 1), (0.1, 0.6, 4), (100, 2, 0.22)]
)
def test_a_planet_is_in_the_habitable_zone_and_is_seen_within_the_mission(luminosity, mass, orbits):
    keys = around({"luminosity_suns": luminosity, "mass_suns": mass}, mission_years=5)
    assert luminosity / keys["orbit.semi_major_axis_au"] ** 2 == pytest.approx(1)
    period = Orbit().orbital_period_days * luminosity**0.75 / mass**0.5
    assert keys["duration_days"] / period == pytest.approx(orbits, rel=0.02)


def test_both_engines_have_the_same_planets_and_batches_hold_them_in_order(monkeypatch):
    monkeypatch.setattr("exounmix.plan.studies.BATCH", 4)
    study = {"simulation": EARTH, "vary": {"visits.days": [1, 2, 90], "glint": [True, False]}}
    studies, rows = studies_of(study | {"planets": 2}), []
    for path in studies.batch_files("b"):
        batch = studies.batch("b", path[-19:-3])
        rows.append(forecast_batch(batch, [FILES] * len(batch["designs"])).to_dataframe())
    table, planned = pd.concat(rows), studies.study("b")
    assert len(rows) == 3
    assert list(table.status == "forecast") == [run in planned.datasets for run in planned.runs]
    for run, found in zip(planned.runs[:8], table.glint_significance, strict=False):
        model = model_of("b", planned.datasets[run].recipe, GROUND)
        assert found == pytest.approx(
            formulas.expected(model, GROUND, True, 0.5)["glint_significance"]
        )


@given(st.integers(0, 10**6), st.floats(0.1, 40))
def test_the_limited_yield_is_that_of_the_best_allocation(seed, total):
    chance = np.sort(np.random.default_rng(seed).random((4, 2, 1)), axis=1)
    days, dims = np.broadcast_to([[10], [30]], chance.shape), ("case", "visits.days", "planet")
    values = {"map_probability": chance, "telescope_days": days, "skill": chance * np.nan}
    study = xr.Dataset({name: (dims, one) for name, one in values.items()}, {"visits.days": [1, 3]})
    study.attrs = {
        "engine": "analytic",
        "occurrence": 0.25,
        "total_days": total,
        "goal": '{"share": 0.5}',
    }
    found = {
        name: one.sel(aim="map") for name, one in yields_of(study).items() if "aim" in one.dims
    }
    np.testing.assert_allclose(found["expected_yield"], 0.25 * chance.sum(axis=(0, 2)))
    options = [[(0, 0), (2.5, a / 4), (7.5, b / 4)] for a, b in chance[..., 0]]
    sums = np.array([np.sum(choice, axis=0) for choice in product(*options)])
    # It may also observe a fraction of one star.
    best = sums[sums[:, 0] <= total, 1].max()
    assert best - 0.01 <= found["limited_yield"] <= min(best + 0.25, sums[:, 1].max()) + 1e-9
    needed = [10 if a >= 0.5 else 30 if b >= 0.5 else np.nan for a, b in chance[..., 0]]
    np.testing.assert_array_equal(found["days_needed"], needed)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"stars": "hpic", "table": "a.csv"}, "cannot be given with stars"),
        ({"cuts": {"distance_pc": [0, 5]}}, "cannot be given without stars"),
        ({"stars": "hpic", "vary": {"star.distance_pc": [3]}}, "set by two"),
        ({"stars": "hpic", "simulation": {"orbit": {"orbital_period_days": 9}}}, "set each orbit"),
        (
            {"stars": "hpic", "simulation": {"visits": {"start_days": [0, 9], "days": 2}}},
            "Remove start_days",
        ),
        ({"stars": "hpic"}, "star: has no effect without a telescope"),
        ({"stars": "hpic", "cuts": {"distance_pc": [0, 0.1]}}, "no star within the cuts"),
        ({"vary": {"noise": [0.1, 7]}}, "noise: is 7.0, and must be at most 1"),
    ],
)
def test_a_fault_in_an_analytic_study_is_named(study, words):
    with pytest.raises(InputError, match=words):
        studies_of(study | {"engine": "analytic"}).study("b")


@pytest.mark.slow
def test_the_shipped_yield_runs_without_hpic_and_says_that_its_stars_are_simulated(tmp_path):
    scratch, near = Scratch(tmp_path), {"cuts": {"distance_pc": [0, 5.5]}, "planets": 1}
    study = merged(SHIPPED["hwo-yield"], near)
    scratch.config = {"inputs": "auto", "mirror": str(tmp_path), "studies": {"b": study}}
    assert "HPIC is not at hand, so a SIMULATED neighbourhood" in scratch.run("b")
    found, page = (
        load(scratch.results / "b/study.nc"),
        (scratch.results / "b/summary.md").read_text(),
    )
    assert found.expected_yield.dims == ("aim", "telescope.diameter_m", "visits.days")
    assert list(found.aim) == ["rotation", "map", "ocean"]
    assert (found.expected_yield.diff("telescope.diameter_m") >= 0).all()
    assert 0 < found.expected_yield.max() <= 0.24 * found.sizes["case"]
    assert page.startswith("# b (simulated)\n\n## Expected yield")
    assert "stars from a SIMULATED neighbourhood" in page
    assert [path.name for path in scratch.results.glob("b/figures/*.png")] == ["yield.png"]
    assert len(pd.read_csv(scratch.results / "b/study.csv")) == found.status.size

    plain = found.isel(case=0, drop=True).drop_vars(["limited_yield", "days_needed"])
    del plain.attrs["notes"]
    assert "Map" in study_page(plain)["Smallest aperture that reaches each goal"][1]
    both = plain.assign(forecast_land_correlation=plain.land_correlation)
    for figure in (study_scores.draw(plain, {}), study_forecast.draw(both, {})):
        figure.savefig(io.BytesIO(), dpi=20)
