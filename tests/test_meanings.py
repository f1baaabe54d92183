"""Every unit, mask, keyword and column of a table is either applied or causes an error."""

import cftime
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.io import fits
from astropy.table import QTable, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked
from hypothesis import given, settings
from hypothesis import strategies as st

from exounmix.errors import InputError
from exounmix.ingest.light_curves.observation import read_observation
from support import pasted

DAYS = np.arange(18) * 0.375
FLUX = np.random.default_rng(5).uniform(1, 4, (18, 2))
BANDS = "500nm", "800nm"
WIDE = pd.DataFrame({"time": DAYS, **dict(zip(BANDS, FLUX.T, strict=True))})
LONG = WIDE.melt("time", var_name="band", value_name="flux")
THIRD = LONG.index == 2
ORBIT = {"inclination_deg": 50}
MJD = 61234


def read(source, epoch=None, **columns):
    return read_observation(source, ORBIT | ({"epoch": epoch} if epoch else {}), columns=columns)


def read_with_block(source, cause, epoch=None):
    """Expect an error, and then read the table with the ``columns`` block that it prints."""
    with pytest.raises(InputError, match=cause) as error:
        read(source, epoch)
    return read(source, epoch, **pasted(error.value))


def assert_same(curve, flux=FLUX, days=DAYS):
    np.testing.assert_allclose(curve.flux, flux, rtol=1e-9)
    np.testing.assert_allclose(curve.time, days, atol=1e-8)
    np.testing.assert_allclose(curve.wavelength, [0.5, 0.8])


def long_with(heading, values):
    return LONG.drop(columns="flux").assign(**{heading: values})


LOGARITHMS = {
    "log10_flux": np.log10,
    "lg F": np.log10,
    "log10(flux)": np.log10,
    "log10_flux [uJy]": np.log10,
    "flux [dex(uJy)]": np.log10,
    "ln_flux": np.log,
    "flux [dB]": lambda flux: 10 * np.log10(flux),
    "flux [dB(uJy)]": lambda flux: 10 * np.log10(flux),
    "appMag": lambda flux: -2.5 * np.log10(flux),
    "Δm": lambda flux: -2.5 * np.log10(flux),
}


@pytest.mark.parametrize("heading", LOGARITHMS)
def test_a_logarithm_is_undone(heading):
    assert_same(read(long_with(heading, LOGARITHMS[heading](LONG.flux))))


@pytest.mark.parametrize("heading", ["logF", "log flux [uJy]", "flux [log]", "flux_log"])
def test_a_logarithm_of_no_base_is_refused(heading):
    assert_same(read_with_block(long_with(heading, np.log10(LONG.flux)), "logarithms"))


@pytest.mark.parametrize("heading", ["brightness", "image", "Fp/Fs", "catalogue value"])
def test_other_names_are_plain_fluxes(heading):
    assert_same(read(long_with(heading, LONG.flux)))


ERRORS = {
    "5 sigma": {"err [5σ]": 0.5},
    "in capitals": {"ERR (2 SIGMA)": 0.2},
    "two sides": {"err_minus": -0.05, "err_plus": 0.15},
    "another unit": {"err [nJy]": 100},
    "dex": {"err [dex]": 0.1 / LONG.flux / np.log(10)},
}


@pytest.mark.parametrize("kind", ERRORS)
@pytest.mark.parametrize("in_magnitudes", [False, True])
def test_errors_come_out_as_one_sigma(kind, in_magnitudes):
    table = long_with("flux [uJy]", LONG.flux).assign(**ERRORS[kind])
    if in_magnitudes:
        table = table.rename(columns={"flux [uJy]": "flux [ABmag]"})
        table["flux [ABmag]"] = 23.9 - 2.5 * np.log10(LONG.flux)
        for name in (name for name in ERRORS[kind] if not name.endswith(("Jy]", "dex]"))):
            table[name] *= 2.5 / np.log(10) / LONG.flux
    np.testing.assert_allclose(read(table).flux_error, 0.1)


def test_each_band_may_have_two_sides():
    sides = {f"{b}_err_{side}": size for b in BANDS for side, size in (("lo", 0.1), ("hi", 0.3))}
    np.testing.assert_allclose(read(WIDE.assign(**sides)).flux_error, 0.2)


