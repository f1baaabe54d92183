"""Finding the spin blind, saying when it cannot be found, and mapping with it."""

import io
import json
from unittest import mock

import numpy as np
import pytest
import yaml

import exounmix
from exounmix.collect.spin import collect
from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.evaluate.spin import aligned_truth
from exounmix.extensions.given_geometry import checked
from exounmix.extensions.spin import spin_dataset
from exounmix.extensions.spin_noise import noise_at
from exounmix.forward.ephemeris import dscovr_ecliptic, dscovr_geometry
from exounmix.forward.geometry import Spin
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.limits import Size
from exounmix.placing import for_one_spin, longitude_gaps, placed, spin_in, with_draw
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.plots.spin import draw
from exounmix.report.entry_summary import inputs_sections
from exounmix.robustness.spins import spin_table
from exounmix.store import as_stored, load
from support import ONE_FIT, ORBIT, ROOT, Scratch, blocks, coarsely, planet_table, simulated_planet

AUTO = dict.fromkeys(Spin._fields, "auto")
TRUE = Spin(*(ORBIT[key] for key in Spin._fields))
DAYS = np.sort(np.random.default_rng(5).uniform(0, 120, 110))
VISITS = {"count": 12, "days": 4, "exposures": 30}
BANDS = [[0.4, 0.5], [0.55, 0.65], [0.65, 0.7], [0.75, 0.9]]


def observed(table, orbit):
    recipe = {"components": 3, "orbit": orbit}
    return as_stored(read_entry("b", recipe, table, None, Size(1, 1, 8, 512), 10**4))


def angle(spin, other=TRUE):
    return np.degrees(np.arccos(spin.axis @ other.axis))


def peaks(found):
    return [spin_in(found.isel(peak=n), "peak_") for n in range(found.sizes["peak"])]


def drawn(found):
    figure = draw(collect([found]), {})
    figure.savefig(io.BytesIO(), dpi=30)
    return figure.get_suptitle()


@pytest.fixture(scope="module")
def cloudy():
    """A retrograde planet on an eccentric orbit, through a filter wheel, with uncertainties."""
    orbit = ORBIT | {"obliquity_deg": 125, "eccentricity": 0.3, "periastron_phase_deg": 70}
    entry = {"orbit": orbit, "clouds": True, "noise": [0.01, 0.02] * 2, "hide_spin": True}
    entry |= {"visits": VISITS | {"exposures": 20, "bands_at_once": 2}, "true_nside": 16}
    curve, truth = map(as_stored, exounmix.simulate(**entry, bands_um=BANDS, land_cover="random"))
    with coarsely():
        return curve, truth, as_stored(spin_dataset(curve))


@pytest.mark.slow
def test_a_cloudy_retrograde_planet_is_found_blind(cloudy):
    curve, truth, found = cloudy
    assert "1.37" not in json.dumps(curve.attrs, default=str)
    assert (found.status, found.weather) == ("found", "present")
    assert angle(spin_in(found), Spin(1.37, 125, 200)) < 1.5 * found.peak_radius_deg[0] < 20
    spread = found.sample_spin_period_days[found.sample_peak == 0].std()
    assert abs(found.spin_period_days - 1.37) < 4 * spread < 3e-3
    scored = aligned_truth(truth, found)
    assert scored.axis_error_deg == pytest.approx(angle(spin_in(found), Spin(1.37, 125, 200)))
    assert "spin found" in drawn(found)
    lines = " ".join(inputs_sections(curve, None, found)["The data"][0])
    assert f"interval is {found.spin_period_days_interval[0]:.8g}–" in lines
    assert "credible radius" in lines
    assert "1 found" in spin_table(["Cloudy"], [scored], [found], [], [])


