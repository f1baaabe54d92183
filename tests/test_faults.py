"""Kills, stale checkpoints and full disks."""

import os
import resource
import signal
import subprocess
import time

import netCDF4
import pytest
import xarray as xr

from exounmix.errors import InputError
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.kuwata2022.l1tsv import L1TSV
from exounmix.kuwata2022.tikhonov import Tikhonov
from exounmix.kuwata2022.trace import Trace
from exounmix.plan.settings import merged
from exounmix.solvers.descent import solve
from exounmix.solvers.fractional import Fractional
from exounmix.store import load, save
from support import TINY, Scratch, planned, refitted

METHODS = {
    "l1tsv": lambda problem: L1TSV(problem, lambda_x=1, iterations=50, steps=20),
    "trace": lambda problem: Trace(problem, 0.1, 1, 50, 20),
    "tikhonov": lambda problem: Tikhonov(problem, 0.003, 1),
    "fractional": lambda problem: Fractional(
        problem, 3, iterations=4, tolerance=1e-14, rank_tolerance=0.02
    ),
}


@pytest.mark.parametrize("name", METHODS)
def test_a_fit_stopped_at_every_checkpoint_ends_as_an_unbroken_one(planet, tmp_path, name):
    unbroken, stops = solve(METHODS[name](planet.problem()), planet.start), 0
    while True:
        checkpoints = Checkpoints(tmp_path / "fit.nc", "same", seconds=0)
        fit, steps = checkpoints.run("fit", METHODS[name](planet.problem()), lambda: planet.start)
        if fit.status != "running":
            break
        next(steps)
        next(steps, None)  # a step is saved when the next is asked for
        stops += 1
    assert stops > 2
    assert fit.history == unbroken.history
    assert all(
        (found == same).all() for found, same in zip(fit.current, unbroken.current, strict=True)
    )


def test_a_checkpoint_of_other_settings_or_a_damaged_one_is_not_used(planet, tmp_path):
    def iteration_resumed(identity):
        checkpoints = Checkpoints(tmp_path / "fit.nc", identity, seconds=0)
        fit, steps = checkpoints.run(
            "fit", METHODS["l1tsv"](planet.problem()), lambda: planet.start
        )
        first = fit.iteration
        list(steps)
        return first

    assert [iteration_resumed(identity) for identity in "aab"] == [0, 50, 0]
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:300])
    assert iteration_resumed("b") == 0


@pytest.mark.slow
def test_a_killed_workflow_resumes_to_the_same_result(tmp_path):
    scratch, target = Scratch(tmp_path), "results/earth-2019/l1tsv.nc"
    config = {"checkpoint_seconds": 0.1, "cloudless": {"l1tsv": {"iterations": 400, "steps": 200}}}
    fits = scratch.results / "earth-2019/fits/l1tsv"
    scratch.run("results/earth-2019/kernel.nc", config=config)
    command = scratch.command(target, config=config)
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        while not list(fits.glob(".*.checkpoint")) and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    assert not list(fits.glob("*.nc"))
    scratch.run("--unlock", config=config)
    scratch.run(target, config=config)
    method = planned(merged(TINY, config), "earth-2019", "l1tsv")
    xr.testing.assert_equal(load(scratch.folder / target), refitted(fits.parents[1], method))
    (log,) = scratch.results.glob("logs/earth-2019/l1tsv/l1_*.log")
    assert "resuming from iteration" in log.read_text()
    assert [path.suffix for path in fits.iterdir()] == [".nc"]


@pytest.mark.slow
def test_a_write_that_runs_out_of_room_leaves_no_file(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))

    scratch, folder = Scratch(tmp_path, config=TINY | {"nside": 16}), "results/earth-2019"
    scratch.run(f"{folder}/light_curve.nc")
    output = scratch.run(f"{folder}/kernel.nc", fails=True, warm=False, preexec_fn=little_room)
    assert "kernel.nc: could not be written" in output
    assert {path.name for path in scratch.results.glob("earth-2019/*")} == {
        "light_curve.nc",
        "truth.nc",
    }


def test_a_result_can_be_appended_to_and_its_coordinates_have_no_fill(tmp_path):
    save(xr.Dataset({"flux": ("time", [1.0, 2])}, {"time": [0.0, 1]}), tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc", "a") as file:
        file.remark = "mine"
        assert "_FillValue" not in file["time"].ncattrs()
    assert load(tmp_path / "a.nc").remark == "mine"


def test_a_result_of_a_later_format_is_refused(tmp_path):
    xr.Dataset(attrs={"format_version": 2}).to_netcdf(tmp_path / "fit.nc")
    with pytest.raises(InputError, match=r"fit\.nc: has format version 2"):
        load(tmp_path / "fit.nc")
