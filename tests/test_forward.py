"""Geometry, kernel and factorisation, against analytic values and the oracle."""

import json

import healpy as hp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import oracle
from exounmix.errors import InputError
from exounmix.forward.ephemeris import dscovr_geometry
from exounmix.forward.factor import factor_kernel
from exounmix.forward.geometry import Orbit, lat_lon, unit_vectors
from exounmix.forward.kernel import Kernel
from exounmix.forward.light import Light
from exounmix.forward.sphere import children, face_tiles, pixel_centres, regrade, roughness
from exounmix.forward.surfaces import turned
from exounmix.solvers.laplacian import make_stencil, total_squared_variation
from support import ROOT, distance

DSCOVR = json.loads((ROOT / "workflow/resources/dscovr_orbit.json").read_text())


def dense(orbit, days, nside):
    return (
        Light(days, orbit.geometry(days))
        .kernel(unit_vectors(*pixel_centres(nside)))
        .rows(slice(None))
    )


@given(st.floats(0, 180), st.floats(0, 180), st.floats(0, 360), st.floats(0.3, 20))
def test_kernel_equals_the_literal_one(inclination, obliquity, equinox, day):
    days = np.linspace(-50, 400, 17)
    found = dense(Orbit(inclination, obliquity, equinox, 300, day), days, 4)
    expected = oracle.kernel(4, days, inclination, obliquity, equinox, 300, day)
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_a_white_planet_has_the_lambert_phase_curve():
    days = np.linspace(0, 100, 41)
    found = dense(Orbit(70, 30, 10, 100), days, 32).mean(axis=1)
    angle = np.arccos(np.sin(np.radians(70)) * np.cos(2 * np.pi * days / 100))
    expected = (np.sin(angle) + (np.pi - angle) * np.cos(angle)) / (6 * np.pi)
    np.testing.assert_allclose(found, expected, atol=3e-5)


@pytest.mark.parametrize("longitude", [45, 135, -90])
def test_a_bright_spot_peaks_when_it_faces_the_observer(longitude):
    # Full phase throughout. The planet turns east, so eastern longitudes come into view first.
    days = np.linspace(0, 1, 361)
    curve = dense(Orbit(90, 0, 0, 1e9, 1), days, 32)[:, hp.ang2pix(32, longitude, 0, lonlat=True)]
    assert days[curve.argmax()] == pytest.approx(-longitude / 360 % 1, abs=0.006)


def test_an_eccentric_orbit_follows_newtons_law():
    e, periastron, days = 0.6, np.radians(70), np.linspace(0, 1.3, 30)
    r = (1 - e**2) / (1 + e * np.cos(periastron))
    speed = 2 * np.pi / np.sqrt(1 - e**2)
    state = [r, 0, -speed * e * np.sin(periastron), speed * (1 + e * np.cos(periastron))]

    def gravity(_, s):
        return [*s[2:], *(-4 * np.pi**2 * s[:2] / np.hypot(*s[:2]) ** 3)]

    x, y = solve_ivp(gravity, (0, 1.3), state, t_eval=days, rtol=1e-11, atol=1e-11).y[:2]
    geometry = Orbit(90, 0, 0, 1, 1e12, e, 70).geometry(days)
    np.testing.assert_allclose(geometry.illumination, 1 / (x**2 + y**2), rtol=1e-6)
    np.testing.assert_allclose(geometry.star[:, :2].T, [x, y] / np.hypot(x, y), atol=1e-6)


@pytest.mark.parametrize(("times", "max_rank"), [(100, 512), (900, 100)])
def test_the_factors_are_as_good_as_a_truncated_svd(times, max_rank, monkeypatch):
    monkeypatch.setattr("exounmix.forward.kernel.BLOCK_CELLS", 1)
    W = oracle.kernel(8, np.linspace(0, 365, times))
    left, singular, right = factor_kernel(Kernel(W.shape, W.__getitem__), 1e-12, max_rank)
    best = np.linalg.norm(np.linalg.svd(W, compute_uv=False)[max_rank:])
    assert np.linalg.norm(W - left * singular @ right) <= 1.05 * best + 1e-10
    assert distance(right @ right.T, np.eye(len(right))) < 1e-10


@given(st.sampled_from([2, 4, 16]), st.integers(0, 1000))
def test_tsv_is_the_graph_laplacian_of_the_neighbours(nside, seed):
    maps = np.random.default_rng(seed).normal(size=(2, 12 * nside**2))
    expected = np.sum(maps.T * (oracle.laplacian(nside) @ maps.T))
    assert total_squared_variation(make_stencil(face_tiles(nside)), maps) == pytest.approx(expected)
    assert roughness(maps) == pytest.approx(expected / np.sum(maps**2))


def test_turning_a_map_about_the_pole_moves_it_east():
    classes = np.zeros(3072)
    classes[hp.ang2pix(16, 10, 20, lonlat=True)] = 1
    assert turned(classes, 16, [90, 0, 0]).argmax() == hp.ang2pix(16, 100, 20, lonlat=True)


def test_the_sun_is_over_the_tropic_at_the_solstice():
    geometry = dscovr_geometry(np.array(["2016-06-20T12:00"], "datetime64[s]"), DSCOVR)
    lat, lon = lat_lon(geometry.star[0])
    assert lat == pytest.approx(23.43, abs=0.02)
    assert lon == pytest.approx(0.42, abs=0.05)  # the equation of time is −1.7 minutes


def test_dates_beyond_the_fitted_orbit_are_refused():
    with pytest.raises(InputError, match="2017-12-31"):
        dscovr_geometry(np.array(["2018-02-01"], "datetime64[s]"), DSCOVR)


def test_dscovr_stands_over_the_image_centres(shared):
    frames = pd.read_csv(shared / "reference/epic_positions_2015_2017.csv", dtype=str)[::5]
    dates = pd.to_datetime(frames.identifier, format="%Y%m%d%H%M%S").to_numpy("datetime64[s]")
    centres = hp.ang2vec(*frames[["centroid_lon", "centroid_lat"]].to_numpy(float).T, lonlat=True)
    cosines = np.sum(dscovr_geometry(dates, DSCOVR).observer * centres, axis=1)
    assert np.mean(cosines > np.cos(np.radians(1.5))) >= 0.99


@pytest.mark.parametrize(("before", "after"), [(16, 2), (4, 4), (2, 8)])
def test_regrading_is_healpys(before, after):
    maps = list(np.random.default_rng(0).random((2, 12 * before**2)))
    maps[0][5] = hp.UNSEEN
    np.testing.assert_array_equal(regrade(maps, after), [hp.ud_grade(row, after) for row in maps])


@pytest.mark.parametrize("finer", [2, 8])
def test_a_pixels_children_are_those_whose_centres_it_holds(finer):
    centres = hp.pix2ang(finer, children(2, finer))
    assert (hp.ang2pix(2, *centres) == np.arange(48)[:, None]).all()
    assert np.unique(children(2, finer)).size == 12 * finer**2
