"""Users' light curves: every format and way of saving gives the same numbers, or a clear error."""

import io
import re

import healpy as hp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

import oracle
from exounmix.curves import SUB_POINTS, kernel_of
from exounmix.errors import InputError
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.light_curves.observation import read_observation

DAYS = np.arange(20) * 1.25
FLUX = np.round(np.random.default_rng(0).uniform(-0.2, 3, (20, 3)), 4)
ORBIT = {"inclination_deg": 60, "obliquity_deg": 40, "orbital_period_days": 30}
FRAME = pd.DataFrame({"time": DAYS, "450nm": FLUX[:, 0], "550nm": FLUX[:, 1], "850nm": FLUX[:, 2]})
CLEAN = FRAME.to_csv(index=False)
HEADER, *ROWS = CLEAN.splitlines()
DATES = pd.Timestamp("2031-02-01") + pd.to_timedelta(DAYS, unit="D")
MJD = 62898  # 2031-02-01


def read(folder, content, orbit=ORBIT, **options):
    path = folder / "curve.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_observation(path, orbit, **options)


def assert_clean(curve, flux=FLUX):
    np.testing.assert_allclose(curve.flux, flux, rtol=1e-12)
    np.testing.assert_allclose(curve.wavelength, [0.45, 0.55, 0.85])
    np.testing.assert_allclose(curve.time, DAYS, atol=1e-8)


def with_header(header):
    return "\n".join([header, *ROWS])


def with_cell(text):
    return "\n".join([HEADER, *ROWS[:3], f"3.75,1.5,{text},2.5", *ROWS[4:]])


RESAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Latin-1": with_header("time,0.45 µm,0.55 µm,0.85 µm").encode("latin-1"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 5).replace("\n", "\r", 2),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces, with spaced units": with_header("time (days),0.45 um,0.55 um,850 nm").replace(
        ",", " "
    ),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "spaces after commas": CLEAN.replace(",", ", "),
    "a title": "Planet b, run 7,,,\n\n" + CLEAN,
    "a title of numbers": "Exported,2031-02-01\n" + CLEAN,
    "a row of units": "\n".join([HEADER, "days,Jy,Jy,Jy", *ROWS]),
    "a separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": "# time, and three bands\n" + CLEAN + "# end\n",
    "a commented header": "# " + CLEAN.replace(",", " "),
    "capitals": CLEAN.upper(),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "a header repeated": "\n".join([HEADER, *ROWS[:9], HEADER, *ROWS[9:]]),
    "rows out of order": "\n".join([HEADER, *ROWS[::-1]]),
    "descending wavelengths": FRAME.iloc[:, ::-1].to_csv(index=False),
    "an index column": FRAME.to_csv(),
    "bare nanometres": with_header("time,450,550,850"),
    "bare microns": with_header("t,0.45,0.55,0.85"),
    "prefixes and mixed units": with_header("Time [d],flux_450nm,F550 nm,8500 AA"),
    "hours": FRAME.assign(time=DAYS * 24).rename(columns={"time": "time (h)"}).to_csv(index=False),
    "typographic minus": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_reads_like_the_clean_one(tmp_path, form):
    assert_clean(read(tmp_path, RESAVED[form]))


@given(
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.permutations(range(4)),
    st.permutations(range(20)),
)
def test_any_mixture_of_forms_reads_the_same(
    tmp_path_factory, separator, end, encoding, columns, rows
):
    text = FRAME.iloc[rows, columns].to_csv(index=False, sep=separator, lineterminator=end)
    assert_clean(read(tmp_path_factory.mktemp("forms"), f"Données{end}{text}".encode(encoding)))


@pytest.mark.parametrize("kind", ["ascii.ecsv", "fits"])
def test_astropy_tables_keep_their_units(tmp_path, kind):
    table = Table.from_pandas(FRAME.assign(time=DAYS * 24), units={"time": "h", "450nm": "Jy"})
    table.write(tmp_path / "curve", format=kind)
    assert_clean(read_observation(tmp_path / "curve", ORBIT))


