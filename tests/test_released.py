"""The two promises: programs written against a release, and what it stored, keep working."""

import json
import pkgutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from exounmix.ingest.columns import identify
from exounmix.ingest.times import read_times

import choose_lambda as choose_script
import exounmix
import factor_kernel as kernel_script
import oracle
from exounmix.collect.robustness import collect
from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import fit_point
from exounmix.fitting.setup import Setup
from exounmix.forward.geometry import Orbit, unit_vectors
from exounmix.forward.kernel import Kernel, lambert_kernel
from exounmix.forward.simulate import under_clouds
from exounmix.forward.sphere import pixel_centres
from exounmix.forward.surfaces import surface_maps
from exounmix.plan.context import Plan
from exounmix.plan.points import MethodPlan
from exounmix.plan.schema import with_methods
from exounmix.plan.settings import shipped_settings
from exounmix.plots import result_maps, sweeps
from exounmix.solvers.descent import solve
from exounmix.solvers.scaling import scaled_settings
from exounmix.store import load
from exounmix.walk import walk
from interface import arguments, config_keys
from support import ROOT, Scratch, coarsely, continents, distance

RELEASE, SECOND = RELEASES = [ROOT / "tests/released" / name for name in ("2c93ccf", "1b892fa")]


def stored(name, release=RELEASE):
    return load(release / f"{name}.nc")


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_keeps_its_path_and_its_arguments(release):
    for name, before in json.loads((release / "names.json").read_text()).items():
        now = pkgutil.resolve_name(name)
        if before is not None:
            after = arguments(now)
            if before[-1:] == ["keys"] == after[-1:]:  # any further ones, by name
                before, after = before[:-1], after[:-1]
            kept, added = after[: len(before)], after[len(before) :]
            assert all(new in (old, f"{old}=") for old, new in zip(before, kept, strict=True)), name
            assert all(new.endswith("=") for new in added), name


@pytest.mark.parametrize(
    "path", sorted(RELEASE.parent.glob("*/*.nc")), ids=lambda p: f"{p.parent.name}/{p.name}"
)
def test_a_stored_result_opens_whole(path):
    xr.testing.assert_identical(load(path), xr.load_dataset(path, decode_timedelta=False))


@pytest.mark.parametrize("method", ["l1tsv", "fractional"])
def test_a_stored_fit_is_made_again_from_its_stored_inputs(tmp_path, method):
    before, given = stored(method), [stored(name) for name in ("light_curve", "kernel", "truth")]
    settings = json.loads(before.parameters)
    now = fit_point(method, settings, *given, Checkpoints(tmp_path / "fit.nc", method, 60))
    assert set(now.variables) >= set(before.variables) - {"component", "normalisation"}
    assert set(now.attrs) >= set(before.attrs) - {"Conventions", "format_version"}
    assert json.loads(json.dumps(now.parameters)).items() >= settings.items()
    assert distance(now.model, before.model) < (1e-4 if method == "l1tsv" else 0.01)
    setup = Setup.of(method, *given[:2], settings)
    solver, start = setup.solver(setup.problem)
    np.testing.assert_allclose(solve(solver, start()).current.abundance, now.abundance, atol=1e-6)


def test_stored_results_go_through_the_later_stages():
    fit = stored("fractional")
    assert not combine_replicates(fit, [fit]).abundance_spread.any()
    assert len(exounmix.plot(fit).subfigs[0].axes) == 6
    assert len(result_maps.draw(stored("maps"), {}).axes) == 12
    assert len(sweeps.draw(stored("sweep"), {}).axes) == 5
    given = [stored("l1tsv"), fit], [stored("truth")], [stored("fractional_uncertainty")]
    assert collect(*given).cpr.sel({"method": "fractional"}) == fit.cpr


def test_another_cloudless_earth_does_not_trip_the_cloudy_cases():
    earth = {
        "orbit": {"orbital_period_days": 9},
        "band_edges_um": np.linspace(0.4, 0.9, 900).tolist(),
    }
    assert "case-101" in Plan(shipped_settings({"cloudless": earth}), [], True, print).datasets


def test_a_stored_config_plans_the_same_files():
    config = shipped_settings(yaml.safe_load((RELEASE / "config.yaml").read_text()))
    plan = Plan(config, [], True, print)
    methods = plan.datasets["small"].methods
    assert plan.entry_targets("seen")[0] == "results/seen/tikhonov.nc"
    assert methods["l1tsv"].sweep("lambda_x")[0] == (
        "results/small/fits/l1tsv/l1_0.000316228_tsv_0.0001_x_1_k_3_start_32.nc"
    )
    assert methods["fractional"].sweep("lambda_tsv")[0].endswith("/tsv_0.1_x_0.3_purity_4_k_3.nc")
    assert (
        json.loads(stored("light_curve").parameters).items()
        <= plan.datasets["small"].recipe.items()
    )
    for known in methods.values():
        assert MethodPlan("any", known.settings, 3).centre == known.centre


