"""Exposures of finite length: reading their lengths, and fitting maps and spins to them."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from astropy.timeseries import BinnedTimeSeries
from hypothesis import given
from hypothesis import strategies as st

import exounmix
import oracle
from exounmix.curves import SUB_POINTS, kernel_of
from exounmix.errors import InputError
from exounmix.extensions.spin import spin_dataset
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.spin.scan import trial_frequencies
from support import ONE_FIT, ORBIT, SPECTRA, continents, distance

DATED_ORBIT = ORBIT | {"epoch": 60000}
STARTS, HOURS = np.arange(14) * 0.5, 4
MIDS, ENDS = STARTS + HOURS / 48, STARTS + HOURS / 24
FLUX = pd.DataFrame({"450nm": 1 + STARTS, "650nm": 9 - STARTS})
DATES = pd.Timestamp("2023-02-25") + pd.to_timedelta(
    np.array([STARTS, ENDS]).ravel(), "D"
)  # MJD 60000
COLUMNS = {
    "middle and hours": {"time": MIDS, "exptime [h]": HOURS},
    "seconds with no unit": {"t": MIDS, "EXPTIME": 3600 * HOURS},
    "unit in the name": {"time": MIDS, "t_exp_min": 60 * HOURS},
    "our own name": {"time": MIDS, "exposure_hours": HOURS},
    "timedelta": {"time": MIDS, "duration": pd.Timedelta(hours=HOURS)},
    "start and duration": {"start_time": STARTS, "integration time (s)": 3600 * HOURS},
    "end and duration": {"t_end": ENDS, "duration [d]": HOURS / 24},
    "start and end": {"TSTART": STARTS, "TSTOP": ENDS},
    "bare start and end": {"Start [h]": 24 * STARTS, "End [h]": 24 * ENDS},
    "least and greatest": {"t_min": STARTS, "t_max": ENDS},
    "time is the start": {"time": STARTS, "time_begin": STARTS, "time_stop": ENDS},
    "time beside a start": {"time": MIDS, "tstart": STARTS},
    "HST": {"EXPSTART": STARTS, "EXPEND": ENDS, "EXPTIME": 3600 * HOURS},
}
DATED_COLUMNS = {
    "start and middle": {"mjd_start": 60000 + STARTS, "mid_mjd": 60000 + MIDS},
    "middle and end": {"BJD_mid": 2460000.5 + MIDS, "BJD_end": 2460000.5 + ENDS},
    "dates": {"DATE-BEG": DATES[:14].astype(str), "DATE-END": DATES[14:].astype(str)},
    "times of day": {
        "date": DATES[:14].strftime("%Y-%m-%d"),
        "time_start": DATES[:14].strftime("%H:%M:%S"),
        "time_end": DATES[14:].strftime("%H:%M:%S"),
    },
    "a start by convention": {"MJD-OBS": 60000 + STARTS, "exptime [s]": 3600 * HOURS},
    "JWST": {
        f"int_{moment}_{clock}": 60000 + days + shift
        for clock, shift in (("MJD_UTC", -0.004), ("BJD_TDB", 0))
        for moment, days in (("start", STARTS), ("mid", MIDS), ("end", ENDS))
    },
}
KEYWORDS = {
    "EXPTIME": (MIDS, {"EXPTIME": 3600 * HOURS}),
    "a unit in the comment": (MIDS, {"EXPTIME": (HOURS, "[h] of each")}),
    "TIMEDEL and TIMEPIXR": (STARTS, {"TIMEDEL": HOURS / 24, "TIMEPIXR": 0, "TIMEUNIT": "d"}),
    "XPOSURE": (24 * MIDS, {"XPOSURE": HOURS, "TIMEUNIT": "h"}),
    "beside the total": (MIDS, {"EXPOSURE": 14 * HOURS / 24, "TIMEDEL": HOURS / 24}),
}


def check(source, orbit=ORBIT, **keys):
    curve = read_observation(source, orbit, **keys)
    np.testing.assert_allclose(curve.time, MIDS, atol=1e-6)
    np.testing.assert_allclose(curve.exposure_hours, HOURS, atol=1e-5)
    np.testing.assert_array_equal(curve.flux, FLUX)
    assert "exposures of 4 h" in curve.understood


@pytest.mark.parametrize("form", COLUMNS | DATED_COLUMNS)
def test_any_two_of_start_middle_end_and_duration(tmp_path, form):
    orbit = DATED_ORBIT if form in DATED_COLUMNS else ORBIT
    check(frame := FLUX.assign(**(COLUMNS | DATED_COLUMNS)[form]), orbit)
    if form != "timedelta":
        frame.to_csv(tmp_path / "b.csv", index=False)
        check(tmp_path / "b.csv", orbit)


@pytest.mark.parametrize("form", DATED_COLUMNS)
def test_dated_exposures_are_refused_without_an_epoch(form):
    # JWST's BJD_TDB columns hold Modified Julian Dates.
    cause = "is not a whole Julian Date" if form == "JWST" else r"are dates.*Set orbit\.epoch"
    with pytest.raises(InputError, match=cause):
        read_observation(FLUX.assign(**DATED_COLUMNS[form]), ORBIT)


@pytest.mark.parametrize("form", KEYWORDS)
def test_fits_keywords(tmp_path, form):
    hdu = fits.table_to_hdu(Table.from_pandas(FLUX.assign(TIME=KEYWORDS[form][0])))
    hdu.header.update(KEYWORDS[form][1])
    hdu.writeto(tmp_path / "b.fits")
    check(tmp_path / "b.fits")


def test_lengths_from_bins_bounds_comments_and_the_config(tmp_path):
    start = Time(60000 + STARTS, format="mjd")
    check(
        BinnedTimeSeries(
            time_bin_start=start, time_bin_size=HOURS * u.h, data=Table.from_pandas(FLUX)
        ),
        DATED_ORBIT,
    )
    time = "time", MIDS, {"units": "days", "bounds": "time_bnds"}
    arrays = {
        "flux": (("time", "wavelength"), FLUX),
        "time_bnds": (("time", "nv"), np.c_[STARTS, ENDS]),
    }
    check(xr.Dataset(arrays, {"time": time, "wavelength": [0.45, 0.65]}))
    (tmp_path / "b.csv").write_text(
        "# EXPTIME = 4 hours\n" + FLUX.assign(t=MIDS).to_csv(index=False)
    )
    check(tmp_path / "b.csv")
    header, rows = (
        FLUX.assign(**{"t [d]": MIDS, "exptime [h]": 4}).to_csv(index=False).split("\n", 1)
    )
    (tmp_path / "b.csv").write_text(f"{header}\n-,-,d,h\n{rows}")  # the units are given twice
    check(tmp_path / "b.csv")
    check(FLUX.assign(time=MIDS, exptime=1), exposure_hours=HOURS)
    check(FLUX.assign(tstart=STARTS), exposure_hours=HOURS)
    check(FLUX.assign(opened=STARTS, closed=ENDS), columns={"start": "opened", "end": "closed"})
    check(FLUX.assign(time=MIDS, dwell=240), columns={"exposure": "dwell", "exposure_unit": "min"})


def test_an_exposure_may_pass_midnight():
    dates = pd.date_range("2023-02-25", periods=14).strftime("%Y-%m-%d")
    table = FLUX.assign(date_start=dates, time_start="22:00", time_end="03:00")
    curve = read_observation(table, DATED_ORBIT)
    np.testing.assert_allclose(curve.time, 1 + 0.5 / 24 + np.arange(14))
    np.testing.assert_allclose(curve.exposure_hours, 5)


def test_columns_that_only_look_like_lengths_are_not_used(tmp_path):
    counted = read_observation(FLUX.assign(time_min=1440 * MIDS, exposure=range(14)), ORBIT)
    np.testing.assert_allclose(counted.time, MIDS)
    named = FLUX.assign(time=MIDS, exposure=[f"jw{n}" for n in range(14)], start=0.4, end=0.7)
    assert "exposure_hours" not in read_observation(named, ORBIT)
    table = Table.from_pandas(FLUX.assign(time=MIDS))
    table.meta["EXPTIME"] = 4  # hours or seconds
    table.meta["EXPOSURE"] = 14 * 43000  # of all together
    assert "exposure_hours" not in {*counted, *read_observation(table, ORBIT)}


@given(st.lists(st.sampled_from([1.0, 3, 8]), min_size=28, max_size=28), st.booleans())
def test_lengths_may_differ_by_row_and_by_band(hours, is_long):
    hours = np.reshape(hours, (14, 2))
    table = FLUX.assign(
        start=STARTS, **{"exptime_450nm [h]": hours[:, 0], "650nm_exptime [h]": hours[:, 1]}
    )
    if is_long:
        table = FLUX.assign(start=STARTS).melt("start", var_name="band", value_name="flux")
        table["exposure [h]"] = hours.T.ravel()
    curve = read_observation(table, ORBIT)
    assert curve.sizes["time"] == 14 + np.sum(hours[:, 0] != hours[:, 1])
    for band in range(2):
        own = curve.isel(wavelength=band).dropna("time")
        np.testing.assert_array_equal(own.flux, FLUX.values[:, band])
        np.testing.assert_allclose(own.exposure_hours, hours[:, band], atol=1e-6)
        np.testing.assert_allclose(own.time, STARTS + hours[:, band] / 48, atol=1e-8)


def test_sub_points_show_how_fast_the_planet_turns():
    days = np.sort(np.random.default_rng(0).uniform(0, 120, 14))
    known = read_observation(FLUX.assign(time=days), ORBIT, exposure_hours=[6, 6])
    table = FLUX.assign(time=days, **{name: known[name].values for name in SUB_POINTS})
    curve = read_observation(table, exposure_hours=6)
    found = kernel_of(curve, *pixel_centres(4)).rows(slice(None))
    assert distance(found, oracle.exposed_kernel(4, days, 0.25, 50, *ORBIT.values())) < 0.005
    assert "a rotation in 1.3" in curve.understood


FAULTS = {
    "the unit of column 'exptime' is not clear": ({"time": MIDS, "exptime": 4}, None),
    r"row 3, column 'exptime \[h\]'.* not an exposure's length": (
        {"time": MIDS, "exptime [h]": [4, 4, np.nan, *[4] * 11]},
        None,
    ),
    "row 1.*'tstop' comes before 'tstart'": ({"tstart": ENDS, "tstop": STARTS}, None),
    "exposures of 3600 h cannot come every 12 h": ({"time": MIDS}, 3600),
    "one for each band": ({"time": MIDS}, [1, 2, 3]),
    "has several columns of durations": ({"time": MIDS, "exptime [h]": 4, "duration [h]": 5}, None),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_explained(message):
    with pytest.raises(InputError, match=message):
        read_observation(
            FLUX.assign(**FAULTS[message][0]), ORBIT, exposure_hours=FAULTS[message][1]
        )


@pytest.mark.parametrize("name", ["start_and_mid", "beg_and_end", "tstart_tstop", "time_min_max"])
def test_the_field_files_have_their_middles_and_lengths(shared, name):
    epoch = {"epoch": 60000} if "_and_" in name else {}
    curve = read_observation(shared / f"field-2/lc_{name}.csv", ORBIT | epoch)
    np.testing.assert_allclose(curve.time, 0.125 + np.arange(16) / 4)
    np.testing.assert_allclose(curve.exposure_hours, 6)


def test_the_field_files_long_exposures_give_its_albedos(shared):
    orbit = dict(zip(ORBIT, [60, 40, 90, 365.25, 0.997], strict=True))
    path, keys = shared / "field-2/fit_exposure_6h.csv", {"flux_of_white_disc": 1.8e-9, "nside": 8}
    fit = exounmix.unmix(path, orbit=orbit, fractional=ONE_FIT, **keys)
    albedos = [[0.12, 0.07, 0.05, 0.04], [0.05, 0.12, 0.05, 0.55], [0.15, 0.28, 0.38, 0.45]]
    np.testing.assert_allclose(fit.spectrum, albedos, atol=0.03)
    np.testing.assert_allclose(fit.abundance.mean("pixel"), [0.708, 0.117, 0.174], atol=0.02)


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_exposures_that_follow_one_another_do_not_lead_to_a_fast_alias(monkeypatch):
    orbit, visits = ORBIT | {"spin_period_days": 2}, {"count": 9, "days": 6, "exposure_hours": 8}
    keys = {"land_cover": "random", "true_nside": 8, "duration_days": 118, "hide_spin": True}
    keys["bands_um"] = [[0.4, 0.5], [0.55, 0.65], [0.75, 0.9]]
    curve, _ = exounmix.simulate(**keys, orbit=orbit, visits=visits)

    def misled(found, space):
        """The periodogram may rank an alias first: here, three exposures and half a cycle a day."""
        return trial_frequencies(found, space) if space.periods else [np.linspace(3.49, 3.51, 9)]

    monkeypatch.setattr("exounmix.spin.search.trial_frequencies", misled)
    found = spin_dataset(curve)
    assert (found.status, found.spin_period_days) == ("found", pytest.approx(2, abs=1e-3))
    assert found.peak_radius_deg[0] < 1.5


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_the_spin_and_the_map_are_found_through_exposures_of_a_fifth_of_a_rotation():
    random, length = np.random.default_rng(4), ORBIT["spin_period_days"] / 5
    days = np.sort(random.uniform(0, 120, 120))
    flux = oracle.exposed_kernel(8, days, length, 8, *ORBIT.values()) @ continents(8).T @ SPECTRA
    flux += 0.005 * flux.mean() * random.normal(size=flux.shape)
    table = pd.DataFrame(flux, columns=[f"{4 + band}00nm" for band in range(6)]).assign(time=days)
    orbit = ORBIT | dict.fromkeys(
        ["spin_period_days", "obliquity_deg", "equinox_phase_deg"], "auto"
    )
    keys = {"exposure_hours": 24 * length, "flux_of_white_disc": 768 / 4, "nside": 8}
    fit = exounmix.unmix(table, orbit=orbit, fractional=ONE_FIT, **keys)
    assert fit.spin == "found"
    assert [fit.obliquity_deg, fit.equinox_phase_deg] == pytest.approx([70, 200], abs=1)
    assert distance(fit.spectrum, SPECTRA[[0, 2, 1]]) < 0.06
