"""Exposures, Rayleigh scattering and glint, against independent values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad

import exounmix
import oracle
from exounmix.curves import light_in
from exounmix.forward.geometry import Geometry, Orbit, lat_lon, unit_vectors
from exounmix.forward.glint import Glint
from exounmix.forward.light import LAMBERT, Light, Reflector, View
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import pixel_centres
from support import distance

SMALL = {"true_nside": 8, "nside": 4, "land_cover": "random"}


def at_phases(angles_deg):
    zero = np.zeros(len(angles_deg))
    return Light(zero, Geometry(unit_vectors(zero, zero), unit_vectors(zero, angles_deg), zero + 1))


def over_white_disc(light, sources, nside):
    normals = unit_vectors(*pixel_centres(nside))
    return light.flux(normals, sources)[:, 0] / (len(normals) / 4)


def uniform(law, albedo, nside):
    return Reflector(law, np.ones((1, 12 * nside**2)), np.array([[albedo]]))


@given(st.floats(0, 180), st.floats(0, 180), st.floats(0.3, 2), st.floats(0, 2.5))
def test_the_averaged_kernel_is_that_of_brute_force(inclination, obliquity, day, turns):
    days, orbit = np.linspace(-50, 300, 5), (inclination, obliquity, 70, 2000, day)
    lengths = turns * day * np.linspace(0, 1, 5)
    light = Light(days, Orbit(*orbit).geometry(days), lengths, 1 / day)
    found = light.kernel(unit_vectors(*pixel_centres(4))).rows(slice(None))
    assert distance(found, oracle.exposed_kernel(4, days, lengths, 150, *orbit)) < 0.005


def test_the_uniform_planet_is_the_kernels_sum():
    days = np.linspace(0, 365, 30)
    light = Light(days, Orbit(80, eccentricity=0.4).geometry(days), 0.3, 1.0)
    sums = light.kernel(unit_vectors(*pixel_centres(16))).rows(slice(None)).sum(axis=1)
    np.testing.assert_allclose(sums / 512, light.uniform, atol=1e-3)


def test_thin_rayleigh_scattering_has_the_analytic_phase_curve():
    # Each lit and visible patch scatters τ P / 4, and those patches are a lune.
    angle, air, microns = (
        np.radians([0, 40, 90, 130, 160]),
        RayleighAtmosphere(1e-3),
        np.array([0.8]),
    )
    sources = air.above([uniform(LAMBERT, 0, 64)], microns)
    expected = air.depth(microns) * 3 / 16 * (1 + np.cos(angle) ** 2) * 2 * (1 - angle / np.pi)
    found = over_white_disc(at_phases(np.degrees(angle) + 0.3), sources, 64)
    np.testing.assert_allclose(found, expected, rtol=0.03)


def test_thin_rayleigh_scattering_over_white_ground_loses_no_light():
    angles, white = np.linspace(0.5, 179.5, 90), uniform(LAMBERT, 1, 32)
    bare, covered = (
        over_white_disc(at_phases(angles), sources, 32) @ np.sin(np.radians(angles))
        for sources in ([white], RayleighAtmosphere().above([white], np.array([0.9])))
    )
    # It loses what a second scattering would return: the ground's light that the air sends back.
    assert covered / bare == pytest.approx(1 - RayleighAtmosphere().depth(0.9), abs=0.003)


def test_a_calm_ocean_shines_as_a_polished_sphere():
    angles = np.array([1e-3, 30, 70, 106.1, 130, 150])
    incidence = np.radians(angles / 2)
    refracted = np.arcsin(np.sin(incidence) / 1.33)
    fresnel = sum(
        (f(incidence - refracted) / f(incidence + refracted)) ** 2 for f in (np.sin, np.tan)
    )
    found = over_white_disc(at_phases(angles), [uniform(Glint(0), 1, 128)], 128)
    np.testing.assert_allclose(found, fresnel / 2 / 4, rtol=0.01)


@pytest.mark.parametrize("zenith", [0, 60, 85])
def test_rough_mirrors_return_nearly_all_the_light_and_no_more(zenith):
    mirror, lit = Glint(7, 1e9), np.cos(np.radians(zenith))

    def light(seen, azimuth):
        phase = lit * seen + np.sqrt((1 - lit**2) * (1 - seen**2)) * np.cos(azimuth)
        return mirror(View(*(np.array([[value]]) for value in (lit, seen, phase)))).item()

    returned = 2 * dblquad(light, 0, np.pi, 0, 1, epsabs=3e-3)[0] / (np.pi * lit)
    assert 0.88 < returned < 1.005


def test_only_the_ocean_glints_and_rayleigh_scattering_reddens_it():
    keys = SMALL | {"true_nside": 16, "times": 60, "noise": 0, "orbit": {"inclination_deg": 70}}
    (dry, truth), (wet, _) = (exounmix.simulate(**keys, glint=glint) for glint in (False, True))
    glint, view = (wet.flux - dry.flux).values, light_in(dry).geometry
    np.testing.assert_allclose(glint, glint[:, :1] * np.ones(10), atol=1e-12)
    spot = np.argmax(unit_vectors(truth.lat, truth.lon) @ (view.star + view.observer).T, axis=0)
    plain = glint[:, 0] / Glint().fresnel(np.cos(np.radians(view.phase_angle_deg / 2)))
    assert np.corrcoef(plain, truth.abundance.sel(component="ocean")[spot])[0, 1] > 0.7
    hazy = [exounmix.simulate(**keys, air=True, glint=glint)[0].flux for glint in (False, True)]
    assert (np.diff((hazy[1] - hazy[0]).sum("time")) > 0).all()


def test_the_true_spectra_are_those_seen_through_the_atmosphere():
    keys = SMALL | {"true_nside": 16, "times": 40, "noise": 0, "air": True}
    curve, truth = exounmix.simulate(**keys, spectra={"soil": "ocean", "vegetation": "ocean"})
    white = 512 * light_in(curve).uniform
    np.testing.assert_allclose(
        truth.spectrum[0], white @ curve.flux.values / (white @ white), rtol=0.005
    )
    assert truth.spectrum[0, 0] > truth.bare_spectrum[0, 0] + 0.03


@given(st.floats(0, 360), st.floats(0, 0.8), st.floats(0, 360))
def test_the_star_crosses_the_equator_northwards_at_the_equinox(equinox, eccentricity, periastron):
    orbit = Orbit(50, 30, equinox, 100, 1, eccentricity, periastron)
    before, after = lat_lon(orbit.geometry(orbit.equinox_day + np.array([-1e-3, 1e-3])).star)[0]
    assert before < 0 < after