@pytest.mark.slow
def test_each_refit_has_its_own_draw_at_the_same_longitudes(cloudy):
    curve, _, found = cloudy
    best = placed(curve, found)
    for number in (1, 2):
        other = with_draw(best, number)
        assert other.obliquity_deg == found.sample_obliquity_deg[number] != best.obliquity_deg
        own = light_in(curve).to_planet_frame(spin_in(other)).geometry
        np.testing.assert_allclose(light_in(other).geometry.star[:, 2], own.star[:, 2], atol=1e-9)
        assert (
            abs(np.angle(longitude_gaps(light_in(other).geometry, light_in(best).geometry).sum()))
            < 1e-9
        )


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_evenly_spaced_times_leave_aliases_and_the_map_says_so(caplog):
    # One exposure in 0.6 days cannot tell 1 / 1.37 from 1 / 0.6 less that, turning the other way.
    orbit = ORBIT | AUTO | {"spin_period_days": [1, 1.45]}
    fit = exounmix.unmix(
        planet_table(np.arange(120) * 0.6), orbit=orbit, nside=4, fractional=ONE_FIT
    )
    assert fit.spin == "ambiguous"
    assert "spin_period_days 1.370" in caplog.text or "spin_period_days 1.369" in caplog.text
    assert f"spin_period_days {1 / (1 / 0.6 - 1 / 1.37):.3f}"[:-1] in caplog.text
    assert "The spin is ambiguous" in exounmix.plot(fit).get_suptitle()


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_an_edge_on_orbit_leaves_a_mirror_image():
    orbit = ORBIT | {"inclination_deg": 90}
    found = spin_dataset(observed(planet_table(DAYS, orbit), orbit | {"equinox_phase_deg": "auto"}))
    assert found.status == "ambiguous"
    np.testing.assert_allclose(sorted(found.peak_equinox_phase_deg[:2]), [20, 200], atol=2)
    np.testing.assert_allclose(found.peak_odds[:2], 0.5, atol=0.1)
    assert set(found.sample_obliquity_deg.values) == {70}
    assert "cannot separate 2" in drawn(found)
    for phase in found.peak_equinox_phase_deg.values[:2]:
        assert found.axis_evidence[found.axis_equinox_phase_deg == phase].max() > -3


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_every_rival_spin_stands_on_a_bright_place_of_the_sphere():
    # Each of two aliases has a mirror image.
    orbit = ORBIT | {"inclination_deg": 90}
    table = planet_table(np.arange(100) * 1.2, orbit)
    found = spin_dataset(observed(table, orbit | AUTO | {"spin_period_days": [1, 1.4]}))
    tried = Spin(1, found.axis_obliquity_deg.values, found.axis_equinox_phase_deg.values)
    rivals = [peak for peak, odds in zip(peaks(found), found.peak_odds, strict=True) if odds > 0.02]
    assert len(rivals) == 4
    for rival in rivals:
        assert found.axis_evidence[np.argmax(tried.axis @ rival.axis)] > -5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("days", "keys", "words"),
    [
        (DAYS / 40, {"spin_period_days": "auto"}, "too few rotations"),
        (DAYS / 10, {"obliquity_deg": "auto"}, "too little of the orbit"),
        (DAYS, {"spin_period_days": [2.5, 3]}, "repeats far better at about 1.3"),
        (0 * DAYS, {"spin_period_days": "auto"}, "No fixed feature"),
    ],
)
@pytest.mark.usefixtures("coarse_search")
def test_too_little_gives_a_reason_and_no_value(days, keys, words):
    curve = observed(planet_table(days), ORBIT | keys)
    found = spin_dataset(curve)
    assert found.status == "not_found"
    assert [key for key in Spin._fields if np.isnan(found[key])] == list(keys)
    assert "spin not found" in drawn(found)
    with pytest.raises(InputError, match=words):
        for_one_spin(placed(curve, found))


