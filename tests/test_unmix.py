"""The one call, on the types that users hold."""

import re
import sys
from unittest import mock

import astropy.units as u
import healpy as hp
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.table import QTable, Table

import exounmix
from exounmix.errors import InputError
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.limits import Size
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from support import ONE_FIT, ORBIT, blocks, planet_table, run

FRAME = planet_table(np.arange(60) * 2.0)
BANDS = list(FRAME.columns[1:])
KEYS = {"orbit": ORBIT, "nside": 2, "fractional": ONE_FIT}
FORMS = {
    "DataFrame": FRAME,
    "indexed by time": FRAME.set_index("time"),
    "indexed by duration": FRAME[BANDS].set_axis(pd.to_timedelta(FRAME.time.values, "D")),
    "numbers as names": FRAME.rename(columns={name: int(name[:3]) for name in BANDS}),
    "nullable": FRAME.convert_dtypes(),
    "Table": Table.from_pandas(FRAME),
    "QTable": QTable(
        {"time": (FRAME.time.values * u.d).to(u.h)}
        | {name: FRAME[name].values * u.nJy for name in BANDS}
    ),
    "Dataset": xr.Dataset(
        {"flux": (("wavelength", "time"), FRAME[BANDS].values.T)},
        {"time": FRAME.time, "wavelength": ("wavelength", range(400, 901, 100), {"units": "nm"})},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_type_is_read_alike(form):
    curve = read_observation(FORMS[form], ORBIT)
    np.testing.assert_array_equal(curve.flux, FRAME[BANDS])
    np.testing.assert_allclose(curve.time, FRAME.time)
    np.testing.assert_allclose(curve.wavelength, np.arange(4, 10) / 10)


def test_a_table_gives_what_its_file_does_and_nothing_is_changed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("b.csv", index=False)
    given, numpy_keys = FRAME.copy(), KEYS | {"components": np.int64(3)}
    from_file, from_table = (
        exounmix.unmix(tmp_path / "b.csv", **KEYS),
        exounmix.unmix(given, **numpy_keys),
    )
    xr.testing.assert_equal(from_file, from_table)
    pd.testing.assert_frame_equal(given, FRAME)
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]
    assert "b, fractional: 100%" in capsys.readouterr().err


@pytest.mark.slow
def test_intervals_come_on_request_and_are_drawn():
    plain, fit = (exounmix.unmix(FRAME, intervals=wanted, **KEYS) for wanted in (False, True))
    xr.testing.assert_equal(fit[list(plain)], plain)
    assert ((fit.spectrum_low <= fit.spectrum) & (fit.spectrum < fit.spectrum_high)).all()
    figure = exounmix.plot(fit)
    assert "90% intervals" in figure.axes[-1].get_title()
    # A notebook that has shown it as a cell's value must not find it open afterwards.
    for backend, stays in (("qtagg", True), ("module://matplotlib_inline.backend_inline", False)):
        with mock.patch.object(plt, "get_backend", return_value=backend):
            figure._repr_mimebundle_()
        assert plt.fignum_exists(figure.number) == stays


def test_another_method_chooses_its_weight_and_then_its_start():
    sweep = {"lambda_x": "auto", "sweep": {"lambda_x": [1, 1e60]}, "iterations": 20, "steps": 30}
    fit = exounmix.unmix(FRAME, **KEYS, method="l1tsv", l1tsv=sweep)
    assert (fit.method, fit.status) == ("l1tsv", "completed")
    assert '"lambda_x": 1.0' in fit.parameters
    assert fit.sizes["start"] > 1
    best = fit.start.values[fit.start_mean_residual.values.argmin()]
    assert fit.start_mean_residual.sel(start=best) == fit.mean_residual
    assert f'"start_number": {best}' in fit.parameters
    assert set(fit.start_status.values) == {"completed"}


NEVER_LIT = ORBIT | {"inclination_deg": 90, "orbital_period_days": 2e6, "epoch": 1e6}


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        (FRAME, {"components": 7}, "6 bands, which cannot separate 7 components"),
        (FRAME, {"orbit": NEVER_LIT}, "ever both lit and in view"),
        (FRAME, {"compnents": 3}, "compnents: is not a key. Did you mean components?"),
        (FRAME, {"orbit": {"obliquity_deg": 9}}, "lacks inclination_deg"),
        (FRAME.astype(object).replace({4.0: "four"}), {}, "the DataFrame: row 3, column 'time'"),
        (FRAME.values, {}, "is a ndarray. Give a path"),
        (
            FRAME,
            {"method": "trace", "intervals": True},
            "trace gives no intervals. Use posterior or fractional",
        ),
        ("lost.csv", {}, "there is no file"),
    ],
)
def test_a_fault_is_explained(source, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        exounmix.unmix(source, **KEYS | keys)


def test_planning_imports_no_numerics():
    code = "import sys, exounmix.plan.context; print({'numpy', 'xarray'} & set(sys.modules))"
    assert run([sys.executable, "-c", code]) == "set()\n"


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_the_example_of_simulate_runs_as_written(capsys):
    exec(blocks("docs/python.md", "python")[1], {})
    assert -3 < float(capsys.readouterr().out) < 1


def test_the_example_of_the_solvers_runs_as_written(capsys):
    names = {}
    exec(blocks("docs/python.md", "python")[-1], names)
    assert "converged" in capsys.readouterr().out
    found = names["fit"].current.abundance
    assert max(np.corrcoef(row, names["land"])[0, 1] for row in found) > 0.9


SIMULATION = {"land_cover": "random", "true_nside": 8, "orbit": ORBIT}
VISITS = {"count": 12, "days": 2, "exposure_hours": 4}


@pytest.mark.slow
def test_a_simulated_light_curve_is_fitted_as_it_is_and_scored(tmp_path):
    telescope = {"telescope": {"diameter_m": 30}, "star": {"distance_pc": 2}}
    curve, truth = exounmix.simulate(**SIMULATION, **telescope, visits=VISITS)
    np.testing.assert_allclose(24 * (curve.time[:12] - curve.time[0]), 4 * np.arange(12))
    keys = {"nside": 8, "fractional": ONE_FIT | {"iterations": 5}}
    fit = exounmix.unmix(curve, truth=truth, **keys)
    assert (fit.simulated, fit.spectra_are_albedos) == (1, 1)
    maps, true_maps = (
        np.array([hp.ud_grade(row, 16) for row in rows.sel(component=truth.component).values])
        for rows in (fit.abundance, truth.abundance)
    )
    seen = hp.ud_grade(fit.seen.values, 16) == 1
    error = (
        np.sum((maps - true_maps)[:, seen] ** 2) / seen.sum() / true_maps[:, seen].var(axis=1).sum()
    )
    assert fit.skill == pytest.approx(1 - error)
    assert fit.skill > 0.3
    curve.to_netcdf(tmp_path / "b.nc")
    blind = exounmix.unmix(tmp_path / "b.nc", **keys)
    assert "skill" not in blind
    np.testing.assert_array_equal(blind.model, fit.model)
    with pytest.raises(InputError, match="truth: is not that of this light curve"):
        exounmix.unmix(curve, truth=curve, **keys)


def test_an_orbit_outranks_a_simulations_own_geometry_and_a_hidden_spin_stays_sought():
    def read(curve, **recipe):
        return read_entry("b", {"components": 3} | recipe, curve, None, Size(1, 1, 2, 9), 10**4)

    known, hidden = (
        exounmix.simulate(**SIMULATION, visits=VISITS, hide_spin=h)[0] for h in (False, True)
    )
    assert "sought" in read(hidden).attrs
    placed = read(hidden, orbit=ORBIT)
    xr.testing.assert_allclose(placed, known, atol=1e-6)
    assert ("sought" in placed.attrs, placed.reference_pixels, placed.simulated) == (
        False,
        768,
        True,
    )


def test_a_radius_and_an_orbit_give_the_fluxs_scale_in_its_own_unit():
    def scale(unit, **keys):
        table = FRAME.rename(columns={name: f"{name} {unit}".strip() for name in BANDS})
        entry = {"light_curve": "b", "radius_earths": 2, "orbit": ORBIT | keys}
        recipe = plan_datasets(shipped_settings({"observations": {"b": entry}}))["b"].recipe
        return read_entry("b", recipe, table, None, Size(1, 1, 2, 9), 10**4).reference_pixels / 4

    found = [scale(unit, semi_major_axis_au=0.5) for unit in ("", "[ppb]")]
    assert found == pytest.approx([16 * 1.8137e-9, 16 * 1.8137], rel=1e-3)
    with pytest.raises(InputError, match="needs the planet's flux over the star's"):
        scale("[nJy]", semi_major_axis_au=0.5)
    with pytest.raises(InputError, match=r"together with orbit\.semi_major_axis_au"):
        scale("")