def test_netcdf_with_a_wavelength_axis(tmp_path):
    cells = ("wavelength", "time"), FLUX.T
    coords = {"time": DATES, "wavelength": ("wavelength", [450, 550, 850], {"units": "nm"})}
    xr.Dataset({"flux": cells, "flux_error": (cells[0], 1 + FLUX.T)}, coords).to_netcdf(
        tmp_path / "c"
    )
    curve = read_observation(tmp_path / "c", ORBIT | {"epoch": "2031-02-01"})
    assert_clean(curve)
    np.testing.assert_allclose(curve.flux_error, 1 + FLUX)


@pytest.mark.parametrize("epoch", ["2031-02-01T00:00:00", MJD, MJD + 2400000.5])
@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("MJD", DAYS + MJD),
        ("BJD_TDB", DAYS + MJD + 2400000.5),
        ("time", DAYS + MJD + 2400000.5),
        ("date", DATES.strftime("%Y-%m-%dT%H:%M:%SZ")),
        ("time", DATES.strftime("%Y-%m-%d %H:%M")),
        ("date", DATES.strftime("%d %b %Y %H:%M")),
        ("date", DATES.strftime("%d/%m/%Y %H:%M")),
    ],
)
def test_dated_times_count_from_the_epoch(tmp_path, name, times, epoch):
    text = FRAME.assign(time=times).rename(columns={"time": name}).to_csv(index=False)
    assert_clean(read(tmp_path, text, ORBIT | {"epoch": epoch}))


def test_a_spreadsheets_serial_dates_are_not_taken_for_mjd(tmp_path):
    text = FRAME.assign(time=DAYS + 47880).to_csv(index=False)
    assert_clean(read(tmp_path, text, ORBIT | {"epoch": 47880}))
    with pytest.raises(InputError, match="may be MJD"):
        read(tmp_path, text, ORBIT | {"epoch": "2031-02-01"})


def test_an_astropy_time_column(tmp_path):
    table = Table.from_pandas(FRAME)
    table["time"] = Time(DAYS + MJD, format="mjd", scale="tai")
    table.write(tmp_path / "curve.ecsv")
    assert_clean(read_observation(tmp_path / "curve.ecsv", ORBIT | {"epoch": MJD}))


@pytest.mark.parametrize("cell", ["", "nan", "NA", "--", "#N/A"])
def test_a_missing_cell_is_counted_in_a_warning(tmp_path, cell, caplog):
    flux = read(tmp_path, with_cell(cell)).flux.values
    assert np.argwhere(np.isnan(flux)).tolist() == [[3, 1]]
    assert "1 of 60 fluxes are missing" in caplog.text


@pytest.mark.parametrize("form", ["{}nm_err", "sigma_{}", "e_{}nm", "{} nm uncertainty"])
def test_uncertainties_go_with_their_bands(tmp_path, form):
    errors = {form.format(band): band / 1e3 for band in (850, 450, 550)}
    curve = read(tmp_path, FRAME.assign(**errors).to_csv(index=False))
    assert_clean(curve)
    np.testing.assert_allclose(curve.flux_error[0], [0.45, 0.55, 0.85])


def csv(frame):
    return frame.to_csv(index=False)


