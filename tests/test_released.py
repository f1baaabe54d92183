"""The two promises: programs written against a release, and what it stored, keep working."""

import json
import pkgutil

import numpy as np
import pytest
import xarray as xr
import yaml

import exounmix
from exounmix.collect.robustness import collect
from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import fit_point
from exounmix.fitting.setup import Setup
from exounmix.notebook import shipped_settings
from exounmix.plan.context import Plan
from exounmix.plan.points import MethodPlan
from exounmix.plots import result_maps, sweeps
from exounmix.solvers.descent import solve
from exounmix.store import load
from interface import arguments
from support import ROOT, distance

RELEASE = ROOT / "tests/released/2c93ccf"


def stored(name):
    return load(RELEASE / f"{name}.nc")


def test_every_name_keeps_its_path_and_its_arguments():
    for name, before in json.loads((RELEASE / "names.json").read_text()).items():
        now = pkgutil.resolve_name(name)
        if before is not None:
            kept, added = arguments(now)[: len(before)], arguments(now)[len(before) :]
            assert all(new in (old, f"{old}=") for old, new in zip(before, kept, strict=True)), name
            assert all(new.endswith("=") for new in added), name


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*.nc")), ids=lambda path: path.name)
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
