"""A user's observations and simulations, from the config entry to the map."""

import io
import json
from dataclasses import replace

import healpy as hp
import numpy as np
import pytest
import xarray as xr

import exounmix
import oracle
from exounmix.collect import result
from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.fitting.kernel import kernel_dataset
from exounmix.plots import result_maps, result_spectra, visibility
from exounmix.registry import declared
from exounmix.robustness.collect import collect
from exounmix.robustness.plot import draw
from exounmix.robustness.tables import robustness_table
from exounmix.store import load
from pythons import warm_python
from support import (
    ONE_FIT,
    ORBIT,
    SPECTRA,
    WITH_PACKAGE,
    Scratch,
    continents,
    distance,
    fit_with_weather,
    planet_table,
    planned,
    refit,
    refitted,
    run,
)

NAME, UNIT = "Kepler 22 b", 1e-10


def write_planet(path, unit):
    """With a few gaps."""
    table = planet_table(np.linspace(0, 120, 300)).set_index("time")
    (unit * table.mask(np.random.default_rng(0).random(table.shape) < 0.02)).to_csv(path)


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    entry = {
        "light_curve": "run (raw; *) $HOME's.csv",
        "orbit": ORBIT,
        "nside": 8,
        "flux_of_white_disc": UNIT * 3072 / 4,
        "fractional": ONE_FIT,
        "l1tsv": {"iterations": 300, "starts": [32]},
    }
    config = {"download": False, "observations": {NAME: entry}}
    scratch = Scratch(tmp_path_factory.mktemp("own"), config=config)
    write_planet(scratch.folder / entry["light_curve"], UNIT)
    scratch.run(f"results/{NAME}/fractional_uncertainty.nc", f"results/{NAME}/l1tsv.nc")
    return scratch


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fractional", "l1tsv"])
def test_the_continents_come_out_in_the_right_places(observed, method):
    fit, truth = load(observed.results / NAME / f"{method}.nc"), continents(8)
    likeness = np.corrcoef(SPECTRA, fit.spectrum)[:3, 3:]
    assert likeness.max(axis=1).min() > 0.95
    for true_map, k in zip(truth, likeness.argmax(axis=1), strict=True):
        assert np.corrcoef(true_map, fit.abundance[k])[0, 1] > 0.7


@pytest.mark.slow
def test_calibrated_flux_gives_albedos(observed):
    fit = load(observed.results / NAME / "fractional.nc")
    assert distance(fit.spectrum, SPECTRA[[0, 2, 1]]) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fractional", "l1tsv"])
def test_the_flux_unit_does_not_change_the_maps(observed, method):
    folder, unit = observed.results / NAME, 1e6
    (faint,) = map(load, folder.glob(f"fits/{method}/*_k_3*.nc"))
    curve = load(folder / "light_curve.nc")
    curve["flux"] *= unit / UNIT
    curve.attrs["reference_pixels"] *= unit / UNIT
    settings = json.loads(faint.parameters) | {"folds": None}
    fit = fit_with_weather(declared(method).of(settings), curve, load(folder / "kernel.nc"))
    assert distance(fit.abundance, faint.abundance) < 1e-3


@pytest.mark.slow
def test_the_one_call_gives_the_workflows_intervals(observed):
    keys = dict(observed.config["observations"][NAME])
    called = exounmix.unmix(observed.folder / keys.pop("light_curve"), intervals=True, **keys)
    made, intervals = (
        load(observed.results / NAME / f"fractional{end}.nc") for end in ("", "_uncertainty")
    )
    xr.testing.assert_equal(called, made.assign(intervals))
    assert set(called.attrs) == {*made.attrs, *intervals.attrs}


@pytest.mark.slow
def test_healpy_opens_the_maps(observed):
    maps = hp.read_map(observed.results / NAME / "fractional_maps.fits", field=None)
    np.testing.assert_array_equal(
        maps[:3], load(observed.results / NAME / "fractional.nc").abundance
    )


def test_the_command_names_a_fault_in_a_few_lines(tmp_path):
    write_planet(tmp_path / "b.csv", 1)
    entry = {"light_curve": "b.csv", "orbit": ORBIT, "components": 7}
    (tmp_path / "b.yaml").write_text(json.dumps({"observations": {"b": entry}}))
    command = [warm_python(), "-m", "exounmix.cli", "b", "--configfile", "b.yaml"]
    output = run(command, fails=True, cwd=tmp_path, env=WITH_PACKAGE)
    assert "Error: b.csv: has 6 bands, which cannot separate 7 components" in output
    assert "results/logs/b/ingest_observation.log" in output
    assert len(output.splitlines()) <= 6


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
        "fractional": ONE_FIT,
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
    scratch.run("results/Étude 1.b/truth.nc")
    folder = scratch.results / "Étude 1.b"
    methods = [planned(scratch.config, folder.name, name) for name in ("l1tsv", "fractional")]
    scratch.fits = [refitted(folder, method) for method in methods]
    curve = load(folder / "light_curve.nc")
    given = scratch.fits[1], curve, kernel_dataset(curve, 4, {}), None
    refits = [refit(replace(methods[1], replicate=n, weather=False), *given) for n in (1, 2, 3)]
    scratch.intervals = combine_replicates(scratch.fits[1], refits)
    scratch.truth = load(folder / "truth.nc")
    return scratch


@pytest.mark.slow
def test_a_simulation_from_the_users_files_keeps_the_users_names(simulated):
    scratch = simulated
    curve = load(scratch.results / "Étude 1.b/light_curve.nc")
    W = oracle.kernel(8, curve.time.values, 10, 20)
    np.testing.assert_allclose(curve.flux, W @ continents(8).T @ SPECTRA, atol=1e-9)
    maps = result.collect(scratch.fits[1:], [scratch.truth], [scratch.intervals])
    assert set(maps.component.values) == set(SURFACES)
    np.testing.assert_array_equal(
        maps.seen, oracle.kernel(4, curve.time.values, 10, 20).any(axis=0)
    )
    assert not maps.seen.all()
    for drawing in (result_maps, result_spectra, visibility):
        drawing.draw(maps, {}).savefig(io.BytesIO(), dpi=30)
    assert scratch.plan("Étude 1.b")["draw_figure"] == 7


@pytest.mark.slow
def test_the_robustness_table_shows_what_the_fits_measured(simulated):
    fits, truth, intervals = simulated.fits, simulated.truth, simulated.intervals
    data = collect(fits, [truth], [intervals])
    table = robustness_table(data, [fit.assign(land_correlation=0.5) for fit in fits])
    assert all(f"{fit.mrsa:.3f} / {fit.cpr:.3f}" in table for fit in fits)
    held = (intervals.spectrum_low <= truth.spectrum) & (truth.spectrum <= intervals.spectrum_high)
    assert f"hold {held.mean():.0%} of the true albedos" in table
    assert len(draw(data, {}).axes) == 3