@pytest.mark.parametrize(
    ("flux", "error"),
    [("flux", "err [95%]"), ("flux", "err [ppm]"), ("mag", "err [uJy]"), ("mag", "flux_err")],
)
def test_errors_that_cannot_be_converted_are_refused(flux, error):
    with pytest.raises(InputError, match=r"cannot be converted|Give its unit"):
        read(long_with(flux, LONG.flux).assign(**{error: 0.1}))


FLAGS = {
    "upper_limit": THIRD,
    "QUALITY": 128 * THIRD,
    "l_flux": np.where(THIRD, "<", ""),
    "detected": np.where(THIRD, "no", "yes"),
    "status": np.where(THIRD, "cloudy", "fine"),
    "saturated": THIRD.astype(int),
}


@pytest.mark.parametrize("name", FLAGS)
def test_a_flag_is_refused_with_a_block_that_applies_it(name):
    expected = FLUX.copy()
    expected[2, 0] = np.nan
    assert_same(read_with_block(LONG.assign(**{name: FLAGS[name]}), f"'{name}' .a flag"), expected)
    assert_same(read(LONG.assign(**{name: FLAGS[name]}), ignore=[name]))


def test_a_bands_own_flag_leaves_the_other_band():
    table, expected = WIDE.assign(**{"500nm_flag": 0, "800nm_flag": 1 * (DAYS == 0)}), FLUX.copy()
    expected[0, 1] = np.nan
    assert_same(read_with_block(table, "800nm_flag"), expected)


@pytest.mark.parametrize("words", [("TRUE", "FALSE"), ("yes", "no"), ("T", "F"), ("1.0", "")])
def test_a_mask_may_be_in_words(words):
    assert read(LONG.assign(mask=np.where(THIRD, *words))).flux.isnull().sum() == 1


SUSPECT_COLUMNS = {
    "variance": (0.01, "an uncertainty"),
    "sys_err": (0.1, "an uncertainty"),
    "is_upper_limit": (True, "a flag or a limit"),
    "zp": (25 + LONG.index % 3, "a scale"),
    "time_offset": (0.4, "a second time"),
    "bmjd": (MJD + LONG.time / 24, "a second time"),
}


@pytest.mark.parametrize("name", SUSPECT_COLUMNS)
def test_a_column_that_could_matter_must_be_settled(name):
    values, kind = SUSPECT_COLUMNS[name]
    curve = read_with_block(LONG.assign(**{name: values}), f"'{name}' .{kind}")
    assert_same(curve)
    assert f"columns not used: {name}" in curve.understood


