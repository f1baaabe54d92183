"""The workflow away from its checkout: installed, as a module, and under SLURM."""

import os
import shutil
import sys
from zipfile import ZipFile

import numpy as np
import pytest
import xarray as xr
import yaml

from exounmix.plan.settings import merged
from exounmix.store import load
from pythons import CLEAN, plain_python, warm_python
from support import (
    ONE_FIT,
    ORBIT,
    ROOT,
    SMALL_STUDY,
    TINY,
    WITH_PACKAGE,
    Scratch,
    copy_of,
    planet_table,
    planned,
    refitted,
    run,
)

SHIPPED = ["pyproject.toml", "README.md", "LICENSE", ".gitignore"]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]
ONE_JOB = "results/inputs/modis-2019.nc"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = copy_of(tmp_path_factory.mktemp("repository"), *SHIPPED)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]):
        run([*git, *command])
    return folder


@pytest.mark.slow
def test_the_installed_command_runs_in_any_folder(repository, tmp_path):
    python, wheels = plain_python(tmp_path / "a venv"), []
    for route, source in {"folder": repository, "git": f"git+file://{repository}"}.items():
        run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path / route, source])
        wheels += (tmp_path / route).glob("*.whl")
    tracked = run(["git", "-C", repository, "ls-files", "workflow", "config", "profiles"]).split()
    for wheel in wheels:
        with ZipFile(wheel) as files:
            assert {f"exounmix_workflow/{name}" for name in tracked} <= set(files.namelist())
    run([*PIP, "--python", python, "install", "--no-compile", *OFFLINE, wheels[-1]], env=CLEAN)
    folder = Scratch(tmp_path).folder
    (folder / "my.yaml").write_text(yaml.safe_dump(TINY))
    command = [python.with_name("exounmix"), ONE_JOB, "--configfile", "config/quick.yaml"]
    assert "Results, in" in run([*command, "my.yaml"], cwd=folder, env=CLEAN)
    assert (folder / ONE_JOB).exists()
    assert str(tmp_path / "a venv") in next(folder.glob(".snakemake/log/*")).read_text()
    where = run([python, "-c", "import exounmix.cli as c; print(c.workflow_root())"], env=CLEAN)
    assert where.startswith(str(tmp_path / "a venv"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "target", "made"),
    [
        ("{}/workflow/Snakefile", ONE_JOB, ONE_JOB),
        (
            "git+file://{}/workflow/Snakefile@main",
            "planets_figure_3",
            "results/figures/figure_03.png",
        ),
    ],
)
def test_the_workflow_is_a_module(repository, tmp_path, form, target, made):
    folder = Scratch(tmp_path).folder
    (folder / "Snakefile").write_text(
        f"module planets:\n    snakefile: {form.format(repository)!r}\n    config: {TINY!r}\n"
        "use rule * from planets as planets_*\n"
    )
    command = ["-m", "snakemake", "-c2", target]
    run([warm_python(), *command], cwd=folder, env=CLEAN)
    assert (folder / made).exists()
    again = run([plain_python(tmp_path / "venv"), *command], cwd=folder, env=CLEAN)
    assert "Nothing to be done" in again


def test_a_module_with_a_prefix_shares_its_parents_config(tmp_path):
    folder = Scratch(tmp_path).folder
    planet_table(np.arange(20.0)).to_csv(folder / "b.csv", index=False)
    entry = {"light_curve": "b.csv", "orbit": ORBIT, "nside": 2}
    config = {"samples": ["x"], "download": False, "observations": {"b": entry}}
    (folder / "my.yaml").write_text(yaml.safe_dump(config))
    (folder / "Snakefile").write_text(
        "configfile: 'my.yaml'\n"
        f"module planets:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n"
        "    config: config\n    prefix: 'maps'\nuse rule * from planets as planets_*\n"
        f"assert set(config) == {set(config)}\n"
        # As with --sdm conda, Snakemake's own process has none of the jobs' libraries.
        "import sys\nsys.modules.update(netCDF4=None, xarray=None, numba=None, astropy=None)\n"
    )
    command = [warm_python(), "-m", "snakemake", "-c2", "maps/results/b/kernel.nc"]
    run(command, cwd=folder, env=CLEAN)
    assert load(folder / "maps/results/b/kernel.nc").sizes["time"] == 20
    assert not (folder / "results").exists()


def test_the_scheduler_wakes_once_however_many_jobs_have_ended(tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"include: {str(ROOT / 'workflow/rules/workarounds.smk')!r}\n"
        "import inspect, unittest.mock as mock\n"
        "assert '._schedule_reevalutation(' in inspect.getsource(JobScheduler.schedule)\n"
        "scheduler = mock.Mock(['_open_jobs'])\n"
        "with mock.patch('threading.Timer') as timer, mock.patch('time.monotonic') as now:\n"
        "    for now.return_value in (0, 1, 2, 9, 10, 11):\n"
        "        JobScheduler._schedule_reevalutation(scheduler, 10)\n"
        "print('timers:', timer.call_count)\n"
    )
    assert "timers: 2" in run([warm_python(), "-m", "snakemake", "-n"], cwd=tmp_path, env=CLEAN)


