"""Light curves as pipelines, archives and models write them: units, time scales and layouts."""

import gzip
import re

import astropy.units as u
import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from astropy.io import fits
from astropy.table import QTable, Table
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

import exounmix
from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.light_curves.observation import read_observation
from support import ONE_FIT, planet_table
from support import ORBIT as WHOLE_ORBIT

DAYS, MICRONS, MJD = np.arange(16) * 0.75, np.array([0.5, 0.7, 1.1]), 61234
FLUX = np.random.default_rng(1).uniform(2, 3, (16, 3)).round(4)
ORBIT, NAMES = {"orbital_period_days": 30}, ["500nm", "700nm", "1100nm"]
WIDE = pd.DataFrame({"time": DAYS, **dict(zip(NAMES, FLUX.T, strict=True))})
LONG = pd.DataFrame(
    {"time": DAYS.repeat(3), "wavelength [um]": np.tile(MICRONS, 16), "flux": FLUX.ravel()}
)
JD = MJD + 2400000.5


def read(folder, frame, epoch=None, **columns):
    (folder / "b.csv").write_text(frame if isinstance(frame, str) else frame.to_csv(index=False))
    return read_file(folder / "b.csv", epoch, **columns)


def read_file(path, epoch=None, **columns):
    return read_observation(path, ORBIT | ({"epoch": epoch} if epoch else {}), columns=columns)


def assert_clean(curve, flux=FLUX):
    np.testing.assert_allclose(curve.flux, flux, rtol=1e-9)
    np.testing.assert_allclose(curve.wavelength, MICRONS)
    np.testing.assert_allclose(curve.time, DAYS, atol=1e-7)


def headed(*names, flux=FLUX, days=DAYS):
    return pd.DataFrame(np.column_stack([days, flux]), columns=names)


