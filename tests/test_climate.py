"""Cloud and snow from a climate model's file, however the model lays it out."""

import re

import cftime
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import exounmix
from exounmix.errors import InputError
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.climate import read_climate

LAT, LON = pixel_centres(4)
DAYS = np.array([-70.0, 0, 31, 200])  # from the equinox, which is 78.5 days into the year
TIME = xr.DataArray(np.arange(73) * 5.0, dims="time", attrs={"units": "days since 2001-01-01"})


def cover(day, lat, lon):
    wave = np.sin(np.radians(lon) + 2 * np.pi * day / 365) * np.cos(np.radians(lat))
    return 0.5 + 0.2 * np.sin(np.radians(lat)) + 0.25 * wave


def model():
    grid = {"time": TIME, "lat": np.arange(-88.0, 90, 4), "lon": np.arange(0.0, 360, 4)}
    data = xr.Dataset(coords=grid)
    return data.assign(
        clt=cover(data.time, data.lat, data.lon).drop_attrs(deep=False).transpose("time", ...)
    )


def retimed(data, values, **attrs):
    return data.assign_coords(time=("time", values, attrs))


M = model()
CELLS = M.stack(ncol=["lat", "lon"]).reset_index("ncol")
LAYOUTS = {
    "plain": M,
    "CMIP": retimed(
        M.assign(clt=(100 * M.clt).assign_attrs(units="%")),
        TIME.values + 365 * 7,
        units="days since 0000-01-01",
        calendar="noleap",
    ),
    "percent with no unit": M.assign(clt=100 * M.clt).rename(clt="pcldt"),
    "ECMWF": retimed(M, TIME.values * 86400, units="seconds since 2001-01-01 00:00:00")
    .assign_coords(lon=(M.lon + 180) % 360 - 180)
    .sortby("lon")
    .isel(lat=slice(None, None, -1))
    .rename(clt="tcc", lat="latitude", lon="longitude", time="valid_time"),
    "oktas, transposed": M.assign(clt=(8 * M.clt.T).assign_attrs(units="okta")),
    "by standard name": M.assign(
        clt=M.clt.assign_attrs(standard_name="cloud_area_fraction")
    ).rename(clt="v164"),
    "columns": CELLS.rename(clt="CLDTOT"),
    "curvilinear": M.rename(lat="y", lon="x")
    .assign_coords(
        dict(
            zip(
                ["lat", "lon"],
                xr.broadcast(M.lat.rename(lat="y"), M.lon.rename(lon="x")),
                strict=True,
            )
        )
    )
    .drop_vars(["x", "y"]),
    "radians": M.assign_coords(
        {n: np.radians(M[n]).assign_attrs(units="radians") for n in ("lat", "lon")}
    ),
    "layers that touch": xr.concat([0.5 * M, M, 0.2 * M], "lev").rename(clt="cl"),
    "layers apart": xr.concat([thin := 1 - np.sqrt(1 - M), 0 * M, thin], "lev").rename(clt="CLOUD"),
    "one height": M.expand_dims("height"),
}


def read(tmp_path, data, **keys):
    data.to_netcdf(tmp_path / "model.nc")
    covers = read_climate(str(tmp_path / "model.nc"), unit_vectors(LAT, LON), DAYS, **keys)
    return [one and one(slice(None)) for one in covers]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_clouds_in_the_right_season(tmp_path, layout):
    cloud, snow = read(tmp_path, LAYOUTS[layout])
    np.testing.assert_allclose(cloud, cover(DAYS[:, None] + 78.5, LAT, LON), atol=0.016)
    assert snow is None


def dated(data, pick):
    """Write the times in a random unit and calendar, from a random date, perhaps with bounds."""
    calendar = pick(["standard", "noleap", "365_day", "julian", "proleptic_gregorian"])
    start, (unit, count) = pick(["1850-01-01", "2001-03-02 06:00"]), pick([*UNITS.items()])
    dates = cftime.num2date(TIME.values, TIME.units, calendar)
    values = count * cftime.date2num(dates, f"days since {start}", calendar).astype(float)
    about = {"units": f"{unit} {pick(['since', 'SINCE'])} {start}", "calendar": calendar}
    if pick([False, True]):  # These are stamped at the ends of their intervals.
        data["edges"] = ("time", "two"), np.add.outer(values, [-2.5 * count, 2.5 * count])
        return retimed(data, values + 2.5 * count, bounds="edges", **about)
    if pick([False, False, True]):
        digits = [float(date.strftime("%Y%m%d")) for date in dates]
        return retimed(data, digits, units="day as %Y%m%d.%f", calendar=calendar)
    return retimed(data, values, **about)


