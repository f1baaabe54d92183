"""A user's observations and simulations, from the config entry to the map."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import healpy as hp
import numpy as np
import pytest

import oracle
from exounmix.collect.robustness import collect
from exounmix.evaluate.robustness import robustness_table
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import fit_point
from exounmix.plots.robustness import draw
from exounmix.store import load
from support import ROOT, SPECTRA, Scratch, continents, distance, run

ORBIT = {
    "inclination_deg": 30,
    "obliquity_deg": 70,
    "equinox_phase_deg": 200,
    "orbital_period_days": 120,
    "spin_period_days": 1.37,
}
FEW = {
    "sweep": {"lambda_tsv": [], "purity": [], "components": []},
    "lambda_tsv": 0.1,
    "folds": 2,
    "replicates": 3,
}
NAME, UNIT = "Kepler 22 b", 1e-10


def write_planet(path, unit):
    """The light curve of the test continents, by the oracle's geometry, with a few gaps."""
    random, days = np.random.default_rng(3), np.linspace(0, 120, 300)
    flux = oracle.kernel(16, days, *ORBIT.values()) @ continents(16).T @ SPECTRA
    flux += 0.01 * flux.mean() * random.normal(size=flux.shape)
    flux[random.random(flux.shape) < 0.02] = np.nan
    header = "time,400nm,500nm,600nm,700nm,800nm,900nm"
    np.savetxt(
        path, np.column_stack([days, unit * flux]), delimiter=",", header=header, comments=""
    )


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    entry = {
        "light_curve": "run (raw; *) $HOME's.csv",
        "orbit": ORBIT,
        "nside": 8,
        "flux_of_white_disc": UNIT * 3072 / 4,
        "fractional": FEW,
        "l1tsv": {"iterations": 300, "starts": [32]},
    }
    config = {"download": False, "observations": {NAME: entry}}
    scratch = Scratch(tmp_path_factory.mktemp("own"), config=config)
    write_planet(scratch.folder / entry["light_curve"], UNIT)
    scratch.run(f"results/{NAME}/fractional.nc", f"results/{NAME}/l1tsv.nc")
    return scratch


@pytest.mark.parametrize("method", ["fractional", "l1tsv"])
def test_the_continents_come_out_in_the_right_places(observed, method):
    fit, truth = load(observed.results / NAME / f"{method}.nc"), continents(8)
    likeness = np.corrcoef(SPECTRA, fit.spectrum)[:3, 3:]
    assert likeness.max(axis=1).min() > 0.95
    for true_map, k in zip(truth, likeness.argmax(axis=1), strict=True):
        assert np.corrcoef(true_map, fit.abundance[k])[0, 1] > 0.7


def test_calibrated_flux_gives_albedos(observed):
    fit = load(observed.results / NAME / "fractional.nc")
    assert distance(fit.spectrum, SPECTRA[[0, 2, 1]]) < 0.1


@pytest.mark.parametrize("method", ["fractional", "l1tsv"])
@pytest.mark.parametrize("unit", [1, 1e6])
def test_the_flux_unit_does_not_change_the_maps(observed, tmp_path, method, unit):
    folder = observed.results / NAME
    (faint,) = map(load, folder.glob(f"fits/{method}/*.nc"))
    curve = load(folder / "light_curve.nc")
    curve["flux"] *= unit / UNIT
    curve.attrs["reference_pixels"] *= unit / UNIT
    arguments = json.loads(faint.parameters), curve, load(folder / "kernel.nc"), None
    fit = fit_point(method, *arguments, Checkpoints(tmp_path / "fit.nc", unit, 60))
    assert distance(fit.abundance, faint.abundance) < 1e-3


def test_healpy_opens_the_maps(observed):
    maps = hp.read_map(observed.results / NAME / "fractional_maps.fits", field=None)
    np.testing.assert_array_equal(
        maps[:3], load(observed.results / NAME / "fractional.nc").abundance
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"components": 7}, "6 bands, which cannot separate 7 components"),
        (
            {"orbit": ORBIT | {"inclination_deg": 90, "orbital_period_days": 2e6, "epoch": 1e6}},
            "ever both lit and in view",
        ),
    ],
)
def test_an_impossible_observation_is_explained(tmp_path, change, message):
    entry = {"light_curve": "b.csv", "orbit": ORBIT, "nside": 2} | change
    scratch = Scratch(tmp_path, config={"download": False, "observations": {"b": entry}})
    write_planet(scratch.folder / "b.csv", 1)
    output = scratch.run("results/b/kernel.nc", fails=True)
    assert message in output
    assert "Traceback" not in output


