"""The whole workflow on the bundled inputs, and what reruns after each kind of change."""

import base64
import json
import re
import shutil

import numpy as np
import pytest
import xarray as xr
import yaml

from exounmix.claims.cloudless import cloudless_claims
from exounmix.claims.dscovr import epic_claims
from exounmix.errors import InputError
from exounmix.plan.context import Plan
from exounmix.plan.inputs import FILES
from exounmix.plan.paper_settings import reproduction_settings
from exounmix.plan.settings import shipped_settings
from exounmix.robustness import cases
from exounmix.store import load
from support import REAL_PROCESS, ROOT, WITH_PACKAGE, Scratch, copy_of

DRAWN = {"draw_figure", "all"}
EXTENSIONS = ("extensions", "gp", "sampling", "spin")


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """A finished run of a copy of the workflow, whose code the tests may edit."""
    parent = tmp_path_factory.mktemp("workflow")
    scratch = Scratch(parent, copy_of(parent / "copy"))
    scratch.planned = scratch.plan()
    scratch.output = scratch.run(config={"inputs": "auto"})
    return scratch


@pytest.mark.slow
def test_every_figure_is_made_and_marked_as_simulated(done):
    for number in range(1, 11):
        stem = done.results / f"figures/figure_{number:02}"
        assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        data = load(stem.with_suffix(".nc"))
        assert data.simulated
        assert "Simulated" in data.origin
        assert "bundled" in data.origin


@pytest.mark.slow
def test_the_inputs_are_named_at_the_start_and_at_the_end(done):
    before, after = done.output.split("Job stats:")[0], done.output.rpartition("(100%) done")[2]
    assert "SIMULATED, not real" in before
    assert "SIMULATED, not real" in after


@pytest.mark.slow
def test_the_dry_run_showed_the_whole_plan_and_a_second_run_does_nothing(done):
    assert done.output.count("Finished jobid") == sum(done.planned.values())
    assert done.plan(**REAL_PROCESS) == {}


@pytest.mark.slow
def test_a_simulation_settles_no_claim_about_dscovr(done):
    cloudless, epic = (done.results / "summary.md").read_text().split("## DSCOVR")
    assert "NOT reproduced" in cloudless  # twenty iterations are far too few
    assert "reproduced" not in epic
    data = [load(done.results / f"figures/figure_0{number}.nc") for number in (5, 6, 7, 8)]
    assert len(epic_claims(*data)) == epic.count("not tested")


@pytest.mark.slow
def test_no_claim_that_rests_on_a_failed_fit_is_counted(done):
    maps, *epic = (load(done.results / f"figures/figure_0{n}.nc") for n in (4, 5, 6, 7, 8))
    sweeps, history, sparse, tikhonov = (d.assign_attrs(status="completed") for d in epic)
    # The oxygen bands are tested on real data only, so the fit is relabelled as real.
    sparse = sparse.assign_attrs(simulated=0)
    sweeps["status"] = sweeps.status.copy(data=["completed"] * sweeps.sizes["point"])

    def tested(claims):
        return {claim.text for claim in claims if claim.holds is not None}

    sound = tested(epic_claims(sweeps, history, sparse, tikhonov))
    left = tested(epic_claims(sweeps, history, sparse, tikhonov.assign_attrs(status="singular")))
    assert ["Tikhonov" in text for text in sound - left] == [True, True]
    assert not tested(
        epic_claims(sweeps, history, sparse.assign_attrs(status="singular"), tikhonov)
    )
    for failed, count in (("none", 8), ("trace", 3), ("tikhonov", 2), ("l1tsv", 0)):
        status = xr.where(maps.method == failed, "collapsed", "completed")
        assert len(tested(cloudless_claims(maps.assign(status=status)))) == count


@pytest.mark.slow
def test_the_summary_names_the_settings_that_are_not_the_papers(done):
    page = (done.results / "summary.md").read_text()
    assert "settings that are NOT the paper's" in page.split("\n\n")[1]
    assert re.search(r"cloudless.l1tsv.iterations +\| 20 +\| 1000 ", page)
    assert re.search(r"inputs +\| bundled +\| published ", page)
    assert "cloudless.noise" not in page