@pytest.mark.slow
def test_slurm_gives_the_local_numbers_and_a_failure_says_why(tmp_path):
    if os.geteuid() or not shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs root and Debian's slurmctld, slurmd, slurm-client and munge")
    cluster = Scratch(tmp_path)
    (cluster.folder / "bad.csv").write_text("time,450nm\n1,2\n")
    target, options = "results/earth-2019/l1tsv.nc", ["--profile", ROOT / "profiles/slurm"]
    options += ["--slurm-init-seconds-before-status-checks", 2, "--retries", 0]
    options += ["--seconds-between-status-checks", 2, "--latency-wait", 2]
    study = merged(SMALL_STUDY, {"simulation": {"method": "fractional", "fractional": ONE_FIT}})
    config = {"observations": {"bad": {"light_curve": "bad.csv"}}, "studies": {"b": study}}
    cluster.run("results/earth-2019/kernel.nc", "results/inputs/library.nc", config=config)
    targets = target, "results/bad/light_curve.nc", "results/b/study.nc"
    _, *command = cluster.command(*targets, *options, "--logger=exounmix", config=config, cores=1)
    # The cluster's network is private, so it needs a warm Python of its own.
    inside = [ROOT / "scripts/local-slurm", sys.executable, ROOT / "tests/pythons.py"]
    output = run([*inside, *command], fails=True, env=WITH_PACKAGE)
    log = max(cluster.folder.glob(".snakemake/log/*"))
    submitted = log.read_text().count("has been submitted with SLURM jobid")
    assert submitted == 4, output  # The study's planets are one, and its forecasts another.
    assert load(cluster.results / "b/study.nc").skill.count() == 1
    assert "Error: bad.csv: needs one geometry" in output
    local = refitted(cluster.results / "earth-2019", planned(TINY, "earth-2019", "l1tsv"))
    xr.testing.assert_equal(load(cluster.folder / target), local)


@pytest.mark.slow
def test_the_finished_planets_of_a_slurm_group_survive_one_that_is_killed(tmp_path):
    if os.geteuid() or not shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs root and Debian's slurmctld, slurmd, slurm-client and munge")
    cluster, fitting = Scratch(tmp_path), {"method": "fractional", "fractional": ONE_FIT}
    study = merged(SMALL_STUDY, {"simulation": fitting, "vary": {"star.distance_pc": [60, 70, 7]}})
    config = {"studies": {"b": study}}
    options = ["--profile", ROOT / "profiles/slurm", "--retries", 0, "--latency-wait", 2]
    options += ["--slurm-init-seconds-before-status-checks", 2]
    options += ["--seconds-between-status-checks", 2]
    _, *command = cluster.command("results/b/study.nc", *options, config=config, cores=1)
    # The cluster has its own process namespace, in which this kills the third planet to start.
    # Snakemake gives each job's script a name of its own.
    (killer := tmp_path / "killer.sh").write_text(
        """(
          until [ "$(sort -u started | wc -l)" = 3 ]; do
            sleep 0.05
            grep -aho '[^/]*observe_planet[.]py' /proc/[0-9]*/cmdline >> started
          done
          kill -9 $(grep -l 'observe_planet[.]py' /proc/[0-9]*/cmdline | cut -d/ -f3)
        ) >/dev/null 2>&1 &
        exec "$@"
        """
    )
    cluster.run("results/b/summary.md", "--until", "forecast_planets", config=config)
    inside = [ROOT / "scripts/local-slurm", "bash", killer, sys.executable]
    run([*inside, *command], fails=True, env=WITH_PACKAGE, cwd=cluster.folder)
    finished = {path: load(path) for path in cluster.results.glob("b/runs/*.nc")}
    spares = {path: path.stat().st_mtime_ns for path in cluster.results.glob("b/runs/.spares/*")}
    assert len(finished) == len(spares) == 2
    cluster.run("results/b/summary.md", "--until", "observe_planet", config=config)
    assert spares == {path: path.stat().st_mtime_ns for path in spares}
    cluster.run("results/b/study.nc", config=config)
    assert load(cluster.results / "b/study.nc").skill.count() == 1
    assert not (cluster.results / "b/runs/.spares").exists()


def test_functions_compile_where_no_folder_can_be_written(tmp_path):
    """A file stands in the way of each, as permissions do not bind root."""
    for name in ("home", "__pycache__"):
        (tmp_path / name).touch()
    (tmp_path / "own.py").write_text(
        "from exounmix.solvers.compiled import compiled\nprint(compiled(lambda x: 2 * x)(21))"
    )
    paths = {
        "NUMBA_CACHE_DIR": str(tmp_path / "home"),
        "PYTHONPATH": str(ROOT / "workflow/scripts"),
    }
    assert run([sys.executable, tmp_path / "own.py"], env=CLEAN | paths) == "42\n"
