"""The two promises to the users of each release in ``tests/released``.

1. A program written against a release keeps working: its functions and their arguments, config
   keys, targets, rule names, result paths and stored variables are all still there.
2. The results and configs that a release stored still open, and can be drawn and summarised.
"""

import json
import pkgutil
import shutil
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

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
from exounmix.ingest.columns import identify
from exounmix.ingest.times import read_times
from exounmix.plan.context import Plan
from exounmix.plan.points import MethodPlan
from exounmix.plan.settings import shipped_settings
from exounmix.plots import result_maps, sweeps
from exounmix.solvers.descent import solve
from exounmix.solvers.scaling import scaled_settings
from exounmix.store import load
from exounmix.walk import walk
from interface import arguments, config_keys, result_paths, rule_names, targets_of
from support import ROOT, Scratch, coarsely, continents, distance

RELEASED = ROOT / "tests/released"
FIRST, SECOND, THIRD = RELEASES = [RELEASED / name for name in ("2c93ccf", "1b892fa", "bc805e0")]
# The third release's results, laid out as the workflow wrote them, and their names without ".nc".
RESULTS = THIRD / "results"
STORED = sorted(str(path.relative_to(RESULTS).with_suffix("")) for path in RESULTS.rglob("*.nc"))
PAPER = [name for name in STORED if name.startswith("earth-2019/")]
EXTENSIONS = [name for name in STORED if name not in PAPER]


def stored(name, folder=FIRST):
    """Load one of a release's results."""
    return load(folder / f"{name}.nc")


def config_of(release):
    """Return the config from which a release made its results."""
    return yaml.safe_load((release / "config.yaml").read_text())


def listed(release, name):
    """Return a release's recorded config keys, rule names or result paths."""
    return set((release / f"{name}.txt").read_text().split())


def assert_holds_all_of(now, before):
    """Check that a new result has every variable and attribute of a stored one, in its form."""
    assert set(before.attrs) - set(now.attrs) == set()
    assert set(before.variables) - set(now.variables) == set()
    for name, old in before.variables.items():
        assert now[name].dims == old.dims, name
        assert set(old.attrs) <= set(now[name].attrs), name
        assert now[name].attrs.get("units") == old.attrs.get("units") or "units" not in old.attrs


def assert_same_values(now, before, tolerance):
    """Check that every stored variable has its values, to a fraction of its largest magnitude.

    The tolerances in this file allow for the rounding of another processor.
    """
    for name, old in before.variables.items():
        if old.dtype.kind == "f":
            largest = np.abs(np.nan_to_num(old.values, posinf=0, neginf=0)).max(initial=0)
            np.testing.assert_allclose(now[name], old, 0, tolerance * largest, err_msg=name)
        else:
            np.testing.assert_array_equal(now[name], old, err_msg=name)
    for name in {"status", "weather", "method", "simulated"} & set(before.attrs):
        assert now.attrs[name] == before.attrs[name], name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_keeps_its_path_and_its_arguments(release):
    """An argument may gain a default, and new arguments with defaults may follow the old ones."""
    for name, before in json.loads((release / "names.json").read_text()).items():
        now = pkgutil.resolve_name(name)
        if before is not None:
            after = arguments(now)
            if before[-1:] == ["keys"] == after[-1:]:  # The function takes **keys.
                before, after = before[:-1], after[:-1]
            kept, added = after[: len(before)], after[len(before) :]
            assert all(new in (old, f"{old}=") for old, new in zip(before, kept, strict=True)), name
            assert all(new.endswith("=") for new in added), name


@pytest.mark.parametrize(
    "path", sorted(RELEASED.rglob("*.nc")), ids=lambda path: str(path.relative_to(RELEASED))
)
def test_a_stored_result_opens_whole(path):
    """The package reads all that xarray alone finds in the file, in any of its netCDF groups."""
    with xr.open_datatree(path, decode_timedelta=False) as tree:
        whole = xr.merge([group.to_dataset() for group in tree.subtree]).load()
    whole.attrs.pop("groups", None)
    xr.testing.assert_identical(load(path), whole)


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


def test_the_first_releases_results_can_be_combined_and_drawn():
    fit = stored("fractional")
    assert not combine_replicates(fit, [fit]).abundance_spread.any()
    assert len(exounmix.plot(fit).subfigs[0].axes) == 6
    assert len(result_maps.draw(stored("maps"), {}).axes) == 12
    assert len(sweeps.draw(stored("sweep"), {}).axes) == 5
    given = [stored("l1tsv"), fit], [stored("truth")], [stored("fractional_uncertainty")]
    assert collect(*given).cpr.sel({"method": "fractional"}) == fit.cpr