@pytest.mark.slow
def test_the_summary_reports_every_start(done):
    table = (done.results / "summary.md").read_text().partition("## Every start of ℓ1+TSV")[2]
    for seed in (34, 1):
        name = "chosen" if seed == 34 else f"l1_0.01_tsv_0.01_x_auto_k_4_start_{seed}"
        fit = load(done.results / f"dscovr-sim/fits/l1tsv/{name}.nc")
        assert re.search(rf"\| {seed} +\| \w+ +\| {fit.mean_residual:.4f} ", table)


def test_the_default_settings_are_the_recorded_ones_of_the_paper():
    def settings(**changes):
        plan = Plan(shipped_settings(changes), [], True, print)
        plan.inputs.decided = {"cloudless": "published", "epic": "published"}
        return reproduction_settings(plan)

    text = (ROOT / "workflow/resources/paper_settings.yaml").read_text()
    assert settings() == yaml.load(text, yaml.BaseLoader)
    # Both experiments override the first key, and the paper does not use the second method.
    assert settings(methods={"l1tsv": {"lambda_x": 5}, "fractional": {"folds": 2}}) == settings()
    assert settings(methods={"trace": {"steps": 5}})["cloudless.trace.steps"] == "5"


@pytest.mark.slow
def test_a_fit_stores_and_logs_its_history(done):
    fit = load(done.results / "earth-2019/l1tsv.nc")
    terms = sum(fit[f"history_{name}_term"] for name in ("data", "l1", "tsv", "volume"))
    np.testing.assert_allclose(terms, fit.history_objective)
    for name in ("mrsa", "cpr", "mean_residual", "normalised_volume"):
        assert fit[name].item() == pytest.approx(fit[f"history_{name}"].item(-1), rel=1e-4)
    assert set(fit.component.values) == {"ocean", "soil", "vegetation"}
    assert fit.wavelength.units == "um"
    log = next(done.results.glob("logs/earth-2019/l1tsv/l1_*.log")).read_text()
    assert "iteration 20  objective" in log


def test_one_figure_needs_only_its_own_jobs(tmp_path):
    jobs = Scratch(tmp_path).plan("figure_7")
    assert (jobs["fit_point"], jobs["draw_figure"], jobs["factor_kernel"]) == (3, 1, 1)
    assert "simulate_light_curve" not in jobs


@pytest.mark.slow
def test_a_changed_or_added_lambda_is_one_new_fit(done):
    changes = {"l1tsv": {"sweep": {"lambda_x": [0.002]}}, "trace": {"lambda_a": 0.2}}
    changes["tikhonov"] = {"sweep": {"lambda_x": [0.1]}}
    assert done.plan(config={"cloudless": changes})["fit_point"] == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "fits"),
    [("kuwata2022/trace", 1), ("solvers/simd", 8), ("plots/globe", 0), ("plots/history", 0)],
)
def test_an_edited_module_reruns_what_uses_it(done, module, fits):
    path = done.root / f"workflow/scripts/exounmix/{module}.py"
    original = path.read_text()
    path.write_text(original + "# edited\n")
    jobs = done.plan()
    path.write_text(original)
    assert jobs.get("fit_point", 0) == fits
    assert jobs["draw_figure"] > 0
    assert fits or set(jobs) == DRAWN


@pytest.mark.slow
def test_editing_the_extensions_reruns_none_of_the_papers_jobs(done):
    package = done.root / "workflow/scripts/exounmix"
    parts = [list(package.rglob(f"{part}/*.py")) for part in EXTENSIONS]
    assert all(parts)
    paths = [path for part in parts for path in part]
    originals = {path: path.read_text() for path in paths}
    for path, original in originals.items():
        path.write_text(original + "# edited\n")
    jobs = done.plan()
    for path, original in originals.items():
        path.write_text(original)
    assert jobs == {}