def test_every_config_key_is_still_one():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    assert set((SECOND / "keys.txt").read_text().split()) <= set(config_keys(with_methods(schema)))


def test_the_same_targets_still_make_every_file(tmp_path):
    scratch = Scratch(tmp_path, config=yaml.safe_load((SECOND / "config.yaml").read_text()))
    planned = scratch.run("--dry-run", "cloudy", "hidden")
    assert [
        path for path in (SECOND / "paths.txt").read_text().split() if path not in planned
    ] == []


def holds_all_of(now, before):
    assert set(now.variables) >= set(before.variables)
    assert set(now.attrs) >= set(before.attrs)
    return all(now[name].dims == before[name].dims for name in before.variables)


def test_the_second_releases_results_are_made_again_from_its_stored_ones():
    config = yaml.safe_load((SECOND / "config.yaml").read_text())
    plan = Plan(shipped_settings(config), [], True, print)
    names = "light_curve", "truth", "kernel"
    made = {f"results/cloudy/{name}.nc": stored(name, SECOND) for name in names}
    walk(plan.stages("cloudy").uncertainty("fractional"), made, "")
    for name in ("weather", "fractional", "fractional_uncertainty"):
        assert holds_all_of(made[f"results/cloudy/{name}.nc"], stored(name, SECOND))
    assert (
        distance(made["results/cloudy/fractional.nc"].model, stored("fractional", SECOND).model)
        < 0.01
    )
    made = {f"results/hidden/{n}.nc": stored(n, SECOND) for n in ("photometry", "hidden_truth")}
    with coarsely():
        assert walk(plan.stages("hidden").truth(), made, "").axis_error_deg < 2
    assert holds_all_of(made["results/hidden/spin.nc"], stored("spin", SECOND))
    assert exounmix.plot(stored("fractional", SECOND)).axes


@pytest.mark.parametrize(("entry", "name"), [("cloudy", "light_curve"), ("hidden", "photometry")])
def test_a_stored_simulation_gives_the_same_light_curve(entry, name):
    keys = yaml.safe_load((SECOND / "config.yaml").read_text())["simulations"][entry]
    curve, truth = exounmix.simulate(**keys, nside=2)
    xr.testing.assert_allclose(curve, stored(name, SECOND), rtol=1e-9)
    xr.testing.assert_allclose(
        truth, stored("truth" if entry == "cloudy" else "hidden_truth", SECOND)
    )
    assert json.loads(curve.parameters) == json.loads(stored(name, SECOND).parameters)


def test_the_stand_ins_do_what_they_did(tmp_path):
    days, centres, groups = np.array([0.0, 3, 50]), pixel_centres(8), {"a": [0], "b": [4]}
    rows = lambert_kernel(Orbit().geometry(days), unit_vectors(*centres)).rows(slice(None))
    np.testing.assert_allclose(rows, oracle.kernel(8, days), atol=1e-10)
    curves, _ = under_clouds(
        Kernel(rows.shape, rows.__getitem__), continents(8), days, *centres, 34
    )
    np.testing.assert_allclose(curves[:, -1], [33.67034622, 29.06938324, 19.26435721])
    assert surface_maps("", np.array([4.0, 0]), groups).tolist() == [[0, 1], [1, 0]]
    assert identify("", ["t", "650nm", "450nm"]).bands == ["450nm", "650nm"]
    assert read_times("", pd.Series([12.0], name="t [h]"), ",") == ([0.5], False)
    curve, kernel, fit = stored("light_curve"), stored("kernel"), stored("fractional")
    problem = Setup.of("tikhonov", curve, kernel, {"components": 3, "scale_to_data": True}).problem
    assert scaled_settings(problem, 3, {"lambda_a": 1, "lambda_x": 1})["lambda_a"] == 3072 / 48
    settings = json.loads(fit.parameters) | {"replicate": 1, "weather": "auto"}
    again = fit_point(
        "fractional", settings, curve, kernel, None, Checkpoints(tmp_path / "a", 0, 9)
    )
    assert again.simulated_spectrum.shape == fit.spectrum.shape
    params = SimpleNamespace(nside=2, settings={}, key="lambda_x")
    for script, given, made in (
        (kernel_script, "light_curve", "singular"),
        (choose_script, "l1tsv", "model"),
    ):
        output = tmp_path / f"{given}.nc"
        script.main(
            SimpleNamespace(input=[RELEASE / f"{given}.nc"], output=[output], params=params)
        )
        expected = (kernel if made == "singular" else stored(given))[made]
        np.testing.assert_allclose(load(output)[made], expected, rtol=1e-6)
