"""Studies: their plan, their table of cases, and a small one through the workflow."""

import io
import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import exounmix
from exounmix.collect.study import collect
from exounmix.errors import InputError
from exounmix.evaluate.study import in_words, land_maps
from exounmix.plan.context import Plan
from exounmix.plan.settings import EntryChecker, shipped_settings
from exounmix.plan.studies import Studies
from exounmix.plots import study_examples, study_scores
from exounmix.report.study_summary import study_page
from exounmix.store import as_stored, load
from support import ROOT, SMALL_STUDY, Scratch, blocks

SCHEMA = str(ROOT / "workflow/schemas/config.schema.yaml")


def planned(study, name="b", folders=()):
    config = shipped_settings({"inputs": "bundled", "studies": {name: study}})
    return Studies(Plan(config, list(folders), False, print), EntryChecker(SCHEMA), print).study(
        name
    )


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    scratch = Scratch(tmp_path_factory.mktemp("study"))
    scratch.config = {"inputs": "bundled", "studies": {"b": SMALL_STUDY}}
    scratch.output = scratch.run("b")
    return scratch


@pytest.mark.slow
def test_a_study_gives_its_numbers_and_a_hidden_planet_is_a_result(small):
    study = load(small.results / "b/study.nc")
    assert study.skill.dims == ("star.distance_pc", "planet")
    near, far = (study.sel({"star.distance_pc": distance}) for distance in (7, 60))
    assert near.skill > 0.2
    assert 0 < near.land_skill <= near.land_correlation**2  # the best line explains r²
    assert abs(near.forecast_land_correlation - near.land_correlation) < 0.25
    assert (far.status, far.skill.isnull()) == ("unobservable", True)
    assert "Take a larger telescope" in far.reason.item()
    table = pd.read_csv(small.results / "b/study.csv")
    np.testing.assert_allclose(table.skill, study.skill.values.ravel())
    assert (small.results / "b/summary.md").read_text().startswith("# b (simulated)")
    assert {path.stem for path in small.results.glob("b/figures/*.png")} == {
        "scores",
        "examples",
        "forecast",
    }
    assert "2 are still to run" in small.output


@pytest.mark.slow
def test_a_design_is_what_python_gives_for_its_planet(small):
    recipe = next(iter(planned(SMALL_STUDY).datasets.values())).recipe
    keys = SMALL_STUDY["simulation"] | {"star": {"distance_pc": 7}, "land_cover": "random"}
    curve, truth = exounmix.simulate(**keys, orbit=recipe["orbit"], seed=recipe["seed"])
    fitting = {key: keys[key] for key in ("nside", "posterior")}
    fit = exounmix.unmix(curve, truth=truth, method="posterior", **fitting)
    assert fit.skill == load(small.results / "b/study.nc").skill[0, 0]


@pytest.mark.slow
def test_a_new_value_runs_only_its_design(small):
    more = {"studies": {"b": {"vary": {"star.distance_pc": [4, 7, 60]}}}}
    jobs = small.plan("b", config=more)
    assert jobs == {
        "observe_planet": 1,
        "forecast_planets": 1,
        "gather_study": 1,
        "draw_study": 3,
        "b": 1,
    }


def test_every_design_has_the_same_planets():
    study = planned({"vary": {"noise": ["1e-2", 0.1]}, "draw": {"clouds.cover": [0.2, 0.4]}})
    assert study.axes == {"noise": [0.01, 0.1], "planet": [1, 2, 3]}
    recipes = [study.datasets[run].recipe | {"noise": 0} for run in study.runs]
    assert recipes[:3] == recipes[3:]
    for varies in ("seed", "orbit", "clouds"):
        assert len({json.dumps(recipe[varies]) for recipe in recipes}) == 3
    assert all(0.2 < recipe["clouds"]["cover"] < 0.4 for recipe in recipes)


def test_the_documented_and_the_shipped_studies_are_sound(tmp_path):
    (tmp_path / "stars.csv").write_text(blocks("docs/studies.md", "text")[0])
    study = yaml.safe_load(blocks("docs/studies.md", "yaml")[0])["studies"]["apertures"]
    found = planned(study | {"table": str(tmp_path / "stars.csv")})
    assert found.axes["case"] == ["near", "far"]
    year = found.datasets[found.runs[0]].recipe["orbit"]["orbital_period_days"]
    assert year == pytest.approx(365.25 * (0.7**3 / 0.8) ** 0.5, rel=1e-3)
    for path in (ROOT / "config/studies").glob("*.yaml"):
        for name, shipped in yaml.safe_load(path.read_text())["studies"].items():
            found = planned(shipped, name, [path.parent])
            assert len(found.datasets) == len(found.runs)