@pytest.mark.slow
def test_the_papers_jobs_hash_and_import_nothing_of_the_extensions(tmp_path):
    """A job's hash covers all that its script and its named modules import, however indirectly."""
    scratch = Scratch(tmp_path, copy_of(tmp_path / "copy"))
    with (scratch.root / "workflow/rules/hashes.smk").open("a") as rules:
        rules.write("\n\ndef code_hash(*modules):\n    return ' '.join(sources_of(*modules))\n")
    with (scratch.root / "Snakefile").open("a") as snakefile:
        snakefile.write(
            "\n\nimport atexit\n"
            "atexit.register(lambda: [print('JOB', job.name, Path(job.rule.snakefile).parent.name,"
            " job.params.get('code', '')) for job in workflow.dag.jobs if job.output])\n"
        )
    seen = set()
    for config in ({}, {"inputs": "published"}):
        # With the sources in place, a dry run on the published inputs needs no download.
        (scratch.results / "sources").mkdir(parents=True, exist_ok=True)
        for file in FILES.values():
            (scratch.results / "sources" / file).touch()
        output = scratch.run("--dry-run", "all", "random_starts", config=config, warm=False)
        for rule, folder, modules in re.findall(r"JOB (\w+) (\w+) (.*)", output):
            assert folder == "paper", rule
            assert not re.findall(rf"exounmix\.(?:{'|'.join(EXTENSIONS)})\.\w+", modules), rule
            seen |= {rule, *modules.split()}
    assert {"ingest_epic", "draw_figure", "exounmix.kuwata2022.map_step"} <= seen


@pytest.mark.slow
def test_a_colour_redraws_and_a_patience_setting_does_nothing(done):
    assert set(done.plan(config={"colours": {"ocean": "#000080"}})) == DRAWN
    assert done.plan(config={"checkpoint_seconds": 5, "download_attempts": 9, "mirror": "x"}) == {}


@pytest.mark.slow
def test_a_style_file_redraws_and_a_missing_one_is_named(done):
    (done.folder / "journal.mplstyle").write_text("font.size: 7\n")
    assert set(done.plan(config={"figure_style": "journal.mplstyle"})) == DRAWN
    output = done.run("--dry-run", config={"figure_style": "absent.mplstyle"}, fails=True)
    assert "Error: figure_style: there is no file" in output


@pytest.mark.slow
def test_the_report_has_every_figure_with_its_caption_and_the_claims(done):
    done.run("--report", done.folder / "report.html")
    page = (done.folder / "report.html").read_text()
    assert page.count("data:image/png") >= 11
    assert "mean residual by iteration" in page
    assert base64.b64encode((done.results / "summary.html").read_bytes()).decode() in page


@pytest.mark.slow
def test_one_core_gives_the_same_arrays_as_two(done):
    names = ["results/earth-2019/kernel.nc"]
    names.append(min(done.results.glob("earth-2019/fits/l1tsv/l1_*.nc")).relative_to(done.folder))
    before = [load(done.folder / name) for name in names]
    (done.folder / names[0]).unlink()
    # The first run's jobs had one thread, whatever Snakemake gave them.
    assert "rule fit_point" in done.run(*names, cores=2, **REAL_PROCESS)
    for name, expected in zip(names, before, strict=True):
        xr.testing.assert_equal(load(done.folder / name), expected)


@pytest.mark.slow
def test_a_longer_sweep_does_not_recompute_fits_that_hang_on_the_same_choice(done):
    longer = {"epic": {"l1tsv": {"sweep": {"lambda_x": [1, 10, 1e60]}}}}
    output = done.run(
        "results/dscovr-sim/l1tsv.nc", "--logger=exounmix", config=longer, env=WITH_PACKAGE
    )
    failed = load(done.results / "dscovr-sim/fits/l1tsv/l1_0.01_tsv_0.01_x_1e60_k_4_start_34.nc")
    assert failed.status in ("collapsed", "singular")
    assert failed.status not in output
    assert "1 of 4 trial fits failed" in output
    assert not any(values.isnull().any() for values in failed.values())
    (log,) = done.results.glob("logs/dscovr-sim/l1tsv/*x_auto*.log")
    assert "resuming from iteration 20" in log.read_text()


