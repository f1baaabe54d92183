"""Simulated clouds, visits, phase angles and noise."""

import json

import numpy as np
import pytest

from exounmix.curves import phase_of
from exounmix.errors import InputError
from exounmix.fitting.kernel import kernel_dataset
from exounmix.forward.clouds import Clouds
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.published.bundled import read_class_map
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.simulation.epic import simulate_epic
from support import ROOT, continents, simulated_planet

CENTRES, MAPS = pixel_centres(8), continents(8)
LAT = CENTRES[0]


def cover_of(days, star_lat=0, rows=None, **settings):
    """The cloud's light curve through these rows of a kernel, and its mean map."""
    cover = Clouds(**settings).over(1 - MAPS[0], days, star_lat + 0 * days, CENTRES, 1)(slice(None))
    return np.sum(cover if rows is None else rows * cover, axis=1), cover.mean(axis=0)


def test_the_cover_the_belts_and_the_preference_are_as_asked():
    days, belt = np.arange(300.0), {"belts": [[30, 8, 4]]}
    assert cover_of(days, cover=0.3)[1].mean() == pytest.approx(0.3, abs=0.01)
    assert LAT[cover_of(days, **belt)[1].argmax()] == pytest.approx(30, abs=5)
    moved = cover_of(days, -60, belts_follow_star=0.5, **belt)[1]
    assert LAT[moved.argmax()] == pytest.approx(0, abs=5)
    cover = cover_of(days, belts=[], land_preference=-2)[1]
    assert cover[MAPS[0] == 1].mean() > cover[MAPS[0] == 0].mean() + 0.3


def test_cloud_decorrelates_in_its_correlation_time_and_wind_carries_it_east():
    days, one = np.arange(6000) / 2, np.tile(np.eye(768)[400], (6000, 1))
    series = cover_of(days, rows=one, memory_days=4, wind_deg_per_day=[0, 0])[0]
    assert np.corrcoef(series[8:], series[:-8])[0, 1] == pytest.approx(np.exp(-1), abs=0.08)
    following = np.eye(768)[400 + np.arange(20)]  # along a ring of 32 pixels, one pixel a day
    series = cover_of(
        np.arange(20.0), 0, following, memory_days=np.inf, wind_deg_per_day=[11.25] * 2
    )
    assert np.ptp(series[0]) < 1e-9


def test_the_default_weather_is_about_three_percent_at_full_phase():
    days = np.arange(400) * 0.77
    rows = np.maximum(
        np.cos(np.radians(LAT)) * np.cos(np.radians(CENTRES[1] + 360 * days[:, None])), 0
    )
    ground, sizes = np.array([0.085, 0.33, 0.24]) @ MAPS, []
    for seed in range(8):
        cover = Clouds().over(1 - MAPS[0], days, 0 * days, CENTRES, seed)(slice(None))
        albedo = (1 - cover) * ground + 0.63 * cover
        curve = np.sum(rows**2 * albedo, axis=1)
        sizes.append(np.std(curve - rows**2 @ albedo.mean(axis=0)) / curve.mean())
    assert 0.025 < np.mean(sizes) < 0.04


def test_cloud_hides_what_it_covers():
    entry = {"times": 20, "noise": 0}
    clear, cloudy = (simulated_planet(entry | {"clouds": c}, [3] * 4)[0] for c in (False, True))
    np.testing.assert_allclose(cloudy.flux, clear.flux)


