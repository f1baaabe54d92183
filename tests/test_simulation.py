"""Simulated clouds, visits, phase angles and noise."""

import numpy as np
import pytest

import oracle
from exounmix.curves import phase_of
from exounmix.errors import InputError
from exounmix.forward.clouds import Clouds, covered
from exounmix.forward.kernel import Kernel
from exounmix.forward.simulate import under_clouds
from exounmix.forward.sphere import pixel_centres
from support import continents, simulated_planet

CENTRES, MAPS = pixel_centres(8), continents(8)
LAT = CENTRES[0]


def cover_of(days, star_lat=0, rows=None, **settings):
    """The cloud's light curve through these rows of a kernel, and its mean map."""
    rows = np.ones((len(days), 768)) if rows is None else rows
    kernel, star = Kernel(rows.shape, lambda span: rows[span]), star_lat + 0 * days
    curves, cover = covered(Clouds(**settings), kernel, MAPS, days, star, CENTRES, 1)
    np.testing.assert_allclose(curves.sum(axis=1), rows.sum(axis=1))  # cloud hides what it covers
    return curves[:, -1], cover


def test_the_cover_the_belts_and_the_preference_are_as_asked():
    days, belt = np.arange(300.0), {"belts": [[30, 8, 4]]}
    assert cover_of(days, cover=0.3)[1].mean() == pytest.approx(0.3, abs=0.01)
    assert LAT[cover_of(days, **belt)[1].argmax()] == pytest.approx(30, abs=5)
    moved = cover_of(days, -60, belts_follow_star=0.5, **belt)[1]
    assert LAT[moved.argmax()] == pytest.approx(0, abs=5)
    cover = cover_of(days, belts=[], land_preference=-2)[1]
    assert cover[MAPS[0] == 1].mean() > cover[MAPS[0] == 0].mean() + 0.3


def test_still_cloud_forgets_itself_in_its_memory_and_wind_carries_it_east():
    days, one = np.arange(6000) / 2, np.tile(np.eye(768)[400], (6000, 1))
    series = cover_of(days, rows=one, memory_days=4, wind_deg_per_day=[0, 0])[0]
    assert np.corrcoef(series[8:], series[:-8])[0, 1] == pytest.approx(np.exp(-1), abs=0.08)
    following = np.eye(768)[400 + np.arange(20)]  # along a ring of 32 pixels, one pixel a day
    series = cover_of(
        np.arange(20.0), 0, following, memory_days=np.inf, wind_deg_per_day=[11.25] * 2
    )
    assert np.ptp(series[0]) < 1e-9


def test_the_default_weather_is_about_three_percent_at_full_phase():
    days, sizes = np.arange(400) * 0.77, []
    rows = np.maximum(
        np.cos(np.radians(LAT)) * np.cos(np.radians(CENTRES[1] + 360 * days[:, None])), 0
    )
    kernel, albedos = Kernel(rows.shape, lambda span: rows[span] ** 2), [0.085, 0.33, 0.24, 0.63]
    for seed in range(8):
        curves, cover = covered(Clouds(), kernel, MAPS, days, 0 * days, CENTRES, seed)
        fixed = rows**2 @ np.vstack([MAPS * (1 - cover), cover]).T
        sizes.append(np.std((curves - fixed) @ albedos) / np.mean(curves @ albedos))
    assert 0.025 < np.mean(sizes) < 0.04


def test_dscovrs_simulated_clouds_are_the_released_ones():
    days = np.array([0.0, 3, 50])
    rows = oracle.kernel(8, days)
    curves, _ = under_clouds(Kernel(rows.shape, lambda span: rows[span]), MAPS, days, *CENTRES, 34)
    np.testing.assert_allclose(curves[:, -1], [33.67034622, 29.06938324, 19.26435721])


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
        ({"clouds": {"belts": [[10, 0, 1]]}}, "clouds.belts.0.1: is 0"),
    ],
)
def test_an_impossible_simulation_is_explained(entry, message):
    with pytest.raises(InputError, match=message):
        simulated_planet(entry)
