"""The rotation period on its own, and maps that are averaged over the spin."""

import io

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import exounmix
import oracle
from exounmix.collect.composition import collect
from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.evaluate.spin import aligned_truth
from exounmix.extensions.spin import spin_dataset
from exounmix.forward.geometry import Geometry, Orbit, Spin, unit_vectors
from exounmix.forward.light import Light
from exounmix.forward.sphere import pixel_centres
from exounmix.gp.kalman import GaussianProcess
from exounmix.gp.maps import harmonics_at
from exounmix.gp.trends import detrended, trend_curves, trend_terms
from exounmix.ingest.spectra.library import materials_library
from exounmix.placing import longitude_gaps, placed
from exounmix.plots.composition import draw
from exounmix.report.findings import findings
from exounmix.spin.averaged import AveragedLight
from exounmix.spin.likelihood import NoiseModel
from exounmix.spin.posterior import Peak, probabilities, representative_spins
from exounmix.spin.search import Search
from exounmix.spin.space import Space
from exounmix.spin.systematics import with_systematics
from exounmix.spin.verdict import rotation_verdict
from support import ROOT, distance
from test_weather import dense

YEAR = Space(None, None, None, span=365, orbital_period=365)
ORBIT, DAYS = Orbit(inclination_deg=50, orbital_period_days=40), np.linspace(0, 40, 70)
SKY = Light(DAYS, ORBIT.in_orbital_frame(DAYS))
NORMALS = unit_vectors(*pixel_centres(8))
PRECISE = 1e-6 * np.eye(3)


def averaged(spins, light=SKY):
    return AveragedLight(**vars(light.to_planet_frame(spins[0])), best=spins[0], spins=spins)


def searched(periods, odds, gain=100):
    peaks = [Peak(Spin(p, 20, 0), PRECISE, np.log(o)) for p, o in zip(periods, odds, strict=True)]
    return Search(None, peaks, None, gain, 1, {})


@pytest.mark.parametrize(
    ("periods", "odds", "gain", "status"),
    [
        ([0.9973, 1.0, 1.0027], [0.4, 0.3, 0.3], 100, "found"),  # These are the senses of rotation.
        ([0.9973, 1.04], [0.9, 0.1], 100, "ambiguous"),
        ([0.9973, 1.9946], [0.95, 0.05], 100, "ambiguous"),
        ([0.9973, 1.9946], [0.999, 0.001], 25, "found"),
        ([0.9973], [1], 15, "not_found"),
        ([200], [1], 100, "not_found"),
    ],
)
def test_a_period_is_found_only_without_a_rival(periods, odds, gain, status):
    verdict = rotation_verdict(searched(periods, odds, gain), YEAR)
    assert verdict.status == status
    assert status != "ambiguous" or f"{periods[1]:.5g} days ({odds[1]:.0%})" in verdict.reason


def test_seasons_even_out_rival_axes_but_not_rival_periods():
    peaks = searched([0.9973, 1.0, 1.04], [0.891, 0.009, 0.1]).peaks
    clear, seasonal = (NoiseModel(None, None, None, True, 0, fraction) for fraction in (0, 0.1))
    odds = probabilities(with_systematics(peaks, YEAR, clear))
    np.testing.assert_allclose(odds, [0.891, 0.1, 0.009])
    first, alias, second = probabilities(with_systematics(peaks, YEAR, seasonal))
    assert (alias, first / second) == pytest.approx((0.1, 99**0.5))


def test_each_peak_supplies_spins_in_proportion_to_its_odds():
    peaks = searched([1, 2, 3], [0.75, 0.25, 1e-4]).peaks
    peaks[0] = peaks[0]._replace(samples=(Spin(1, 10, 0), Spin(1, 10, 0), Spin(1, 40, 0)))
    spins = representative_spins(peaks)
    assert [spins.count(s) for s in (Spin(1, 10, 0), Spin(1, 40, 0), Spin(2, 20, 0))] == [
        32,
        16,
        16,
    ]