def test_the_shipped_tables_are_the_cases_of_the_older_targets():
    cases = Plan(shipped_settings({"inputs": "bundled"}), [], False, print).datasets
    folder, met = ROOT / "config/studies", set()
    studies = yaml.safe_load((folder / "robustness.yaml").read_text())["studies"]
    studies |= {n: {"table": f"cases/bright-{n}.csv", "planets": 1} for n in ("clear", "mixed")}
    for name, study in studies.items():
        found = planned(study, name, [folder])
        for (case, *values), run in zip(product(*found.axes.values()), found.runs, strict=True):
            case = case.replace("case-3", "case-4") if "false" in values else case  # a known spin
            own, older = found.datasets[run], cases[case]
            assert own.recipe == older.recipe
            assert adopted(own, own.method) == adopted(older, own.method)
            met.add(cases[case].name)
    assert met == {
        name for name, case in cases.items() if case.series and "white" not in case.series
    }


def adopted(dataset, method):
    plan = dataset.methods[method]
    return plan.solver_settings, plan.candidate_points()


def test_rows_may_set_a_key_and_its_parts(tmp_path):
    (tmp_path / "a.csv").write_text("air,air.pressure_bar\nfalse,\n,3\n")
    found = planned({"table": str(tmp_path / "a.csv"), "planets": 1})
    assert [found.datasets[run].recipe.get("air") for run in found.runs] == [
        None,
        {"pressure_bar": 3},
    ]


def test_visits_that_outlast_the_orbit_are_a_result():
    visits = {"count": 10, "exposures": 4}
    study = planned({"simulation": {"visits": visits}, "vary": {"visits.days": [2, 50]}})
    assert [run in study.datasets for run in study.runs] == [True] * 3 + [False] * 3


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"vary": {"nois": [0.1]}}, "studies.b.simulation.nois: is not a key. Did you mean noise"),
        ({"vary": {"noise": [0.1, 7]}}, "noise: is 7.0, and must be at most 1"),
        ({"vary": {"noise": [0.1, "1e-1"]}}, "vary.noise: repeats a value"),
        ({"vary": {"noise": [0.1]}, "draw": {"noise": [0, 1]}}, "set by two"),
        ({"vary": {"clouds": [False], "clouds.cover": [0.2]}}, "set by two"),
        ({"vary": {"star.distance_pc": [5]}}, "has no effect without a telescope"),
        ({"vary": dict.fromkeys("abcdef", [1] * 100)}, "make 3,000,000,000,000, and the limit"),
        ({"table": "none.csv"}, "b.table: there is no file"),
    ],
)
def test_a_fault_is_named(study, words):
    with pytest.raises(InputError, match=words):
        planned(study)


def made_up(axes):
    """A study whose skill is a hundredth of the product of its first two values."""
    places = pd.MultiIndex.from_product(axes.values())
    maps = ("component", "pixel"), np.full((2, 12), 50, "u1")

    def result(run):
        skill = np.prod([v for v in places[int(run)][:-1][:2] if not isinstance(v, str)]) / 100
        scores = {"skill": skill, "status": "converged", "spin": "found", "axis_error_deg": 2.0}
        seen = {"seen": ("pixel", np.ones(12, "u1")), "map": maps, "true_map": maps}
        return xr.Dataset(scores | seen, {"component": ["sea", "land"]})

    runs = list(map(str, range(len(places))))
    settings = {"goal": {"skill": 0.3, "share": 0.5}}
    return as_stored(collect("b", axes, runs, settings, result, pd.DataFrame()))


def test_the_page_gives_the_smallest_design_that_reaches_each_goal():
    study = made_up({"telescope.diameter_m": [8, 4, 6], "visits.days": [5, 1, 9], "planet": [1, 2]})
    page = study_page(study)
    assert page["Smallest aperture that reaches each goal"][1] == {
        "Visit length": ["5 days", "1 day", "9 days"],
        "Map with skill ≥ 0.3": ["6 m", "–", "4 m"],
        "Spin found": ["4 m"] * 3,
    }
    np.testing.assert_allclose(study.example_skill, [0.08, 0.4, 0.72])
    assert in_words("glint.wind_m_per_s") == ("Glint wind", "m/s")