@pytest.mark.slow
@pytest.mark.parametrize(("clouds", "days"), [(False, [1, 2]), (True, [1, 2]), (True, [30, 39])])
def test_a_featureless_planet_is_not_found(clouds, days):
    entry = {"clouds": clouds, "visits": VISITS | {"count": 8, "exposures": 16}}
    curve, _ = simulated_planet(entry, surfaces=(0, 0, 0, 3))
    with pytest.raises(InputError, match=r"not_found, so there is no map.*featureless"):
        exounmix.unmix(curve[["flux"]].thin(wavelength=3), orbit=ORBIT | {"spin_period_days": days})


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_the_solar_day_typed_for_the_sidereal_is_named(caplog):
    table, solar = planet_table(DAYS), {"spin_period_days": 1 / (1 / 1.37 - 1 / 120)}
    assert "caution" not in checked(observed(table, ORBIT), ORBIT).attrs
    caution = checked(observed(table, ORBIT | solar), ORBIT | solar).caution
    assert caution in caplog.text
    assert "not the solar one" in caution
    assert float(caution.split()[8].strip(",")) == pytest.approx(1.37, abs=2e-4)
    partly = spin_dataset(observed(table, ORBIT | solar | {"obliquity_deg": "auto"}))
    assert partly.status != "found"


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_the_solar_day_gives_no_axis_to_trust():
    """It turns the best axis right over, and nothing near that one is better."""
    orbit = dict(zip(ORBIT, [18, 46, 135, 120, 1.37], strict=True))
    keys = {"land_cover": "random", "true_nside": 8, "seed": 702, "bands_um": BANDS, "noise": 0.02}
    keys |= {"clouds": True, "visits": {"count": 12, "days": 3, "exposures": 14}}
    typed = orbit | AUTO | {"spin_period_days": 1 / (1 / 1.37 - 1 / 120)}
    photometry = observed(exounmix.simulate(**keys, orbit=orbit)[0][["flux"]], typed)
    found = spin_dataset(photometry)
    assert found.status == "ambiguous"
    assert placed(photometry, found).contradicted == found.reason  # So glint is not tested.
    assert "not the solar one" in found.reason
    assert float(found.reason.split()[8].strip(",")) == pytest.approx(1.37, abs=1e-3)


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_a_glinting_sea_misleads_neither_the_search_nor_the_check():
    orbit = ORBIT | {"inclination_deg": 65, "obliquity_deg": 25}
    keys = {"land_cover": "random", "true_nside": 16, "orbit": orbit, "glint": True, "air": True}
    keys |= {"bands_um": [[0.4, 0.5], [0.55, 0.65], [0.75, 0.9]], "noise": 0.03}
    keys |= {"visits": {"count": 12, "days": 3, "exposures": 14}}
    assert "caution" not in checked(exounmix.simulate(**keys)[0], orbit).attrs
    curve, truth = exounmix.simulate(**keys, hide_spin=True)
    found = spin_dataset(curve)
    assert found.status == "found"
    assert aligned_truth(truth, found).axis_error_deg < 1.5 * found.peak_radius_deg[0] < 12


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_twice_the_day_is_not_taken_for_the_day(monkeypatch):
    twice = np.linspace(0.99, 1.01, 9) / (2 * 1.37)
    monkeypatch.setattr("exounmix.spin.search.trial_frequencies", lambda *_: [twice])
    curve = observed(planet_table(DAYS), ORBIT | {"spin_period_days": "auto"})
    found = spin_dataset(curve)
    assert (found.status, found.spin_period_days) == ("found", pytest.approx(1.37, abs=1e-3))
    assert "radius" not in str(inputs_sections(curve, None, found))  # The axis was given.


@pytest.mark.slow
def test_the_check_does_without_a_band_that_its_sample_of_times_misses(monkeypatch):
    monkeypatch.setattr("exounmix.extensions.given_geometry.MOST_TIMES", 90)
    table = planet_table(DAYS)
    table.iloc[np.random.default_rng(0).permutation(len(DAYS))[:90], 2] = np.nan
    wrong = ORBIT | {"spin_period_days": 1.373}
    assert "prefer another spin" in checked(observed(table, wrong), wrong).caution