@given(st.floats(1, 400), st.integers(2, 300))
def test_the_trends_terms_have_the_covariance_of_the_whole_spline(span, count):
    days = np.sort(np.random.default_rng(count).uniform(0, span, count))
    light = Light(days, Orbit().geometry(days))
    curves = trend_curves(light, light.uniform)
    found = dense(GaussianProcess(days, trend_terms(light, np.ones((1, 1)))))
    np.testing.assert_allclose(found, curves @ curves.T, atol=1e-12)


def test_the_searchs_trends_follow_the_seasons_even_if_the_observer_follows_the_star():
    days = np.linspace(0, 365.25, 400)
    sky = Orbit().in_orbital_frame(days)
    beside_the_star = Light(days, Geometry(sky.star, sky.star, sky.illumination))
    assert trend_curves(beside_the_star, np.ones(400)).shape[1] == 24
    assert trend_curves(beside_the_star.at(days < 8), np.ones(400)[days < 8]).shape[1] <= 2


def test_slow_trends_leave_a_single_visits_rotation_alone():
    days = 90 + np.arange(192) / 24
    light, daily = Light(days, Orbit().geometry(days)), np.cos(2 * np.pi * days)
    assert distance(detrended(daily, light, light.uniform), daily) < 0.15


@settings(max_examples=4)
@given(st.floats(10, 60), st.floats(0, 360), st.floats(-0.002, 0.002))
def test_the_averaged_kernel_is_the_mean_of_the_aligned_kernels(tilt, phase, change):
    spins, literal = [Spin(1.3, 30, 100), Spin(1.3 + change, tilt, phase)], []
    for spin in spins:
        gaps = longitude_gaps(*(SKY.to_planet_frame(s).geometry for s in (spin, spins[0])))
        lat, lon = pixel_centres(8)
        turned = unit_vectors(lat, lon + np.angle(gaps.sum(), deg=True))
        literal.append(SKY.to_planet_frame(spin).kernel(turned).rows(slice(None)))
    maps = harmonics_at(NORMALS).T
    found = averaged(spins).kernel(NORMALS).rows(slice(None))
    assert distance(found @ maps, np.mean(literal, axis=0) @ maps) < 0.03


def test_an_exact_spin_gives_its_own_kernel_and_no_noise():
    light = averaged([Spin(1.3, 30, 100)] * 3)
    exact = oracle.kernel(8, DAYS, 50, 30, 100, 40, 1.3)
    np.testing.assert_allclose(light.kernel(NORMALS).rows(slice(None)), exact, atol=1e-9)
    assert np.abs(light.scatter()).max() < 1e-9


def test_the_noise_covers_what_no_map_explains_under_another_spin():
    days = np.linspace(0, 40, 400)
    sky, spins = (
        Light(days, ORBIT.in_orbital_frame(days)),
        [Spin(1.3, 30, 100), Spin(1.305, 38, 110)],
    )
    light, maps = averaged(spins, sky), harmonics_at(NORMALS).T[:, [1, 2, 12, 13, 14, 15]]
    flux = sky.to_planet_frame(spins[1]).kernel(NORMALS).times(maps)
    design = light.kernel(NORMALS).times(harmonics_at(NORMALS).T[:, [*range(5), *range(12, 32)]])

    def left(basis):
        return np.linalg.norm(flux - basis @ np.linalg.lstsq(basis, flux)[0])

    assert left(np.hstack([design, light.scatter()])) < left(design) / 3