SURFACES = {"sea": [0], r"$\broken{ _x": [1], "<b>glacé</b>": [2]}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    entry = {
        "land_cover": "cover.fits",
        "classes": SURFACES,
        "spectra": dict(zip(SURFACES, ["0.txt", "1.txt", "2.txt"], strict=True)),
        "bands_um": [[w, w] for w in (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)],
        "orbit": {"inclination_deg": 10, "obliquity_deg": 20},
        "times": 100,
        "true_nside": 8,
        "nside": 4,
        "noise": 0,
        "l1tsv": {"iterations": 20, "starts": [32]},
        "fractional": FEW,
    }
    scratch = Scratch(
        tmp_path_factory.mktemp("simulated"),
        config={"download": False, "simulations": {"Étude 1.b": entry}},
    )
    hp.write_map(scratch.folder / "cover.fits", continents(8).argmax(axis=0), dtype="i2")
    for k, spectrum in enumerate(SPECTRA):
        np.savetxt(
            scratch.folder / f"{k}.txt", np.column_stack([np.arange(400, 901, 100), spectrum])
        )
    scratch.run("Étude 1.b", "results/Étude 1.b/l1tsv.nc")
    return scratch


def test_a_simulation_from_the_users_files_keeps_the_users_names(simulated):
    scratch = simulated
    curve = load(scratch.results / "Étude 1.b/light_curve.nc")
    W = oracle.kernel(8, curve.time.values, 10, 20)
    np.testing.assert_allclose(curve.flux, W @ continents(8).T @ SPECTRA, atol=1e-9)
    maps = load(scratch.results / "Étude 1.b/figures/maps.nc")
    assert set(maps.component.values) == set(SURFACES)
    np.testing.assert_array_equal(
        maps.seen, oracle.kernel(4, curve.time.values, 10, 20).any(axis=0)
    )
    assert not maps.seen.all()
    assert len(list(scratch.results.glob("Étude 1.b/figures/*.png"))) == 5


def test_the_robustness_table_shows_what_the_fits_measured(simulated):
    names = ("l1tsv", "fractional", "truth", "fractional_uncertainty")
    *fits, truth, intervals = (load(simulated.results / f"Étude 1.b/{name}.nc") for name in names)
    data = collect(fits, [truth], [intervals])
    table = robustness_table(data, [fit.assign(land_correlation=0.5) for fit in fits])
    assert all(f"{fit.mrsa:.3f} / {fit.cpr:.3f}" in table for fit in fits)
    held = (intervals.spectrum_low <= truth.spectrum) & (truth.spectrum <= intervals.spectrum_high)
    assert f"hold {held.mean():.0%} of the true albedos" in table
    assert len(draw(data, {}).axes) == 3


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_tutorial_runs_as_written(tmp_path):
    # The real scripts/reproduce, in a checkout whose environment is this one.
    for name in ("workflow", "config", "profiles", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "scripts/setup").write_text("#!/bin/sh\n")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(tmp_path / "workflow/scripts")}
    assert (
        blocks("docs/tutorial.md", "yaml")[0]
        in (ROOT / "config/examples/my-planet.yaml").read_text()
    )
    run(["bash", "-ec", blocks("docs/tutorial.md", "sh")[0]], cwd=tmp_path, env=environment)
    printed = run([sys.executable, "-c", blocks("docs/tutorial.md", "python")[0]], cwd=tmp_path)
    # The example is 65% ocean, 22.75% vegetation and 12.25% soil.
    shares = [float(share) for share in re.findall(r"0\.\d+", printed)]
    assert shares == pytest.approx([0.65, 0.2275, 0.1225], abs=0.03)
    sweep = load(tmp_path / "results/my-planet/figures/sweep.nc")
    two, three, four = sweep.held_out_residual[sweep.parameter == "components"].values
    assert two > 1.5 * three
    assert four > 0.98 * three


def test_the_notebook_example_runs_as_written(capsys):
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    assert "converged" in capsys.readouterr().out
    found = names["fit"].current.abundance
    assert max(np.corrcoef(row, names["land"])[0, 1] for row in found) > 0.9
