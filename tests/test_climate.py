"""Cloud and snow from a climate model's file, however the model lays it out."""

import numpy as np
import pytest
import xarray as xr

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
    "clt holds 4": M.assign(clt=(5 * M.clt.clip(0.8, 0.8)).assign_attrs(units="kg m-2")),
    "in % and never exceeds 1": M.assign(clt=M.clt.assign_attrs(units="%")),
    "the unit of time is 'timesteps'": retimed(M, TIME.values, units="timesteps"),
    "does not increase at its step 2": M.isel(time=slice(None, None, -1)),
    "Keep time and the grid": M.expand_dims(lev=2, member=2),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_explained(tmp_path, message):
    with pytest.raises(InputError, match=f"model.nc: .*{message}"):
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
