"""The atmosphere with multiple scattering and its clouds, against theory and observations."""

import healpy as hp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exounmix
from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.forward import radiative_transfer
from exounmix.forward.atmosphere import Atmosphere
from exounmix.forward.earth_clouds import EarthClouds
from exounmix.forward.geometry import Geometry
from exounmix.forward.light import DISC, LAMBERT, SPHERE, Light, Reflector
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.climate import read_climate
from support import distance

NORMALS = np.transpose(hp.pix2vec(32, np.arange(12288)))
MICRON = np.array([0.5])
BANDS = [[0.4, 0.426], [0.54, 0.56], [0.735, 0.765]]
PLANET = {"land_cover": "random", "true_nside": 8, "times": 40, "noise": 0, "bands_um": BANDS}


def phase_curve(degrees, gas, albedo, haze=0.0, column="clear"):
    """Return a uniform planet's flux over that of a white disc, under gas of this optical depth."""
    angles = np.radians(degrees)
    star = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    light = Light(angles, Geometry(np.tile([1.0, 0, 0], (len(angles), 1)), star, 1 + 0 * angles))
    ground = Reflector(LAMBERT, np.ones((1, len(NORMALS))), np.array([[albedo]]))
    atmosphere = Atmosphere(gas / RayleighAtmosphere().depth(MICRON).item(), haze)
    reflectors = [one._replace(layer="") for one in atmosphere.above([ground], MICRON, column)]
    return light.flux(NORMALS, reflectors)[:, 0] * DISC / len(NORMALS)


@pytest.mark.parametrize(("gas", "column"), [(0.3, "clear"), (0.1, "thin"), (0.1, "thick")])
def test_a_white_planet_that_absorbs_nothing_has_a_bond_albedo_of_one(gas, column):
    cosines, weights = np.polynomial.legendre.leggauss(24)
    flux = phase_curve(np.degrees(np.arccos(cosines)), gas, 1.0, column=column)
    assert 2 * weights @ flux == pytest.approx(1, abs=0.015)


def test_a_thin_gas_scatters_as_the_single_scattering_formula_says():
    keys = PLANET | {"spectra": dict.fromkeys(("ocean", "soil", "vegetation"), "soil")}
    bare, once, often = (
        exounmix.simulate(**keys | more)[0].flux.values
        for more in (
            {},
            {"air": {"pressure_bar": 0.01}},
            {"atmosphere": {"pressure_bar": 0.01, "haze_optical_depth": 0}},
        )
    )
    # The soil is dark in the violet, where the gas's own light is then most of the difference.
    assert distance((often - bare)[:, 0], (once - bare)[:, 0]) < 0.15
    assert distance(often, bare) < 0.01


def test_rayleigh_scattering_agrees_with_buenzli_and_schmid(shared):
    path = shared / "reference/buenzli_schmid_2009/rayleigh_tau0.3_surface1.0.txt"
    degrees, expected, _ = np.loadtxt(path, delimiter=",").T
    found = phase_curve(degrees, 0.3, 1.0)
    np.testing.assert_allclose(found[degrees < 150], expected[degrees < 150], rtol=0.04)
    # Their calculation includes polarisation, and has only two digits at the thinnest crescents.
    np.testing.assert_allclose(found[degrees > 150], expected[degrees > 150], atol=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "equinox"), [(200, 15), (204, 135), (208, 255)])
def test_the_simulated_earth_has_the_real_ones_phase_curve(shared, seed, equinox):
    orbit = {"inclination_deg": 88, "obliquity_deg": 23.4, "equinox_phase_deg": equinox}
    keys = {"land_cover": "modis-2019", "true_nside": 16, "times": 600, "orbit": orbit}
    curve = exounmix.simulate(**PLANET | keys, atmosphere=True, clouds=True, glint=True, seed=seed)[
        0
    ]
    light, real = light_in(curve), pd.read_csv(shared / "reference/earth_phase_curve.csv")
    angle = light.geometry.phase_angle_deg
    albedos = curve.flux.values.T / (light.uniform * curve.reference_pixels / SPHERE)
    for band, column in ((0, "clementine_412.9nm"), (2, "clementine_750.5nm")):
        ratio = albedos[band] / np.interp(angle, real.phase_deg, real[column])
        means = np.array([ratio[abs(angle - at) < 5].mean() for at in range(10, 140, 5)])
        np.testing.assert_allclose(means[:17], 1, atol=0.15)  # up to 90°
        np.testing.assert_allclose(means, 1, atol=0.25)