def test_a_config_that_the_first_release_accepted_can_still_be_planned():
    """The cloudy robustness cases, which came later, must not refuse this short year."""
    earth = {
        "orbit": {"orbital_period_days": 9},
        "band_edges_um": np.linspace(0.4, 0.9, 900).tolist(),
    }
    assert "case-101" in Plan(shipped_settings({"cloudless": earth}), [], True, print).datasets


def test_a_stored_config_plans_the_same_files():
    config = shipped_settings(config_of(FIRST))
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


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda path: path.name)
def test_every_config_key_is_still_accepted(release):
    assert listed(release, "keys") - config_keys() == set()


@pytest.mark.slow
def test_every_rule_keeps_its_name(tmp_path):
    listing = Scratch(tmp_path, config=config_of(THIRD)).run("--list-rules")
    assert listed(THIRD, "rules") - rule_names(listing) == set()


@pytest.mark.slow
@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda path: path.name)
def test_the_same_targets_still_make_every_file(tmp_path, release):
    config = config_of(release)
    targets = config["simulations"] if release == SECOND else targets_of(config)
    planned = Scratch(tmp_path, config=config).run("--dry-run", *targets)
    assert listed(release, "paths") - result_paths(planned) == set()


def test_the_workflow_gives_the_third_releases_values_for_the_papers_methods(tmp_path):
    """This is the quick tier's run through Snakemake, from a land-cover map to three fits."""
    scratch = Scratch(tmp_path, config=config_of(THIRD))
    scratch.run(*(f"results/{name}.nc" for name in PAPER))
    for name in PAPER:
        now, before = stored(name, scratch.results), stored(name, RESULTS)
        assert_holds_all_of(now, before)
        if name.endswith("tikhonov"):  # Rounding decides at which iteration Newton's method stops.
            assert_same_values(now, before.drop_dims("iteration"), 1e-2)
        else:
            assert_same_values(now, before, 1e-4)


@pytest.fixture(scope="module")
def made_again(tmp_path_factory):
    """Return the folder in which today's workflow has made the third release's other results."""
    scratch = Scratch(tmp_path_factory.mktemp("released"), config=config_of(THIRD))
    scratch.run(*(f"results/{name}.nc" for name in EXTENSIONS))
    return scratch.results


@pytest.mark.slow
@pytest.mark.parametrize("name", EXTENSIONS)
def test_the_workflow_still_writes_every_variable_and_attribute(made_again, name):
    now, before = stored(name, made_again), stored(name, RESULTS)
    if name == "cloudy/fits/posterior/weather":
        # The data choose the cloud model's terms, and another prior may drop a faint one.
        dropped = tuple(f"{term}_" for term in set(before.term.values) - set(now.term.values))
        before = before.drop_vars([key for key in before.variables if key.startswith(dropped)])
    assert_holds_all_of(now, before)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cloudy/truth", "hidden/photometry"])
def test_simulations_keep_their_values(made_again, name):
    assert_same_values(stored(name, made_again), stored(name, RESULTS), 1e-9)


def test_a_simulation_with_a_telescope_keeps_its_times_and_its_noiseless_fluxes():
    """That release's noise lacked the overheads and the noise floor, and had too little exozodi."""
    keys, before = config_of(THIRD)["simulations"]["cloudy"], stored("cloudy/light_curve", RESULTS)
    keys["telescope"]["noise_floor"] = 0
    now = exounmix.simulate(**keys, nside=2)[0]
    normals = np.random.RandomState(34).normal(size=now.flux.shape)
    now, before = (
        one.assign(flux=one.flux - normals * one.flux_error).drop_vars("flux_error")
        for one in (now, before)
    )
    assert_same_values(now, before, 1e-9)


@pytest.mark.slow
def test_fractional_keeps_its_values_for_a_stored_light_curve():
    plan = Plan(shipped_settings(config_of(THIRD)), [], True, print)
    names = "cloudy/light_curve", "cloudy/truth"
    made = {f"results/{name}.nc": stored(name, RESULTS) for name in names}
    walk(plan.stages("cloudy").uncertainty("fractional"), made, "")
    # This fit's spectra are linearly dependent, so their volume is only rounding error.
    volumes = ["normalised_volume", "history_normalised_volume"]
    for name in ("cloudy/fractional", "cloudy/fractional_uncertainty"):
        before = stored(name, RESULTS).drop_vars(volumes, errors="ignore")
        assert_same_values(made[f"results/{name}.nc"], before, 1e-6)