@pytest.mark.slow
def test_clouds_do_not_cast_doubt_on_the_true_spin():
    """Taken for white noise, this weather is better explained by a tilt of 25°."""
    orbit = dict(zip(ORBIT, [38, 53, 33, 120, 1.37], strict=True))
    keys = {"land_cover": "random", "true_nside": 8, "seed": 502, "bands_um": BANDS, "noise": 0.15}
    keys |= {"clouds": {"brightening": 2}, "visits": {"count": 12, "days": 3, "exposures": 14}}
    with mock.patch("exounmix.extensions.given_geometry.noise_at", wraps=noise_at) as weather:
        assert "caution" not in checked(exounmix.simulate(**keys, orbit=orbit)[0], orbit).attrs
    assert weather.called


@pytest.mark.parametrize(
    ("value", "words"),
    [([2, 1], "must run upward"), ("unknown", "auto, or a range"), ([1], "auto, or a range")],
)
def test_a_period_that_means_nothing_is_refused(value, words):
    with pytest.raises(InputError, match=f"orbit.spin_period_days.*{words}"):
        exounmix.unmix(planet_table(DAYS[:20]), orbit=ORBIT | {"spin_period_days": value})


def test_dscovrs_sky_turned_by_the_earths_axis_has_astropys_latitudes():
    dates = np.datetime64("2016-02-01T00:00:00") + np.arange(0, 600 * 24, 700).astype(
        "timedelta64[h]"
    )
    orbit = json.loads((ROOT / "workflow/resources/dscovr_orbit.json").read_text())
    sky, fixed, axis = (
        dscovr_ecliptic(dates, orbit),
        dscovr_geometry(dates, orbit),
        Spin(1, 23.44, 0).axis,
    )
    np.testing.assert_allclose(sky.observer @ axis, fixed.observer[:, 2], atol=3e-3)
    np.testing.assert_allclose(sky.star[:, 2], 0, atol=1e-4)


@pytest.mark.slow
@pytest.mark.usefixtures("coarse_search")
def test_the_tutorials_second_entry_finds_its_spin():
    entry = (ROOT / "config/examples/my-planet.yaml").read_text()
    assert blocks("docs/tutorial.md", "yaml")[1] in entry
    config = shipped_settings(yaml.safe_load(entry))
    orbit = plan_datasets(config)["unknown-spin"].recipe["orbit"]
    found = spin_dataset(observed(ROOT / "config/examples/my-planet.csv", orbit))
    assert found.status == "found"
    assert angle(spin_in(found), Spin(0.997, 40, 90)) < 1


@pytest.mark.slow
def test_the_workflow_maps_and_scores_a_hidden_spin(tmp_path):
    entry = {"orbit": ORBIT, "land_cover": "random", "true_nside": 16, "nside": 8}
    entry |= {"visits": VISITS | {"exposures": 9}, "hide_spin": True, "fractional": ONE_FIT}
    entry["bands_um"] = [*BANDS[:2], BANDS[3]]
    scratch, config = Scratch(tmp_path), {"simulations": {"b": entry}}
    jobs = scratch.plan("b", "results/dscovr/spin.nc", config=config)
    assert (jobs["find_spin"], jobs["draw_figure"], jobs["ingest_epic_photometry"]) == (2, 8, 1)
    scratch.run("results/b/fits/fractional/replicate_1.nc", config=config)
    truth, found, refit = (
        load(scratch.results / f"b/{name}.nc")
        for name in ("truth", "spin", "fits/fractional/replicate_1")
    )
    assert (scratch.results / "b/figures/spin.png").exists()
    assert truth.axis_error_deg < 1
    assert truth.drift_deg < 5
    assert refit.obliquity_deg == found.sample_obliquity_deg[1]
    assert load(scratch.results / "b/fractional.nc").cpr > 0.8