def cloud_statistics(cover):
    """Return the amplitudes and autocorrelations of the large scales that vary with longitude."""
    order = hp.Alm.getlm(6)[1]
    harmonics = np.array([hp.map2alm(one, lmax=6, iter=0) for one in cover])[:, order > 0]
    static = harmonics.mean(axis=0)
    changing = harmonics - static
    variance = np.mean(abs(changing) ** 2)
    lagged = [np.mean(changing[n:] * changing[:-n].conj()).real for n in (1, 2, 5, 10, 30)]
    return np.sqrt([np.mean(abs(static) ** 2), variance]), np.array(lagged) / variance


@pytest.mark.slow
def test_the_earths_clouds_have_the_statistics_of_the_observed_ones(shared):
    days, (lat, lon) = np.arange(364.0), pixel_centres(32)
    observed = read_climate(str(shared / "reference/toms_2005.nc"), NORMALS, days)[0](slice(None))
    sun = 23.4 * np.sin(2 * np.pi * days / 365)
    drawn = [
        EarthClouds().over(0 * lat, days, sun, (lat, lon), n)(slice(None)) for n in (11, 12, 13)
    ]
    sizes, correlations = (
        np.mean(one, axis=0) for one in zip(*map(cloud_statistics, drawn), strict=True)
    )
    true_sizes, true_correlations = cloud_statistics(observed)
    np.testing.assert_allclose(sizes, true_sizes, rtol=0.2)
    np.testing.assert_allclose(correlations, true_correlations, atol=0.1)
    assert drawn[0].mean() == pytest.approx(observed.mean(), abs=0.01)
    assert drawn[0].std() == pytest.approx(observed.std(), rel=0.1)
    belts = [abs(lat - middle) < 5 for middle in range(-85, 90, 10)]
    assert max(abs(drawn[0][:, one].mean() - observed[:, one].mean()) for one in belts) < 0.1


def test_cloud_hides_the_glint_in_proportion_to_its_cover():
    def glint(**more):
        keys = PLANET | {"atmosphere": True, "orbit": {"inclination_deg": 80}} | more
        return (
            exounmix.simulate(**keys, glint=True)[0].flux - exounmix.simulate(**keys)[0].flux
        ).sum()

    overcast = {"cover": 0.7, "belts": [], "land_preference": 0}
    assert float(glint(clouds=overcast) / glint()) == pytest.approx(0.3, abs=0.06)


@settings(max_examples=4)
@given(st.sampled_from(["ocean", "vegetation"]), st.booleans(), st.integers(0, 99))
def test_a_uniform_planets_true_spectrum_is_its_apparent_albedo(surface, clouds, seed):
    keys = {"spectra": dict.fromkeys(("ocean", "soil", "vegetation"), surface), "seed": seed}
    even = {"belts": [], "land_preference": 0} if clouds else False
    curve, truth = exounmix.simulate(**PLANET | keys, atmosphere=True, clouds=even)
    white = light_in(curve).uniform * curve.reference_pixels / SPHERE
    mean = truth.abundance.mean("pixel").values @ truth.spectrum.values
    np.testing.assert_allclose(mean, white @ curve.flux.values / (white @ white), rtol=0.08)
    assert (truth.bare_spectrum.max() < 0.06) == (surface == "ocean")
    assert ("cloud_cover" in truth) == clouds


@pytest.mark.slow
def test_a_climate_models_snow_brightens_the_ground_under_the_cloud(shared):
    clouds = {"file": str(shared / "reference/climate_model_year.nc")}
    (snowy, truth), (bare, _) = (
        exounmix.simulate(**PLANET, atmosphere=True, clouds=clouds | more)
        for more in ({}, {"snow": []})
    )
    assert (snowy.flux >= bare.flux - 1e-3 * bare.flux.max()).all()
    assert 1.003 < snowy.flux.sum() / bare.flux.sum() < 1.2
    assert 0 < truth.snow_cover.mean() < 1 - truth.cloud_cover.mean()


def test_the_tables_are_built_once_and_need_no_writable_cache(tmp_path, monkeypatch):
    calls, optics = (
        [],
        radiative_transfer.ColumnOptics(np.ones((2, 2, 2)), np.ones(2), np.array(0.1)),
    )
    monkeypatch.setattr(
        radiative_transfer, "_solve", lambda *depths: calls.append(depths) or optics
    )
    in_a_new_job = radiative_transfer.column_optics.__wrapped__
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert [in_a_new_job(gas, 0, 0).spherical_albedo for gas in (1, 1, 2)] == [0.1] * 3
    assert calls == [(1, 0, 0), (2, 0, 0)]
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert in_a_new_job(1, 0, 0) is optics


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"air": True}, "air: is given with atmosphere"),
        ({"clouds": {"albedo": 0.4}}, r"clouds: \['albedo'\] have no effect with atmosphere"),
        ({"atmosphere": {"haze_optical_depth": -1}}, "atmosphere.haze_optical_depth"),
    ],
)
def test_keys_that_contradict_the_atmosphere_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        exounmix.simulate(**PLANET | {"atmosphere": True} | keys)