@pytest.mark.slow
def test_the_posterior_and_the_spin_search_reach_roughly_the_same_answers(made_again):
    """The telescope's noise and the priors have changed, and chains differ between processors."""
    now, before = (stored("cloudy/posterior", folder) for folder in (made_again, RESULTS))
    assert distance(now.model + now.weather_model, before.model + before.weather_model) < 0.1
    now, before = (stored("hidden/spin", folder) for folder in (made_again, RESULTS))
    assert now.status == before.status == "found"
    for name in ("spin_period_days", "obliquity_deg", "equinox_phase_deg"):
        low, high = before[f"{name}_interval"].values
        assert now[name].item() == pytest.approx(before[name].item(), abs=high - low), name
    now, before = (stored("distances/study", folder) for folder in (made_again, RESULTS))
    xr.testing.assert_equal(now.status, before.status)
    xr.testing.assert_allclose(now.signal_to_noise, before.signal_to_noise, rtol=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "figures"),
    [
        ("posterior", "light_curve maps composite spectra visibility weather draws glint"),
        ("fractional", "light_curve maps composite spectra visibility weather sweep"),
    ],
    ids=["posterior", "fractional"],
)
def test_the_workflow_draws_and_summarises_a_stored_fit(tmp_path, method, figures):
    config = config_of(THIRD)
    config["simulations"]["cloudy"]["method"] = method
    targets = [f"cloudy/figures/{name}.png" for name in figures.split()]
    results = present_stored_results(tmp_path, config, [*targets, "cloudy/summary.md"])
    page = (results / "cloudy/summary.md").read_text()
    assert "simulated" in page
    assert "false-alarm rate" not in page
    assert all(name in page for name in stored(f"cloudy/{method}", RESULTS).component.values)


@pytest.mark.slow
def test_the_workflow_draws_a_stored_spin_and_study(tmp_path):
    paths = listed(THIRD, "paths")
    study = [path[len("results/") :] for path in paths if "distances/figures/" in path]
    assert study
    present_stored_results(tmp_path, config_of(THIRD), ["hidden/figures/spin.png", *study])


def present_stored_results(tmp_path, config, targets):
    """Make figures and summaries from a copy of the stored results, with no other rule allowed."""
    scratch = Scratch(tmp_path, config=config)
    shutil.copytree(RESULTS, scratch.results)
    rules = "collect_figure", "draw_figure", "draw_study", "summarise_entry"
    scratch.run(*(f"results/{target}" for target in targets), "--allowed-rules", *rules)
    assert all((scratch.results / target).stat().st_size for target in targets)
    return scratch.results


@pytest.mark.parametrize("name", ["earth-2019/l1tsv", "cloudy/fractional", "cloudy/posterior"])
def test_python_plots_a_stored_fit(name):
    figure = exounmix.plot(xr.load_dataset(RESULTS / f"{name}.nc"))
    assert len(figure.axes) > 3  # There are three maps, and the spectra.
    plt.close(figure)


@pytest.mark.slow
def test_the_second_releases_results_are_made_again_from_its_stored_ones():
    config = config_of(SECOND)
    plan = Plan(shipped_settings(config), [], True, print)
    names = "light_curve", "truth", "kernel"
    made = {f"results/cloudy/{name}.nc": stored(name, SECOND) for name in names}
    walk(plan.stages("cloudy").uncertainty("fractional"), made, "")
    for name in ("weather", "fractional", "fractional_uncertainty"):
        assert_holds_all_of(made[f"results/cloudy/{name}.nc"], stored(name, SECOND))
    assert (
        distance(made["results/cloudy/fractional.nc"].model, stored("fractional", SECOND).model)
        < 0.01
    )
    made = {f"results/hidden/{n}.nc": stored(n, SECOND) for n in ("photometry", "hidden_truth")}
    with coarsely():
        assert walk(plan.stages("hidden").truth(), made, "").axis_error_deg < 2
    assert_holds_all_of(made["results/hidden/spin.nc"], stored("spin", SECOND))
    assert exounmix.plot(stored("fractional", SECOND)).axes


@pytest.mark.parametrize(("entry", "name"), [("cloudy", "light_curve"), ("hidden", "photometry")])
def test_a_stored_simulation_gives_the_same_light_curve(entry, name):
    keys = config_of(SECOND)["simulations"][entry]
    curve, truth = exounmix.simulate(**keys, nside=2)
    xr.testing.assert_allclose(curve, stored(name, SECOND), rtol=1e-9)
    xr.testing.assert_allclose(
        truth, stored("truth" if entry == "cloudy" else "hidden_truth", SECOND)
    )
    assert json.loads(curve.parameters) == json.loads(stored(name, SECOND).parameters)


def test_functions_kept_for_the_first_release_give_the_same_answers(tmp_path):
    """Only programs written against that release call these functions and scripts."""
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
        script.main(SimpleNamespace(input=[FIRST / f"{given}.nc"], output=[output], params=params))
        expected = (kernel if made == "singular" else stored(given))[made]
        np.testing.assert_allclose(load(output)[made], expected, rtol=1e-6)