def test_the_hour_beside_a_date_is_not_dropped():
    table = WIDE.assign(time=MJD + DAYS // 1, hour=24 * (DAYS % 1)).rename(columns={"time": "mjd"})
    with pytest.raises(InputError, match=r"'hour' .a second time"):
        read(table, MJD)


def test_an_array_of_another_shape_is_accounted_for():
    data = LONG.set_index(["time", "band"]).to_xarray().assign(mirror=("segment", [1, 2, 3]))
    assert "columns not used: mirror" in read(data).understood
    errors = data.flux.expand_dims(side=2) / 10
    assert_same(read_with_block(data.assign(flux_err=errors), "'flux_err' .an uncertainty"))


def test_harmless_columns_are_listed():
    harmless = {"quality": 0, "visit": LONG.index % 2, "sky": 3.0, "sky_err": 0.2, "t_surf": 280}
    curve = read(LONG.assign(**harmless, bmjd=MJD + LONG.time))
    assert_same(curve)
    assert f"columns not used: {', '.join(harmless)}, bmjd" in curve.understood


def test_a_wide_tables_column_of_units_is_used():
    magnitudes = WIDE.assign(**{band: -2.5 * np.log10(WIDE[band]) for band in BANDS})
    assert_same(read(magnitudes.assign(unit="mag")))


SECONDS = 86400 * DAYS
KEYWORDS = {
    "shift in the column's unit": ({"unit": "s"}, SECONDS - 600, {"MJDREF": MJD, "TIMEZERO": 600}),
    "shift in TIMEUNIT": (
        {"unit": "d"},
        DAYS - 0.25,
        {"MJDREF": MJD, "TIMEUNIT": "h", "TIMEZERI": 5, "TIMEZERF": 1.0},
    ),
    "a date": ({"unit": "s"}, SECONDS, {"DATEREF": Time(MJD, format="mjd").isot}),
    "a whole JD": ({}, 2400000.5 + MJD + DAYS - 0.5, {"TIMEZERO": 0.5}),
    "a coordinate": (
        {"coord_type": "TT"},
        SECONDS - 43200 - 60,
        {"MJDREFI": MJD, "MJDREFF": 0.5, "TIMEOFFS": 60},
    ),
    "a scaled coordinate": (
        {"coord_type": "TDB", "coord_unit": "h", "coord_inc": 9.0, "coord_ref_point": 1.0},
        np.arange(1, 19),
        {"JDREF": 2400000.5 + MJD},
    ),
    "no reference": ({"coord_type": "UTC", "coord_unit": "d"}, MJD + DAYS, {}),
}


@pytest.mark.parametrize("kind", KEYWORDS)
def test_the_fits_standards_times(tmp_path, kind):
    about, values, keywords = KEYWORDS[kind]
    bands = [fits.Column(band, "D", array=WIDE[band]) for band in BANDS]
    hdu = fits.BinTableHDU.from_columns([fits.Column("TIME", "D", array=values, **about), *bands])
    hdu.header.update(keywords)
    hdu.writeto(tmp_path / "curve.fits")
    assert_same(read(tmp_path / "curve.fits", Time(MJD, format="mjd").isot))


def test_rounded_masked_and_serial_times_are_refused():
    with pytest.raises(InputError, match="single precision"):
        read(WIDE.assign(time=np.float32(2400000.5 + MJD + DAYS)), MJD)
    assert_same(read(WIDE.assign(time=np.float32(MJD + DAYS)), MJD))
    table = Table.from_pandas(WIDE)
    table["time"] = Time(Masked(MJD + DAYS, DAYS == 0.75), format="mjd")
    with pytest.raises(InputError, match=r"row 3, .* is not a time"):
        read(table, MJD)
    assert_same(read_with_block(WIDE.assign(time=MJD - 15018 + DAYS), "spreadsheet", MJD))


def test_durations_keep_their_own_unit():
    frame = WIDE.drop(columns="time").assign(time_h=pd.to_timedelta(DAYS, "D"))
    table = Table({name: column.to_numpy() for name, column in frame.items()})
    for source in (frame, frame.set_index("time_h").to_xarray(), table):
        assert_same(read(source))


@pytest.mark.parametrize("epoch", [None, "2028-02-26", Time("2028-02-26").mjd])
def test_a_models_calendar_gains_no_leap_day(tmp_path, epoch):
    dates = cftime.num2date(DAYS, "days since 2028-02-26", "noleap")
    data = xr.Dataset({band: ("time", WIDE[band].to_numpy()) for band in BANDS}, {"time": dates})
    data.to_netcdf(tmp_path / "curve.nc")
    for source in (data, data.to_dataframe(), tmp_path / "curve.nc"):
        assert_same(read(source, epoch))


def test_dataframes_as_people_hold_them():
    pivoted = LONG.assign(error=0.1).pivot(index="time", columns="band")
    np.testing.assert_allclose(read(pivoted).flux_error, 0.1)

    class DataFrame(dict):  # as polars has it: a list of names, and a series for each
        columns = tuple(WIDE)

    for source in (pivoted, WIDE.set_index("time", drop=False), DataFrame(WIDE.items())):
        assert_same(read(source))


def test_curves_with_empty_errors_and_no_filter_are_told_apart():
    """As lightkurve makes them from plain numbers."""
    curves = [
        TimeSeries(time=Time(DAYS, format="jd"), data={"flux": one, "flux_err": np.nan * one})
        for one in FLUX.T
    ]
    with pytest.raises(InputError, match="no wavelength") as error:
        read(curves)
    curve = read(
        curves, wavelengths=dict(zip(pasted(error.value)["wavelengths"], BANDS, strict=True))
    )
    assert_same(curve)
    assert "flux_error" not in curve


@pytest.mark.parametrize("as_table", [False, True])
def test_a_file_that_h5py_holds_open_is_read(tmp_path, as_table):
    with h5py.File(tmp_path / "curve.h5", "w") as file:
        file.update({"curve": WIDE.to_records(index=False)} if as_table else dict(WIDE.items()))
        file.flush()
        assert_same(read(tmp_path / "curve.h5"))


def test_a_table_may_be_mostly_words(tmp_path):
    LONG.assign(target="b", by="Ann", mask="no").to_csv(tmp_path / "log.csv", index=False)
    assert_same(read(tmp_path / "log.csv"))


def test_a_filter_wheels_table_is_mostly_nan(tmp_path):
    flux = np.where(np.arange(120)[:, None] % 8 == np.arange(8), 0.5, np.nan)
    table = pd.DataFrame(flux, pd.Index(np.arange(120) / 8, name="t"), range(400, 800, 50))
    table.add_suffix("nm").to_csv(tmp_path / "wheel.csv", na_rep="NaN")
    np.testing.assert_array_equal(read(tmp_path / "wheel.csv").flux, flux)


UNITS = u.uJy, u.nJy, u.Jy, u.ABmag, u.dex(u.uJy), u.dB(u.Jy), u.STmag
CLOCKS = {
    "hours": lambda days, scale: (days * u.day).to(u.h),
    "duration": lambda days, scale: Time(MJD + days, format="mjd") - Time(MJD, format="mjd"),
    "mjd": lambda days, scale: Time(MJD, days, format="mjd", scale=scale),
    "jd": lambda days, scale: Time(2400000.5 + MJD, days, format="jd", scale=scale),
}


@pytest.mark.slow
@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    units=st.tuples(st.sampled_from(UNITS), st.sampled_from([u.uJy, u.mJy, u.percent, u.mag])),
    clock=st.sampled_from(list(CLOCKS)),
    scale=st.sampled_from(["utc", "tt", "tdb", "tai"]),
    wide=st.booleans(),
    form=st.sampled_from(["memory", "ecsv", "fits", "csv"]),
)
def test_any_light_curve_is_read_back(tmp_path_factory, seed, units, clock, scale, wide, form):
    random, microns = np.random.default_rng(seed), [0.5, 0.8] * u.um
    days, flux = np.sort(random.uniform(0, 90, 15)), random.uniform(1, 4, (15, 2)) * u.uJy
    share = random.uniform(0.01, 0.1, flux.shape)
    written = flux.to(units[0], u.spectral_density(microns))
    sizes = {u.percent: 100 * share, u.mag: 2.5 / np.log(10) * share}
    errors = sizes[units[1]] * units[1] if units[1] in sizes else (share * flux).to(units[1])
    if wide:
        table = QTable({"time": CLOCKS[clock](days, scale)})
        for index, band in enumerate(BANDS):
            table[band], table[f"{band}_err"] = written[:, index], errors[:, index]
    else:
        table = QTable({"time": CLOCKS[clock](days.repeat(2), scale), "band": 15 * list(BANDS)})
        table["flux"], table["error"] = written.ravel(), errors.ravel()
    source = table = table[random.permutation(len(table))]
    if form == "csv":
        if clock != "hours":
            table["time"] = table["time"].to(u.day) if clock == "duration" else table["time"].value
        names = [f"{n} [{getattr(table[n], 'unit', None) or ''}]" for n in table.colnames]
        table = Table(
            [getattr(column, "value", column) for column in table.itercols()], names=names
        )
    if form != "memory":
        table.write(source := tmp_path_factory.mktemp("curve") / f"curve.{form}")
    curve = read(source, MJD * (clock in ("mjd", "jd")))
    unit, density = u.Unit(curve.flux_unit), u.spectral_density(microns)
    np.testing.assert_allclose((curve.flux.values * unit).to(u.uJy, density), flux, rtol=1e-9)
    np.testing.assert_allclose(curve.flux_error / curve.flux, share, rtol=1e-9)
    np.testing.assert_allclose(curve.time, days, atol=1e-8)