def test_opposite_rotations_give_one_map_in_the_prograde_sense():
    """Without obliquity, a face-on planet that rotates backwards is the other's mirror image."""
    sky = Light(DAYS, Orbit(inclination_deg=0, orbital_period_days=40).in_orbital_frame(DAYS))
    forwards, backwards = Spin(1, 0, 0), Spin(1 / (1 - 2 / 40), 180, 0)
    both, north = averaged([backwards, forwards], sky), NORMALS[:, 2] > 0
    assert (both.sense(forwards), both.sense(backwards)) == (1, -1)
    assert np.abs(both.kernel(NORMALS).rows(slice(None))[:, ~north]).max() < 1e-3
    assert averaged([backwards] * 2, sky).sense(backwards) == 1


@pytest.fixture(scope="module")
def visit():
    """One faint visit of a cloudy planet, whose atmosphere the fit does not model."""
    keys = {"land_cover": "modis-2019", "true_nside": 8, "nside": 8, "seed": 3, "noise": 0.03}
    keys |= {"clouds": True, "air": True, "hide_spin": True, "orbit": {"spin_period_days": 1.2}}
    keys |= {"bands_um": [[0.4, 0.5], [0.5, 0.6], [0.6, 0.7], [0.75, 0.9]]}
    curve, truth = exounmix.simulate(**keys, visits={"count": 1, "days": 8, "exposure_hours": 2})
    return curve, truth, spin_dataset(curve)


@pytest.mark.slow
def test_one_visit_gives_the_period_but_not_the_axis(visit):
    found = visit[2]
    assert (found.rotation, found.status) == ("found", "not_found")
    low, high = found.rotation_period_days_interval.values
    assert 1.16 < low < 1.2 < high < 1.24
    assert np.isnan(found.spin_period_days)


@pytest.mark.slow
def test_one_visit_is_mapped_by_longitude_and_only_by_the_posterior(visit, monkeypatch):
    curve, truth, found = visit
    monkeypatch.setattr("exounmix.extensions.spin.spin_dataset", lambda **_: found)
    with pytest.raises(InputError, match=r"too little of the orbit.*method: posterior can map"):
        exounmix.unmix(curve, nside=8)
    fit = exounmix.unmix(curve, method="posterior", nside=8, components=2, posterior={"chains": 2})
    assert (fit.status, fit.rotation, fit.spin) == ("converged", "found", "not_found")
    assert (fit.ocean, fit.red_edge) == ("not_tested", "detected")
    assert "caution" not in fit.attrs
    assert fit.rotation_period_days == found.rotation_period_days
    view = light_in(placed(curve, found)).geometry
    np.testing.assert_allclose(
        np.exp(1j * np.radians(fit.central_longitude)),
        np.exp(1j * np.angle((view.observer + view.star) @ [1, 1j, 0])),
    )

    land = 1 - aligned_truth(truth, found).abundance.sel(component="ocean")
    near = np.cos(np.radians(land.lon - fit.longitude)).clip(0) ** 4 * np.cos(np.radians(land.lat))
    fitted = fit.longitude_abundance.drop_sel(component=fit.reference_surface).squeeze()
    assert xr.corr(fitted, land.weighted(near).mean("pixel")) > 0.7
    assert (fit.longitude_abundance_low <= fit.longitude_abundance_high).all()

    table = findings(fit, found)[1]
    known = dict(zip(table["Question"], table["Status"], strict=True))
    assert [question for question, answer in known.items() if answer == "established"] == [
        "Rotation period",
        "Map by longitude",
        "Red edge",
    ]
    assert "other orbital phases" in table["What would settle it"][1]
    assert "established" not in findings(fit.assign_attrs(status="unmixed"), found)[1]["Status"]
    library = materials_library(ROOT / "workflow/resources/band_means.csv", {})
    draw(collect([fit], [library]), {}).savefig(io.BytesIO(), dpi=30)


@pytest.mark.slow
def test_a_posterior_without_a_period_is_refused(visit):
    curve, _, found = visit
    unsure = found.assign_attrs(rotation="ambiguous", rotation_reason="It may be 1 or 2 days.")
    with pytest.raises(InputError, match=r"no map\. It may be 1 or 2 days\.$"):
        placed(curve, unsure)
