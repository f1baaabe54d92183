"""The one call, on the types that users hold."""

import re
import sys

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.table import QTable, Table

import exounmix
from exounmix.errors import InputError
from exounmix.ingest.observation import read_observation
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


def test_intervals_come_on_request_and_are_drawn():
    plain, fit = (exounmix.unmix(FRAME, intervals=wanted, **KEYS) for wanted in (False, True))
    xr.testing.assert_equal(fit[list(plain)], plain)
    assert ((fit.spectrum_low <= fit.spectrum) & (fit.spectrum < fit.spectrum_high)).all()
    assert "90% intervals" in exounmix.plot(fit).axes[-1].get_title("left")


def test_another_method_chooses_its_weight_and_then_its_start():
    sweep = {"lambda_x": "auto", "sweep": {"lambda_x": [1, 1e60]}, "iterations": 20, "steps": 30}
    fit = exounmix.unmix(FRAME, **KEYS, method="l1tsv", l1tsv=sweep)
    assert (fit.method, fit.status) == ("l1tsv", "completed")
    assert '"lambda_x": 1.0' in fit.parameters


NEVER_LIT = ORBIT | {"inclination_deg": 90, "orbital_period_days": 2e6, "epoch": 1e6}


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        (FRAME, {"components": 7}, "6 bands, which cannot separate 7 components"),
        (FRAME, {"orbit": NEVER_LIT}, "ever both lit and in view"),
        (FRAME, {"compnents": 3}, "compnents: is not a key. Did you mean components?"),
        (FRAME, {"orbit": {"obliquity_deg": 9}}, "lacks inclination_deg"),
        (FRAME.astype(object).replace({4.0: "four"}), {}, "the DataFrame: row 3, column 'time'"),
        (FRAME.values, {}, "is a ndarray. Give a file's path"),
        (FRAME, {"method": "trace", "intervals": True}, "trace gives no intervals. Use fractional"),
        ("lost.csv", {}, "there is no file"),
    ],
)
def test_a_fault_is_explained(source, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        exounmix.unmix(source, **KEYS | keys)


def test_planning_imports_no_numerics():
    code = "import sys, exounmix.plan.context; print({'numpy', 'xarray'} & set(sys.modules))"
    assert run([sys.executable, "-c", code]) == "set()\n"


def test_the_example_of_the_solvers_runs_as_written(capsys):
    names = {}
    exec(blocks("docs/python.md", "python")[-1], names)
    assert "converged" in capsys.readouterr().out
    found = names["fit"].current.abundance
    assert max(np.corrcoef(row, names["land"])[0, 1] for row in found) > 0.9
