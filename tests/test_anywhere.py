"""The workflow away from its checkout: installed, as a module, and under SLURM."""

import os
import shutil
import site
import sys

import pytest
import xarray as xr
import yaml

from exounmix.store import load
from support import ROOT, TINY, Scratch, run

SHIPPED = ["Snakefile", "environment.yml", "pyproject.toml", "README.md", "LICENSE", ".gitignore"]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    for name in SHIPPED:
        shutil.copy(ROOT / name, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]):
        run([*git, *command])
    return folder


def bare_python(folder):
    """A new environment that borrows this one's dependencies, but not its exounmix."""
    run([sys.executable, "-m", "venv", "--without-pip", folder])
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return folder / "bin/python"


@pytest.mark.parametrize(("route", "figure"), [("wheel", 3), ("git", 1)])
def test_the_installed_command_draws_a_figure_in_any_folder(repository, tmp_path, route, figure):
    python, source = bare_python(tmp_path / "venv"), f"git+file://{repository}"
    if route == "wheel":
        run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository])
        (source,) = tmp_path.glob("*.whl")
    run([python, *PIP[1:], "install", "--ignore-installed", *OFFLINE, source], env=CLEAN)
    folder = Scratch(tmp_path).folder
    (folder / "my.yaml").write_text(yaml.safe_dump(TINY))
    command = [
        python.with_name("exounmix"),
        f"figure_{figure}",
        "--configfile",
        "config/quick.yaml",
        "my.yaml",
    ]
    output = run(command, cwd=folder, env=CLEAN)
    assert (folder / f"results/figures/figure_0{figure}.png").exists()
    assert str(tmp_path / "venv") in output
    where = run([python, "-c", "import exounmix.solvers.trace as t; print(t.__file__)"], env=CLEAN)
    assert where.startswith(str(tmp_path / "venv"))


@pytest.mark.parametrize(
    ("form", "figure"), [("{}/workflow/Snakefile", 1), ("git+file://{}/workflow/Snakefile@main", 3)]
)
def test_the_workflow_is_a_module(repository, tmp_path, form, figure):
    folder = Scratch(tmp_path).folder
    (folder / "Snakefile").write_text(
        f"module planets:\n    snakefile: {form.format(repository)!r}\n    config: {TINY!r}\n"
        "use rule * from planets as planets_*\n"
    )
    command = [bare_python(tmp_path / "venv"), "-m", "snakemake", "-c2", f"planets_figure_{figure}"]
    run(command, cwd=folder, env=CLEAN)
    assert (folder / f"results/figures/figure_0{figure}.png").exists()
    assert "Nothing to be done" in run(command, cwd=folder, env=CLEAN)


def test_slurm_gives_the_local_numbers_and_a_failure_says_why(tmp_path):
    if os.geteuid() or not shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs root and Debian's slurmctld, slurmd, slurm-client and munge")
    (tmp_path / "cluster").mkdir()
    local, cluster = Scratch(tmp_path), Scratch(tmp_path / "cluster")
    (cluster.folder / "bad.csv").write_text("time,450nm\n1,2\n")
    target, options = "results/earth-2019/l1tsv.nc", ["--profile", ROOT / "profiles/slurm"]
    options += ["--slurm-init-seconds-before-status-checks", 2, "--retries", 0]
    options += ["--seconds-between-status-checks", 2, "--latency-wait", 2]
    config = {"observations": {"bad": {"light_curve": "bad.csv"}}}
    command = cluster.command(target, "results/bad/light_curve.nc", *options, config=config)
    output = run([ROOT / "scripts/local-slurm", *command], fails=True)
    assert output.count("has been submitted with SLURM jobid") == 4
    assert (
        "bad.csv: has 1 rows" in (cluster.results / "logs/bad/ingest_observation.log").read_text()
    )
    local.run(target)
    xr.testing.assert_equal(load(cluster.folder / target), load(local.folder / target))