def test_the_smallest_design_is_queried_where_a_larger_one_fails():
    study = made_up({"visits.days": [40, 50, 60], "planet": [1]})
    study["skill"] = study.skill.where(study["visits.days"] != 50, 0.1)
    answers = study_page(study)["Smallest visit length that reaches each goal"][1]
    assert answers == {"Map with skill ≥ 0.3": ["40 days?"], "Spin found": ["40 days"]}


def test_an_ambiguous_spin_is_counted_and_is_not_found():
    study = made_up({"planet": [1, 2]})
    study["spin"] = "planet", ["found", "ambiguous"]
    page = study_page(study)
    assert page["Every design"][1]["Spin found"] == ["50%"]
    assert page["Outcomes of the runs"][0][1].startswith("1 of them: The spin is ambiguous")


def test_the_page_shows_a_wrong_spin_and_glint_on_land():
    study = made_up({"planet": [1, 2, 3, 4]})
    runs = {
        "spin": ["found", "found", "ambiguous", "found"],
        "axis_error_deg": [1, 57, 170, 2],
        "ocean": ["detected", "detected", "not_detected", "detected"],
        "ocean_surface": ["soil", "ocean", "soil", "ocean"],
    }
    page = study_page(study.assign({name: ("planet", values) for name, values in runs.items()}))
    assert page["Outcomes of the runs"][0][-2:] == [
        "The largest error of a spin axis reported as found is 57.0°.",
        "Glint is detected on ocean in 2, and on soil in 1 of the runs.",
    ]


def test_medians_that_leave_out_planets_say_so():
    study = made_up({"visits.days": [40, 50], "planet": [1, 2]})
    assert "Open marks" not in study_scores.draw(study, {}).get_suptitle()
    study["skill"] = study.skill * [[1, 1], [np.nan, 1]]
    figure = study_scores.draw(study, {})
    assert "Open marks" in figure.get_suptitle()
    (marks,) = (line for line in figure.axes[0].lines if line.get_mfc() == (1, 1, 1, 1))
    assert marks.get_xydata().tolist() == [[1, 0.5]]
    assert study_page(study)["Outcomes of the runs"][0][1].startswith(
        "1 of them: The map has no skill"
    )


def test_the_land_of_maps_with_an_empty_pixel_and_any_scale():
    shares = xr.DataArray(
        [[1, 0, 0.5], [0, 1, 0.5]], {"component": ["ocean", "a"], "pixel": range(3)}
    )
    fit = xr.Dataset({"abundance": 14 * shares * [1.5, 1.5, 0], "normalisation": 2})
    land = land_maps(fit, xr.Dataset({"abundance_on_fit_grid": shares}))
    np.testing.assert_allclose(land, [[0, 1.5, 0], [0, 1, 0.5]])


def test_the_page_pools_a_table():
    study = made_up({"case": [1, 2, 6], "visits.days": [10, 20], "planet": [1, 2]})
    table = study_page(study)["All the cases together"][1]
    assert table["Visit length"] == ["10 days", "20 days"]
    assert table["Skill"] == ["0.20", "0.40"]
    assert table["Mean skill"] == ["0.30", "0.60"]
    assert table["Lowest skill"] == ["0.10", "0.20"]
    assert table["Map with skill ≥ 0.3"] == ["33%", "67%"]


@pytest.mark.parametrize("count", [0, 1, 2, 4])
def test_the_figures_suit_any_number_of_keys(count):
    keys = {"visits.days": [1, 2, 3], "case": ["a", "$b"], "air": ["true", "false"], "times": [9]}
    study = made_up(dict(list(keys.items())[:count]) | {"planet": [1, 2]})
    scores, examples = (module.draw(study, {}) for module in (study_scores, study_examples))
    assert len(scores.axes) == 3 * (2 if count == 4 else 1)
    assert len(examples.axes) == (4 if count else 3)
    assert "Every design" in study_page(study)
    for figure in (scores, examples):
        figure.savefig(io.BytesIO(), dpi=20)