# A name such as 500nm is no XML ID, and pytest-xdist cannot pass the writer's warning on.
@pytest.mark.filterwarnings("ignore::astropy.io.votable.exceptions.VOWarning")
@pytest.mark.parametrize("layout", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("kind", ["ascii.ipac", "ascii.mrt", "votable", "hdf5", "fits"])
def test_formats_that_describe_themselves(tmp_path, kind, layout):
    frame = layout.assign(time=layout.time * 24).rename(columns={"wavelength [um]": "wave"})
    table = Table.from_pandas(
        frame, units={"time": u.h} | ({"wave": u.um} if "wave" in frame else {})
    )
    table.write(
        str(tmp_path / "b"),
        format=kind,
        **{"path": "run/b", "serialize_meta": True} if kind == "hdf5" else {},
    )
    assert_clean(read_file(tmp_path / "b"))
    if kind != "hdf5":
        (tmp_path / "b.gz").write_bytes(gzip.compress((tmp_path / "b").read_bytes()))
        assert_clean(read_file(tmp_path / "b.gz"))


@pytest.mark.parametrize(
    ("keywords", "numbers"),
    [
        ({"MJDREF": MJD - 2.0, "TIMEUNIT": "s"}, (DAYS + 2) * 86400),
        ({"MJDREFI": MJD - 1, "MJDREFF": 0.25, "TIMEZERO": 18, "TIMEUNIT": "h"}, DAYS * 24),
        ({"BJDREFI": 2457000, "BJDREFF": 0.0}, DAYS + JD - 2457000),
        ({"JDREF": JD}, DAYS),
    ],
)
@pytest.mark.parametrize("form", ["primary", "extension", "text"])
def test_keywords_give_the_times_their_unit_and_zero(tmp_path, keywords, numbers, form):
    frame, path = WIDE.assign(time=numbers), tmp_path / "b"
    hdus = fits.HDUList([fits.PrimaryHDU(), fits.table_to_hdu(Table.from_pandas(frame))])
    hdus[form == "extension"].header.update(keywords)
    hdus.writeto(path)
    if form == "text":
        path.write_text(
            "".join(f"# {k} = {v}\n" for k, v in keywords.items()) + frame.to_csv(index=False)
        )
    for epoch in (MJD, JD, Time(MJD, format="mjd").isot):
        assert_clean(read_file(path, epoch))


def test_a_fits_time_coordinate_and_a_spectrum_in_each_row(tmp_path):
    columns = {"wavelength": np.tile(MICRONS, (16, 1)) * u.um, "flux": FLUX * u.Jy}
    QTable({"time": Time(DAYS + MJD, format="mjd", scale="tai"), **columns}).write(
        tmp_path / "b.fits"
    )
    assert_clean(read_file(tmp_path / "b.fits", MJD))


@pytest.mark.parametrize(
    ("name", "zero", "epoch"),
    [
        ("HJD-2460000", JD - 2460000, JD),
        ("BJD_TDB - 2400000.5", MJD, MJD),
        ("time [BJD - 2457000]", JD - 2457000, JD),
        ("MJD-61000", 234, JD),
        ("BKJD", JD - 2454833, JD),
        ("btjd", JD - 2457000, JD - 2457000),
        ("bjd", 4321.5, 4321.5),
        ("time [days since 2026-07-12]", MJD - 61233, JD),
    ],
)
def test_an_offset_in_the_name_is_honoured(tmp_path, name, zero, epoch):
    assert_clean(read(tmp_path, headed(name, *NAMES, days=DAYS + zero), epoch))


CLOCK = pd.Timestamp("1858-11-17") + pd.to_timedelta(DAYS + MJD, "D")
SAME = {
    "two clocks": WIDE.rename(columns={"time": "JD_UTC"}).assign(
        JD_UTC=DAYS + JD - 0.004, BJD_TDB=DAYS + JD
    ),
    "a date and a time": WIDE.assign(time=CLOCK.strftime("%H:%M"), date=CLOCK.strftime("%Y-%m-%d")),
    "a time of day beside": WIDE.assign(time=DAYS + JD, UT=CLOCK.strftime("%H:%M"), BTJD=1.0),
    "a temperature": WIDE.assign(time=DAYS + JD, T_eq=255),
}


@pytest.mark.parametrize("form", SAME)
def test_more_columns_that_look_like_times(tmp_path, form):
    assert_clean(read(tmp_path, SAME[form], MJD))


ROWS = WIDE.assign(time=DAYS * 24).to_csv(sep=" ", header=False, index=False)
FORMS = {
    "ranges": headed("t", "450-550nm", "0.6 - 0.8 um", "1um-1.2um"),
    "a prefix": headed("t", "Fp/Fs_500nm", "Fp/Fs_700nm", "Fp/Fs_1100nm"),
    "a background beside": WIDE.assign(sky_500nm=1, sky_700nm=1, sky_1100nm=1),
    "different units": headed(
        "t", "500nm [uJy]", "700nm (mJy)", "1100nm [nJy]", flux=FLUX * [1, 1e-3, 1e3]
    ),
    "per wavelength": headed(
        "t",
        "500nm [Jy]",
        "700nm [Jy]",
        "1100nm [W m-2 um-1]",
        flux=FLUX * [1, 1, 1e-26 * 299792458e6 / 1.1**2],
    ),
    "AB magnitudes": headed(
        "t", *(f"{n} [ABmag]" for n in NAMES), flux=23.9 - 2.5 * np.log10(FLUX)
    ),
    "magnitudes by name": headed("t", *(f"mag_{n}" for n in NAMES), flux=-2.5 * np.log10(FLUX)),
    "millimagnitudes": headed("t", *(f"{n} [mmag]" for n in NAMES), flux=-2500 * np.log10(FLUX)),
    "a comment of units": "# t 500nm 700nm 1100nm\n# (h) (Jy) (Jy) (Jy)\n" + ROWS,
    "a row of units in brackets": "t 500nm 700nm 1100nm\n[h] [Jy] [Jy] [Jy]\n" + ROWS,
    "a remark about the day": "# One long day out\n# t[h];500nm;700nm;1100nm\n" + ROWS,
    "remarks in brackets": headed("jd", "500nm (V)", "700nm (red)", "1100nm (J)"),
    "a column called mask": WIDE.assign(mask=1),
    "units in names": headed("t", "500nm_uJy", "700nm_nJy", "1100nm_uJy", flux=FLUX * [1, 1e3, 1]),
    "a column of units": LONG.assign(
        flux=LONG.flux * ([1, 1e3, 1] * 16), unit=["Jy", "mJy", "Jy"] * 16
    ),
    "long, with its bands' edges": pd.concat([LONG[[]].assign(wave_low=0.4), LONG], axis=1),
    "long": LONG,
    "long, shuffled": LONG.sample(frac=1, random_state=1),
    "long, by filter": LONG.drop(columns="wavelength [um]").assign(filter=NAMES * 16, airmass=1.1),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_layout_or_a_unit_makes_no_difference(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


@given(
    st.permutations(range(48)), st.sets(st.integers(0, 47), max_size=4), st.sampled_from(",;\t ")
)
def test_any_long_table_is_its_wide_one(tmp_path_factory, order, dropped, separator):
    rows = LONG.assign(err=LONG.flux / 9).iloc[[n for n in order if n not in dropped]]
    curve = read(tmp_path_factory.mktemp("long"), rows.to_csv(sep=separator, index=False))
    expected = np.where(np.isin(np.arange(48), list(dropped)), np.nan, FLUX.ravel()).reshape(16, 3)
    expected = expected[np.isfinite(expected).any(axis=1)]
    np.testing.assert_allclose(curve.flux, expected)
    np.testing.assert_allclose(curve.flux_error, expected / 9)


@pytest.mark.parametrize(
    ("frame", "share"),
    [
        (WIDE.assign(**{"sigma (%)": 4}), 0.04),
        (WIDE.assign(**{f"{name}_rel_err": 0.04 for name in NAMES}), 0.04),
        (LONG.assign(err_percent=4), 0.04),
        (LONG.rename(columns={"flux": "rel_flux"}).assign(rel_flux_err=0.04 * LONG.flux), 0.04),
        (LONG.assign(**{"error [relative]": 0.04}), 0.04),
        (FORMS["AB magnitudes"].assign(error=0.1), 0.04 * np.log(10)),
        (
            FORMS["magnitudes by name"].assign(**{f"e_mag_{n} [mmag]": 100 for n in NAMES}),
            0.04 * np.log(10),
        ),
        (LONG.rename(columns={"flux": "flux [Jy]"}).assign(**{"e [mJy]": 40 * LONG.flux}), 0.04),
    ],
)
def test_errors_come_out_in_the_fluxs_unit(tmp_path, frame, share):
    np.testing.assert_allclose(read(tmp_path, frame).flux_error, share * FLUX)


def test_a_file_for_each_band_with_its_own_times(tmp_path, caplog):
    paths = [tmp_path / name for name in ("blue.csv", "b_700nm.csv", "c.ecsv")]
    pd.DataFrame({"mjd": DAYS + MJD, "flux [Jy]": FLUX[:, 0]}).to_csv(paths[0], index=False)
    pd.DataFrame({"jd": DAYS + JD + 0.25, "flux [Jy]": FLUX[:, 1]}).to_csv(paths[1], index=False)
    QTable({"mjd": DAYS + MJD, "1.1um": 1e3 * FLUX[:, 2] * u.mJy}).write(paths[2])
    curve = read_file(paths, MJD, wavelengths={"blue": "500 nm"})
    np.testing.assert_allclose(curve.time[1::2], DAYS + 0.25)
    np.testing.assert_allclose(curve.flux[::2, ::2], FLUX[:, ::2])
    np.testing.assert_allclose(curve.flux[1::2, 1], FLUX[:, 1])
    assert curve.flux.count() == 48
    assert "mJy to Jy" in curve.understood


def test_unmix_takes_a_list_and_says_what_it_understood(caplog):
    table = planet_table(np.arange(40) * 3.0)
    parts = [table[["time", name]] for name in table.columns[1:]]
    fit = exounmix.unmix(parts, orbit=WHOLE_ORBIT, nside=2, fractional=ONE_FIT)
    assert fit.model.shape == (40, 6)
    assert "40 times, from day 0 to 117" in caplog.text
    assert "6 bands at 0.4, 0.5, 0.6, 0.7, 0.8, 0.9 µm" in caplog.text


def test_netcdf_and_hdf5_under_other_names(tmp_path):
    with netCDF4.Dataset(tmp_path / "b.nc", "w") as file:
        group = file.createGroup("run")
        for name, size in (("step", 16), ("channel", 3)):
            group.createDimension(name, size)
        group.createVariable("time", "f8", "step")[:] = DAYS
        group["time"].setncatts({"units": "days since 0001-01-01", "calendar": "360_day"})
        group.createVariable("channel", "i4", "channel")[:] = [1, 2, 3]
        group.createVariable("lambda", "f8", "channel")[:] = MICRONS * 1e-6
        group["lambda"].units = "m"
        group.createVariable("albedo", "f8", ("step", "channel"))[1:] = FLUX[1:]
    assert_clean(read_file(tmp_path / "b.nc"), np.vstack([[np.nan] * 3, FLUX[1:]]))
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file.update(stamp=DAYS, centre=MICRONS, signal=FLUX.T, model=FLUX.T + 1, dq=FLUX.T > 2.95)
    keys = {"time": "stamp", "band": "centre", "flux": "signal", "mask": "dq"}
    assert_clean(read_file(tmp_path / "b.h5", **keys), np.where(FLUX > 2.95, np.nan, FLUX))


def with_flag(value):
    return WIDE.assign(**{"700nm": np.where(DAYS == 3, value, FLUX[:, 1])})


FILTERS = LONG.drop(columns="wavelength [um]").assign(filter=list("VRJ") * 16)
ASKED = {
    "['F050', 'F070', 'F110'] is a wavelength beyond": headed("t", "F050", "F070", "F110"),
    "['ch1', 'ch2', 'ch3'] is a wavelength beyond": headed("t", "ch1", "ch2", "ch3"),
    "['flux1', 'flux2', 'flux3'] is a wavelength": headed("t", "flux1", "flux2", "flux3"),
    "the bands ['V', 'R', 'J'] in column 'filter'": FILTERS,
    "the bands ['1', '2', '3'] in column 'filter'": FILTERS.assign(filter=[1, 2, 3] * 16),
    "has ['time', 't']": WIDE.assign(t=2 * DAYS),
    "of the kinds ['planet', 'star']": headed("t", *(f"planet {n}" for n in NAMES)).assign(
        **{f"star {n}": 1 for n in NAMES}
    ),
    "needs one column of fluxes": LONG.assign(mag=1),
    "has several error columns": WIDE.assign(err=1, sigma=2),
}


@pytest.mark.parametrize("message", ASKED)
def test_an_error_prints_the_config_block_that_resolves_it(tmp_path, message):
    with pytest.raises(InputError, match=f"b.csv.*{re.escape(message)}") as caught:
        read(tmp_path, ASKED[message])
    block = yaml.safe_load(str(caught.value).partition("\n")[2])["columns"]
    if "wavelengths" in block:
        block["wavelengths"] = dict(
            zip(block["wavelengths"], [0.5, "700 nm", "1.1um"], strict=True)
        )
    assert_clean(read_observation(tmp_path / "b.csv", ORBIT | {"epoch": 0}, columns=block))


@pytest.mark.parametrize("flag", [99.99, 9999, -99, -999.9, 1e38])
def test_a_flag_is_named_and_can_be_declared(tmp_path, flag):
    with pytest.raises(InputError, match=r"(?s)line 6, column '700nm'.*flags:"):
        read(tmp_path, with_flag(flag))
    assert read(tmp_path, with_flag(flag), flags=[flag]).flux.count() == 47


def test_any_other_outlier_gets_a_warning(tmp_path, caplog):
    assert read(tmp_path, with_flag(57)).flux.max() == 57
    assert "line 6, column '700nm' ('57.0') is far outside" in caplog.text


def test_the_config_takes_precedence_over_the_file(tmp_path):
    frame = headed("stamp", "g", "r", "J", flux=-2.5 * np.log10(FLUX), days=DAYS * 1440)
    frame = frame.assign(g_err=1, e_r=1, **{"J sigma": 1})
    keys = {"time": "stamp", "time_unit": "min", "time_offset": JD, "wavelength_unit": "nm"}
    keys |= {"flux_unit": "mag", "error_unit": "%", "wavelengths": {"g": 500, "r": 700, "J": 1100}}
    curve = read(tmp_path, frame, MJD, **keys)
    assert_clean(curve)
    np.testing.assert_allclose(curve.flux_error, FLUX / 100)


@pytest.mark.parametrize(
    ("frame", "epoch", "message"),
    [
        (headed("hjd", *NAMES, days=DAYS + 1234.5), JD, "not a whole Julian Date"),
        (headed("time", *NAMES, days=DAYS + 1234.5), JD, "different time scales"),
        (headed("mjd", *NAMES, days=DAYS + MJD), 1234.5, "different time scales"),
        (headed("btjd", *NAMES, days=DAYS + 1234.5), None, "Set orbit.epoch"),
        (headed("t", "500nm [Jy]", "700nm [mag]", "1100nm [Jy]"), None, "cannot be converted"),
        ("time 500nm 700nm\n" + "1.5 2.5\n" * 16, None, "'time' seems to be absent"),
    ],
)
def test_times_and_units_that_do_not_agree_are_refused(tmp_path, frame, epoch, message):
    with pytest.raises(InputError, match=f"b.csv.*{message}"):
        read(tmp_path, frame, epoch)


@pytest.mark.parametrize(("unit", "factor"), [("deg W", -1), ("rad", np.pi / 180), ("deg E", 1)])
def test_sub_points_west_or_in_radians(unit, factor):
    angles = dict(zip(SUB_POINTS, [20, DAYS * 9, -15, DAYS * 9 + 30], strict=True))
    given = {
        f"{k} [{unit}]" if "lon" in k else k: v * factor if "lon" in k else v
        for k, v in angles.items()
    }
    curve = read_observation(WIDE.assign(**given))
    np.testing.assert_allclose(curve.sub_stellar_lon, DAYS * 9 + 30)


def test_a_dataset_with_bounds_on_its_times_and_any_name_for_its_bands():
    times = xr.Variable("time", DAYS, {"bounds": "edges"})
    dataset = xr.Dataset(
        {
            "flux": (("time", "lam"), FLUX),
            "edges": (("time", "two"), np.c_[DAYS - 0.3, DAYS + 0.3]),
        },
        {"time": times, "lam": MICRONS},
    )
    assert_clean(read_file(dataset))
