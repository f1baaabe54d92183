"""Metrics, choices, names and intervals."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from exounmix.evaluate.choice import before_marked_rise
from exounmix.evaluate.metrics import mrsa, scores
from exounmix.evaluate.naming import name_earth_components, name_under_weather
from exounmix.evaluate.resampling import fold_numbers
from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.forward.sphere import pixel_centres
from exounmix.ingest.published.epic import has_ordinary_colour
from support import SPECTRA, continents


def test_mrsa_of_known_angles():
    ramp = np.array([0.0, 1, 2])
    others = np.array([5 + 3 * ramp, -ramp, [1, 0, 1], [1, 1, 1], [0, 0, 1]])
    np.testing.assert_allclose(mrsa(ramp, others), [0, 1, 0.5, 0.5, 1 / 6], atol=1e-7)


@given(st.permutations(range(3)), st.lists(st.floats(0.01, 100), min_size=3, max_size=3))
def test_scores_ignore_order_and_scale(order, scales):
    truth, scales = continents(4), np.array(scales)[:, None]
    blurred = 0.5 * truth + 0.2
    blurred[:, :48] = np.roll(blurred[:, :48], 1, axis=0)
    found = scores((blurred / scales)[order], (SPECTRA * scales)[order], truth, SPECTRA)
    assert found == pytest.approx({"mrsa": 0, "cpr": 0.75}, abs=1e-7)


@pytest.mark.parametrize(
    ("residuals", "chosen"),
    [([1, 1.001, 1.009, 1.02, 1.001], 2), ([1.5, 1, 1.1], 1), ([1, 1, np.inf], 1), ([1, 1], 1)],
)
def test_the_largest_lambda_before_the_residual_rises(residuals, chosen):
    assert before_marked_rise(np.array(residuals)) == chosen


@given(st.permutations(range(4)))
def test_components_are_named_by_what_they_are(order):
    lat, _ = pixel_centres(8)
    maps = np.vstack([continents(8), np.abs(lat) > 40])
    spectra = np.vstack([SPECTRA, np.full(6, 0.6)])
    names = name_earth_components(np.arange(4, 10) / 10, lat, maps[order], spectra[order])
    assert names == [["ocean", "land 1", "land 2", "cloud"][k] for k in order]


def test_bright_land_is_not_taken_for_a_fainter_belt_of_cloud():
    lat, lon = pixel_centres(8)
    maps = np.array([lon < 0, 2 + 3 * (lon > 0) + (lat > 0) / 2, lat < -50])
    spectra = np.array([SPECTRA[0], SPECTRA[2], np.full(6, 0.6)])
    names = name_earth_components(np.arange(4, 10) / 10, lat, maps, spectra)
    assert names == ["ocean", "land 1", "cloud"]


def test_a_faint_red_belt_is_not_taken_for_the_cloud():
    lat, lon = pixel_centres(8)
    maps = np.array([lon < 0, 0.01 * (np.abs(lat) < 20), lon > 0])
    spectra = np.array([SPECTRA[0], SPECTRA[2], np.full(6, 0.6)])
    names = name_earth_components(np.arange(4, 10) / 10, lat, maps, spectra)
    assert names == ["ocean", "land 1", "cloud"]


@pytest.mark.parametrize("count", [3, 4])
def test_under_weather_only_a_belt_is_named_cloud(count):
    lat, _ = pixel_centres(8)
    maps = np.vstack([continents(8), np.abs(lat) > 60])[:count]
    spectra = np.vstack([SPECTRA, [0.3, 0.3, 0.3, 0.4, 0.5, 0.5]])[:count]
    names = name_under_weather(np.arange(4, 10) / 10, lat, maps / maps.sum(axis=0), spectra)
    assert names == ["ocean", "land 1", "land 2", "cloud"][:count]


def test_screening_drops_a_dead_band_and_keeps_a_bright_frame():
    radiance = np.random.default_rng(0).normal(1, 0.02, (200, 7))
    radiance[10] *= 1.6
    radiance[20, 3] = 1e-3
    assert np.flatnonzero(~has_ordinary_colour(radiance)).tolist() == [20]


@given(st.integers(12, 5000), st.integers(2, 12))
def test_every_fold_holds_out_some_times_and_not_most(times, folds):
    counts = np.bincount(fold_numbers(times, folds), minlength=folds)
    assert counts.min() > 0
    assert counts.max() <= 0.7 * times


def test_intervals_cover_nine_tenths_of_gaussian_errors_whatever_the_order():
    random = np.random.default_rng(0)
    truth = np.array([[1.0], [3.0]]) + np.zeros(2000)

    def around(centre, order):
        values = (centre + 0.05 * random.normal(size=centre.shape))[order]
        data = {"spectrum": (("component", "wavelength"), values), "seen": 1}
        data["abundance"] = ("component", "pixel"), values
        return xr.Dataset(data, attrs=dict.fromkeys(["dataset", "simulated", "origin", "sources"]))

    fit = around(truth, [0, 1])
    refits = [around(fit.spectrum.values, random.permutation(2)) for _ in range(8)]
    found = combine_replicates(fit, refits)
    held = (found.spectrum_low <= truth) & (truth <= found.spectrum_high)
    assert float(held.mean()) == pytest.approx(0.9, abs=0.02)
    assert float(found.abundance_spread.mean()) == pytest.approx(0.05, rel=0.06)
