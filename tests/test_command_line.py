"""Slips on the command line, killed jobs, and inputs that change behind their timestamps."""

import os
import shutil

import pytest

from exounmix.cli import joined
from exounmix.errors import InputError
from exounmix.plan.contents import contents
from support import ROOT, SMALL_STUDY, Scratch, run
from test_climate import M


def test_repeated_options_are_joined_and_dotted_keys_are_nested(tmp_path):
    a, b = (str(shutil.copy(ROOT / "config/quick.yaml", tmp_path / name)) for name in "ab")
    words = ["t", "--configfile", a, "-C", "download=false", "-n", f"--configfiles={b}"]
    found = joined([*words, "--config", "x.y.z=[1, 2]", "--", "u"])
    settings = "download=false", 'x={"y": {"z": [1, 2]}}'
    assert found == ["t", "-n", "--configfile", a, b, "--config", *settings, "--", "u"]


@pytest.mark.parametrize(
    ("words", "content", "message"),
    [
        (["--configfile", "a.yaml", "figure_2"], "{}", "figure_2: there is no such config file"),
        (["--config", "nside=8", "figure_2"], "{}", "figure_2: is not of the form key=value"),
        (["--configfile", "a.yaml"], "a: 1\nb: [2\nc: 3", "a.yaml: line 3 is not valid YAML"),
        (["--configfile", "a.yaml"], "time,flux\n1,2", "a.yaml: is not a mapping"),
    ],
)
def test_a_slip_gets_one_line(tmp_path, monkeypatch, words, content, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.yaml").write_text(content)
    with pytest.raises(InputError, match=f"^(--config )?{message}[^\n]*$"):
        joined(words)


@pytest.mark.slow
def test_snakemake_itself_refuses_a_repeat_and_a_report_of_figures_that_are_not_made(tmp_path):
    scratch = Scratch(tmp_path)
    twice = scratch.run("-n", "--config", "download=false", "--config", "nside=8", fails=True)
    assert "--config is given twice" in twice
    report = scratch.run("--report", "r.html", fails=True)
    assert "Name the target before --report" in report
    assert "Traceback" not in twice + report


@pytest.mark.slow
def test_a_killed_job_says_that_it_was_killed(tmp_path):
    """A limit on each process's processor time stands for a cluster's."""
    config = {"simulations": {"b": {"true_nside": 64, "times": 30_000, "land_cover": "random"}}}
    scratch, target = Scratch(tmp_path), "results/b/light_curve.nc"
    command = scratch.command(target, "--logger=exounmix", config=config)
    output = run(["bash", "-c", 'ulimit -t 12; exec "$@"', "bash", *command], fails=True)
    assert "Rule simulate_light_curve was killed" in output
    assert "it was killed" in (scratch.results / "logs/b/simulate_light_curve.log").read_text()


@pytest.mark.slow
def test_a_changed_file_reruns_its_jobs_whatever_its_timestamp(tmp_path):
    scratch, cloudy = Scratch(tmp_path), {"clouds": {"file": "sky.nc"}, "true_nside": 8}
    study = SMALL_STUDY | {"simulation": SMALL_STUDY["simulation"] | cloudy}
    study["vary"] = {"star.distance_pc": [60]}
    config = {"studies": {"s": study}, "simulations": {"b": cloudy | {"times": 12}}}
    targets, sky = ("results/s/study.nc", "results/b/light_curve.nc"), scratch.folder / "sky.nc"
    M.to_netcdf(sky)
    scratch.run(*targets, config=config)
    before = sky.stat()
    assert "0 are still to run" in scratch.run("-n", *targets, config=config)
    (M / 2).assign_coords(M.coords).to_netcdf(sky)
    os.utime(sky, ns=(before.st_atime_ns, before.st_mtime_ns))
    output = scratch.run("-n", *targets, config=config)
    assert "1 are still to run" in output
    assert all(f"rule {name}:" in output for name in ("observe_planet", "simulate_light_curve"))


def test_a_large_files_checksum_is_kept_only_until_it_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("exounmix.plan.contents.LARGE_BYTES", 0)
    found = []
    for text in "aab":
        (tmp_path / "new").write_text(text)
        os.utime(tmp_path / "new", (0, 0))
        (tmp_path / "new").replace(tmp_path / f"file {len(found)}")
        found += contents([f"file {len(found)}"])
    assert found[0] == found[1] != found[2] == contents([["file 2"]])[0]
    assert len(list(tmp_path.glob(".snakemake/*/*"))) == 3


@pytest.mark.slow
def test_the_slurm_profile_does_not_hang_without_sacct(tmp_path):
    """These stand-ins refuse the job, so the run must end with their message."""
    (tools := tmp_path / "bin").mkdir()
    for name in ("sbatch", "squeue", "sinfo", "scontrol", "scancel"):
        (tools / name).write_text(
            "#!/bin/sh\n" + "echo no queue >&2; exit 1\n" * (name == "sbatch")
        )
        (tools / name).chmod(0o755)
    for name in ("sh", "bash", "timeout", "grep", "awk", "tail", "which"):
        (tools / name).symlink_to(shutil.which(name))
    options = "--profile", ROOT / "profiles/slurm", "--retries", 0
    command = Scratch(tmp_path).command("results/earth-2019/light_curve.nc", *options)
    output = run(["timeout", "90", *command], fails=True, env=os.environ | {"PATH": str(tools)})
    assert "no queue" in output