UNITS = {"days": 1, "Hours": 24, "min": 1440, "s": 86400, "milliseconds": 864e5, "ns": 864e11}
SCALES = {"1": 1, "%": 100, "(0 - 1)": 1, "m2 m-2": 1, "tenths": 10, "fraction": 1}
NAMES = [("clt", {}), ("TCC", {"long_name": "Total cloud cover"})]
NAMES += [("x7", {"standard_name": "cloud_area_fraction"})]
EAST = [(1, {"units": "degrees_east"}), (-1, {"units": "degrees_west"})]
EAST += [(1, {"long_name": "longitude (west is negative)"})]
EAST += [(-1, {"long_name": "longitude, positive to the west and negative to the east"})]


@given(st.randoms(use_true_random=False))
def test_one_field_is_read_back_from_any_cf_layout(tmp_path_factory, random):
    pick = random.choice
    (unit, scale), (name, about), (sign, east) = pick([*SCALES.items()]), pick(NAMES), pick(EAST)
    data = dated(M.copy(), pick)
    field = (scale * data.clt).drop_attrs(deep=False)
    if pick([False, True]):
        field = xr.concat([field / 2, field], xr.DataArray([9, 3], dims="k", attrs={"axis": "Z"}))
    field = field.expand_dims(pick([[], ["member"]])).assign_attrs(about, units=unit)
    data = data.drop_vars("clt").assign(
        {name: field.transpose(*random.sample(field.dims, field.ndim))}
    )
    data = data.assign_coords(lon=("lon", sign * (data.lon.values - pick([0, 360])), east))
    data = data.isel(lat=slice(None, None, pick([1, -1]))).rename(time=pick(["time", "date"]))
    # A variable with a cloud's name and another meaning is on another grid.
    rival = xr.DataArray(
        np.ones((3, 4)), {"latitude": [-60, 0, 60], "longitude": [0, 90, 180, 270]}
    )
    data = xr.merge([rival.rename("cldtot").assign_attrs(long_name="Cold totals"), data])
    if pick([False, True]):
        data[name].encoding = {"dtype": "i2", "scale_factor": scale / 5000, "_FillValue": -1}
        data[name].attrs["valid_range"] = np.array([0, 5000], "i2")
    cloud, _ = read(tmp_path_factory.mktemp("cf"), data)
    np.testing.assert_allclose(cloud, cover(DAYS[:, None] + 78.5, LAT, LON), atol=0.016)


@pytest.mark.parametrize(
    ("dim", "values", "about"),
    [
        ("month", np.arange(1, 13), {}),
        ("T", 720.5 + np.arange(12), {"units": "months since 1900-01-01", "calendar": "360_day"}),
    ],
)
def test_monthly_means_fall_in_their_months(tmp_path, dim, values, about):
    months = xr.DataArray(np.arange(12) / 20, {dim: (dim, values, about)}, dim)
    data = xr.Dataset({"clt": months * xr.ones_like(M.clt[0].drop_vars("time"))})
    # The equinox is 2.6 months into the year, and each mean stands for the middle of its month.
    assert read(tmp_path, data)[0][1] == pytest.approx(np.full(len(LAT), 2.6 - 0.5) / 20, abs=0.004)


def test_times_without_dates_count_from_the_equinox_and_the_file_repeats(tmp_path):
    undated = retimed(M, 24 * TIME.values, units="h")
    for keys, shift in (({}, 0), ({"equinox_day": 100}, 100)):
        cloud, _ = read(tmp_path, undated, **keys)
        np.testing.assert_allclose(cloud, cover(DAYS[:, None] + shift, LAT, LON), atol=0.016)
    still, _ = read(tmp_path, M.isel(time=0))
    np.testing.assert_allclose(still, cover(0 * DAYS[:, None], LAT, LON), atol=0.016)