REFUSED = {
    "line 5, column '550nm' ('1.2.3') is not a number": with_cell("1.2.3"),
    "line 5, column '550nm' ('inf') is infinite": with_cell("inf"),
    "line 5, column '550nm' ('-999.0') looks like a flag": with_cell("-999"),
    "line 5 has 5 cells and the header has 4": with_cell("1,5"),
    "line 21 has 2 cells": CLEAN[: CLEAN.rindex(",", 0, CLEAN.rindex(","))],
    "line 2, column 'time' ('O.0') is not a number": CLEAN.replace("\n0.0,", "\nO.0,"),
    "may mark decimals or thousands": with_cell('"1,234"'),
    "line 1 is data above the header": "\n".join([ROWS[0], HEADER, *ROWS[1:]]),
    "line 4, column 'time' ('#DIV/0!')": CLEAN.replace("\n2.5,", "\n#DIV/0!,"),
    "has 1 band(s)": csv(FRAME.iloc[:, :2]),
    "may be in nm, µm or Å": with_header("time,4500,5500,8500"),
    "two columns '450nm'": with_header("time,450nm,450nm,850nm"),
    "are the same band": with_header("time,450nm,0.45um,850nm"),
    "column '550mn' looks like a band": with_header("time,450nm,550mn,850nm"),
    "needs a header line": "\n".join(ROWS),
    "the unit in column 'time (fortnights)'": with_header("time (fortnights),450nm,550nm,850nm"),
    "Set orbit.epoch": csv(FRAME.assign(time=DAYS + MJD)),
    "day or the month first": csv(FRAME.assign(time=[f"0{1 + n % 9}/02/2031" for n in range(20)])),
    "0.55 µm lacks its uncertainty": csv(FRAME.assign(e_450nm=1, e_850nm=1)),
    "line 2, column 'error' ('0.0') is not a positive": csv(FRAME.assign(error=DAYS)),
    "column '550nm' has 0 values": csv(FRAME.assign(**{"550nm": np.nan})),
    "mean flux is not positive": csv(
        FRAME.assign(**{name: -FRAME[name] for name in FRAME.columns[1:]})
    ),
    "has 5 rows": csv(FRAME[:5]),
    "the file is empty": "",
    "is a zip file": b"PK\x03\x04 a spreadsheet",
    "is not a readable table": b"\x89HDF\r\n\x1a\n cut short",
    "has orbit and sub-point columns": csv(FRAME.assign(**dict.fromkeys(SUB_POINTS, 10))),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_or_ambiguous_file_is_refused_by_name(tmp_path, message):
    with pytest.raises(InputError, match=f"curve.csv.*{re.escape(message)}"):
        read(tmp_path, REFUSED[message])


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(501 * 2**20)
    with pytest.raises(InputError, match="limit for this format is 500 MB"):
        read_observation(tmp_path / "huge.csv", ORBIT)


def test_sub_point_columns_give_the_orbits_kernel(tmp_path):
    by_orbit = read(tmp_path, CLEAN)
    columns = {name: by_orbit[name].values for name in SUB_POINTS}
    curve = read(tmp_path, csv(FRAME.assign(**columns)[::-1]), orbit=None)
    found = kernel_of(curve, *pixel_centres(4)).rows(slice(None))
    np.testing.assert_allclose(found, oracle.kernel(4, DAYS, 60, 40, year=30), atol=1e-12)


SAVERS = {
    "npy": np.save,
    "npz": lambda file, W: np.savez(file, weights=W),
    "transposed": lambda file, W: np.save(file, W.T),
    "text": lambda file, W: np.savetxt(file, W, delimiter=","),
    "fits": fits.writeto,
    "netcdf": lambda file, W: file.write(xr.DataArray(W, name="W").to_netcdf(engine="netcdf4")),
}


@pytest.mark.parametrize("ordering", ["ring", "nested"])
@pytest.mark.parametrize("form", SAVERS)
def test_a_ready_kernel_follows_the_rows_of_its_table(tmp_path, form, ordering):
    W, content = oracle.kernel(2, DAYS), io.BytesIO()
    stored = W[::-1, hp.nest2ring(2, np.arange(48))] if ordering == "nested" else W[::-1]
    SAVERS[form](content, stored)
    (tmp_path / "W").write_bytes(content.getvalue())
    curve = read(tmp_path, csv(FRAME[::-1]), None, kernel=tmp_path / "W", kernel_ordering=ordering)
    assert_clean(curve)
    np.testing.assert_allclose(curve.kernel, W)


@pytest.mark.parametrize(
    ("matrix", "ordering", "message"),
    [
        (np.ones((20, 48)), None, "Set kernel_ordering"),
        (np.ones((19, 48)), "ring", "needs 20 rows"),
        (np.ones((20, 50)), "ring", "12 nside² columns"),
        (-np.ones((20, 48)), "ring", "row 1, pixel 0 is -1"),
    ],
)
def test_a_wrong_kernel_is_refused(tmp_path, matrix, ordering, message):
    np.save(tmp_path / "W.npy", matrix)
    with pytest.raises(InputError, match=f"W.npy.*{message}"):
        read(tmp_path, CLEAN, None, kernel=tmp_path / "W.npy", kernel_ordering=ordering)