def test_dscovrs_simulation_has_the_real_earths_brightness_weather_and_four_fixed_colours():
    recipe = plan_datasets(shipped_settings({}))["dscovr-sim"].recipe | {"true_nside": 8}
    resources = ROOT / "workflow/resources"
    classes = read_class_map(resources / "modis_2019_nside32.txt")
    orbit = json.loads((resources / "dscovr_orbit.json").read_text())
    curve, _ = simulate_epic(recipe, classes, resources / "band_means.csv", orbit, 8, {})
    flux, modes = curve.flux.values / 128, kernel_dataset(curve, 4, {"max_rank": 40}).left.values
    fixed = modes.T @ flux
    real = [0.281, 0.281, 0.216, 0.21, 0.135, 0.09, 0.233]
    np.testing.assert_allclose(flux.mean(axis=0), real, rtol=0.2)
    assert np.std(flux - modes @ fixed) / flux.mean() == pytest.approx(0.031, abs=0.005)
    # The real Earth's fourth colour is 0.0057 of the flux. Under 0.003, Tikhonov has no minimum.
    assert np.linalg.svd(fixed)[1][3] / np.sqrt(flux.size) / flux.mean() > 0.0045


def test_only_the_cloud_brightens_towards_crescent():
    entry = {"times": 50, "noise": 0, "clouds": {"cover": 0.99}}
    plain, _ = simulated_planet(entry)
    bright, _ = simulated_planet(entry | {"clouds": {"cover": 0.99, "brightening": 3}})
    expected = 1 + 2 * (phase_of(plain, None) / 180) ** 2
    np.testing.assert_allclose(bright.flux[:, 0] / plain.flux[:, 0], expected, rtol=0.01)


def test_visits_keep_to_the_phase_angles_and_take_the_filters_in_turn():
    visits = {"count": 5, "days": 2, "exposures": 20, "bands_at_once": 2}
    noise = np.linspace(0.01, 0.1, 10)
    entry = {"visits": visits, "phase_angle_deg": [70, 100]}
    curve, _ = simulated_planet(entry | {"noise": noise.tolist()})
    exact, _ = simulated_planet(entry | {"noise": 0})
    angles, runs = phase_of(curve, None), curve.time.values.reshape(5, 20)
    assert 70 <= angles.min() < angles.max() <= 100
    assert np.ptp(angles) > 15
    np.testing.assert_allclose(np.diff(runs), 2 / 19)
    assert [np.flatnonzero(row).tolist() for row in curve.flux.notnull()[4:6]] == [[8, 9], [0, 1]]
    assert ((curve.flux - exact.flux) / curve.flux_error).std() == pytest.approx(1, abs=0.15)
    np.testing.assert_allclose(curve.flux_error.max("time") / exact.flux.mean(), noise, rtol=0.05)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"phase_angle_deg": [0, 20]}, "the orbit shows 60–120°"),
        ({"phase_angle_deg": [90, 20]}, "must run upward"),
        ({"noise": [0.1, 0.2]}, "one for each of the 10 bands"),
        ({"visits": {"count": 30, "days": 5, "exposures": 9}}, "Make them fewer or shorter"),
        ({"visits": {"count": 3, "days": 5, "exposures": 9}, "times": 20}, "Keep one"),
        ({"visits": {"count": 20, "days": 1}}, "lacks exposure_hours or exposures"),
        ({"visits": {"count": 20, "days": 1, "exposures": 9, "exposure_hours": 3}}, "do not fit"),
        ({"glint": {"surface": "lake"}}, "glint.surface: must be one of"),
        ({"clouds": {"file": "a.nc", "cover": 0.5}}, "only for clouds without a file"),
        ({"clouds": {"variable": "clt"}}, "only for clouds from a file"),
        ({"star": {"distance_pc": 5}}, "no effect without a telescope"),
        ({"telescope": {"diameter_m": 8}}, "star: is needed"),
        ({"telescope": {"diameter_m": 8}, "star": {"distance_pc": 5}, "noise": 0.1}, "Keep one"),
        ({"telescope": {"diameter_m": 4}, "star": {"distance_pc": 20}}, "at most 24 mas .* 61 mas"),
        ({"clouds": {"belts": [[10, 0, 1]]}}, "clouds.belts.0.1: is 0"),
    ],
)
def test_an_impossible_simulation_is_explained(entry, message):
    with pytest.raises(InputError, match=message):
        simulated_planet(entry)