@pytest.mark.slow
def test_one_module_and_one_entry_add_a_regulariser(done):
    module = done.root / "workflow/scripts/exounmix/methods/toy.py"
    shutil.copy(ROOT / "tests/toy_method.py", module)
    toy = {"lambda_toy": "auto", "lambda_x": 1, "sweep": {"lambda_toy": [0.1, 1e5]}}
    toy |= {"scale_to_data": True, "start": "colours", "starts": [32], "stop": "last"}
    toy |= {"iterations": 10, "steps": 1, "rank_tolerance": 1e-3}
    config = {"methods": {"toy": toy}, "simulations": {"b": {"method": "toy"}}}
    done.run("results/b/figures/sweep.png", "results/b/figures/maps.png", config=config)
    module.unlink()
    fit, sweep = load(done.results / "b/toy.nc"), load(done.results / "b/figures/sweep.nc")
    assert (done.results / "b/fits/toy/toy_0.1_x_1_k_3_start_32.nc").exists()
    assert sweep.adopted.values.tolist() == [1, 0]
    assert fit.mean_residual < 0.02
    assert json.loads(fit.lambdas_as_solved)["lambda_toy"] == pytest.approx(0.1 * 3072 / 192)


def test_robustness_plans_every_kind_of_planet(tmp_path):
    counts = {"cases": 1, "varied_cases": 2, "cloudy_cases": 1}
    jobs = Scratch(tmp_path).plan("robustness", config={"robustness": counts})
    assert (jobs["simulate_light_curve"], jobs["combine_replicates"]) == (1 + 2 + 2, 4)
    assert jobs["select_fit"] == 4 + 2 + 3 + 2  # and two methods on DSCOVR


def test_the_robustness_cases_are_planned_only_when_asked_for(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(cases, "case_datasets")
        plan = Plan(shipped_settings({"inputs": "bundled"}), [], True, print)
        patterns = {hidden: plan.names("simulation", seeks_spin=hidden) for hidden in (False, True)}
        assert plan.figure_inputs("figures/figure_04")
    names = plan.cases(*{dataset.series for dataset in plan.datasets.values()} - {""})
    assert len(names) == 100
    for name in names:
        matching = [hidden for hidden, pattern in patterns.items() if re.fullmatch(pattern, name)]
        assert matching == [plan.datasets[name].seeks_spin]
    with pytest.raises(InputError, match="There is no case-13"):
        plan.stages("case-13")


@pytest.mark.slow
def test_random_starts_reuse_the_papers_fits_and_report_every_seed(done):
    config = {"random_starts": [1, 34]}
    assert done.plan("random_starts", config=config)["fit_point"] == 3
    done.run("random_starts", config=config)
    data, maps = (load(done.results / f"figures/{n}.nc") for n in ("random_starts", "figure_04"))
    assert data.start.values.tolist() == [34, 1]
    np.testing.assert_array_equal(data.abundance.sel(start=34), maps.abundance)
    assert (data.mrsa.sel(start=1) != maps.mrsa).any()
    other = data.sel({"start": 1, "method": "l1tsv"})
    assert f"{other.mrsa:.4f} / {other.cpr:.3f}" in (done.results / "random_starts.md").read_text()


@pytest.mark.slow
def test_switching_inputs_leaves_no_figure_of_the_others(done, shared):
    done.run("figure_1", config={"inputs": "published", "mirror": str(shared / "data")})
    left = {path.stem for path in done.results.glob("figures/*")}
    assert left == {f"figure_0{number}" for number in (1, 5, 6, 7, 8)}
    assert not (done.results / "summary.md").exists()
    assert load(done.results / "figures/figure_01.nc").dataset == "earth-2008"
    assert done.plan("figure_1")["draw_figure"] == 1