def test_snow_on_land_and_ice_at_sea_are_joined(tmp_path):
    ones = xr.ones_like(M.clt)
    data = M.assign(
        snc=(100 * ones).where(M.lat > 40).assign_attrs(units="%"),
        ICEFRAC=0.5 * ones.isel(time=0, drop=True),
    )
    np.testing.assert_allclose(
        read(tmp_path, data)[1], np.where(LAT > 42, 1, 0.5) + 0 * DAYS[:, None]
    )
    assert read(tmp_path, data, snow=[])[1] is None


FAULTS = {
    "Name the cloud's fraction": M.rename(clt="rain"),
    "misses places by": M.sel(lat=slice(0, 90)),
    "at its time 2, clt holds nan": M.where((M.time != 5) | (M.lat < 0)),
    "clt holds 4": M.assign(clt=(5 * M.clt.clip(0.8, 0.8)).assign_attrs(units="1")),
    "cl holds -0.07": xr.concat([M, M.where(M.lat < 0, -0.07)], "lev").rename(clt="cl"),
    "clt holds nan, which": M.assign(clt=M.clt.assign_attrs(valid_range=[0.0, 0.6])),
    "it has ['clt']. Name": M.assign(clt=M.clt.assign_attrs(units="kg m**-2")),
    "it has ['cc']. Name": M.assign(clt=M.clt.assign_attrs(long_name="Canopy")).rename(clt="cc"),
    "it has ['cf']. Name": M.assign(clt=M.clt.assign_attrs(long_name="Low cloud")).rename(clt="cf"),
    "also runs over ['member']": M.expand_dims(member=3),
    "also runs over ['season']": M.isel(time=slice(4)).drop_vars("time").rename(time="season"),
    "sic is in % and never": M.assign(sic=M.clt.assign_attrs(units="%")),
    "month has no dates": M.isel(time=slice(5)).rename(time="month").assign_coords(month=range(5)),
    "in % and never exceeds 1": M.assign(clt=M.clt.assign_attrs(units="%")),
    "the unit of time is 'timesteps'": retimed(M, TIME.values, units="timesteps"),
    "does not increase at its step 2": M.isel(time=slice(None, None, -1)),
    "Keep time and the grid": M.expand_dims(lev=2, member=2),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_explained(tmp_path, message):
    with pytest.raises(InputError, match=f"model.nc: .*{re.escape(message)}"):
        read(tmp_path, FAULTS[message])


def test_the_clouds_turn_with_the_map_and_the_truth_has_their_average(tmp_path):
    M.assign(snc=0 * M.clt + 0.2).isel(time=0).to_netcdf(tmp_path / "model.nc")
    keys = {"true_nside": 4, "nside": 2, "times": 12, "rotation_deg": [90, 0, 0]}
    curve, truth = exounmix.simulate(**keys, clouds={"file": tmp_path / "model.nc", "albedo": 0.3})
    np.testing.assert_allclose(truth.cloud_cover, cover(0, LAT, LON - 90), atol=0.016)
    cloud = float(truth.cloud_cover.weighted(truth.abundance[0]).mean())
    expected = 0.3 * cloud + (1 - cloud) * (0.2 * 0.635 + 0.8 * truth.bare_spectrum[0].mean())
    assert truth.spectrum[0].mean() == pytest.approx(float(expected), rel=1e-3)
    assert "model.nc" in curve.origin


def test_the_reference_years_snow_falls_in_each_hemispheres_winter(shared):
    path, days = str(shared / "reference/climate_model_year.nc"), np.arange(365.0)
    cloud, snow = (one(slice(None)) for one in read_climate(path, unit_vectors(LAT, LON), days))
    assert cloud.mean() == pytest.approx(0.62, abs=0.015)
    assert 290 < snow[:, LAT > 30].mean(axis=1).argmax() < 365
    assert 120 < snow[:, LAT < -30].mean(axis=1).argmax() < 220
