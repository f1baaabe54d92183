"""The errors of a real observation: offsets between visits, and an uncertain orbit and radius."""

import json

import numpy as np
import pytest
import xarray as xr
import yaml

import exounmix
from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.extensions.radius import at_mean_radius, with_radius
from exounmix.extensions.spin import spin_dataset
from exounmix.extensions.spin_noise import noise_at
from exounmix.extensions.weather import posterior_weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.forward.geometry import Spin
from exounmix.gp.visits import visit_numbers
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import SpinLikelihood
from exounmix.spin.space import Space
from exounmix.store import as_stored, load
from support import Scratch, coarsely

ORBIT = {
    "inclination_deg": 60,
    "obliquity_deg": 40,
    "equinox_phase_deg": 90,
    "orbital_period_days": 365.25,
    "spin_period_days": 0.997,
}
PLANET = {
    "land_cover": "random",
    "true_nside": 8,
    "orbit": ORBIT,
    "bands_um": [[0.4, 0.5], [0.55, 0.65], [0.75, 0.9]],
    "visits": {"count": 16, "days": 1.1, "exposures": 12},
    "noise": [0.03, 0.03, 0.03],
}
BRIEF = {"method": "posterior", "nside": 8, "posterior": {"chains": 2, "warmup": 60, "draws": 100}}


def cloud_model(curve):
    return posterior_weather_dataset(curve, as_stored(kernel_dataset(curve, 8, {})))


def as_observation(curve):
    """Return the times and the fluxes, without the geometry."""
    return curve[["flux", "flux_error"]].drop_attrs(deep=False)


def recipe_of(**keys):
    entry = {"light_curve": "b.csv", "orbit": ORBIT | {"semi_major_axis_au": 1}} | keys
    return plan_datasets(shipped_settings({"observations": {"b": entry}}))["b"].recipe


@pytest.mark.parametrize(
    ("days", "visits"),
    [
        ([0, 0.1, 0.2, 5, 5.1, 5.2, 5.9, 30], [0, 0, 0, 1, 1, 1, 1, 2]),
        ([0, 0, 0.1, 0.1, 0.2, 0.2, 9, 9], [0, 0, 0, 0, 0, 0, 1, 1]),
        ([0, 1, 2, 3, 5, 6], [0, 0, 0, 0, 0, 0]),
    ],
)
def test_a_long_gap_ends_a_visit(days, visits):
    assert visit_numbers(np.array(days, float)).tolist() == visits


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 0.05, 0.3])
def test_the_size_of_the_offsets_is_inferred_and_they_are_no_cloud(size):
    curve = exounmix.simulate(**PLANET, visit_offsets=size)[0]
    weather = cloud_model(curve)
    found = weather.amplitude.reindex(term=["offsets"], fill_value=0).mean() / curve.flux.mean()
    assert found == pytest.approx(size, rel=0.3, abs=0.01)
    assert weather.weather == "absent"


@pytest.mark.slow
def test_offsets_do_not_mislead_the_spin_search():
    curve = exounmix.simulate(**PLANET, visit_offsets=0.3, hide_spin=True)[0]
    sought = json.loads(curve.sought) | {"spin_period_days": [0.8, 1.25]}
    with coarsely():
        found = spin_dataset(curve.assign_attrs(sought=json.dumps(sought)))
    assert found.spin_period_days == pytest.approx(0.997, abs=1e-4)
    assert found.obliquity_deg == pytest.approx(40, abs=5)
    assert found.weather == "absent"


def test_a_mean_and_a_standard_deviation_are_planned_as_the_mean_alone_and_its_error():
    orbit = ORBIT | {"semi_major_axis_au": 1, "epoch": "2040-03-01"}
    uncertain = {
        "inclination_deg": {"mean": 60, "sd": "6"},
        "epoch": {"mean": "2040-03-01", "sd": 4},
    }
    found = recipe_of(orbit=orbit | uncertain, radius_earths={"mean": 1.2, "sd": 0.3})
    assert found.pop("sd") == {"inclination_deg": 6, "epoch": 4, "radius_earths": 0.3}
    assert found == recipe_of(orbit=orbit, radius_earths=1.2)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"mean": 60}, "inclination_deg: lacks sd"),
        ({"mean": 60, "sd": -1}, "inclination_deg.sd: is -1"),
        ({"mean": 200, "sd": 1}, "inclination_deg.mean: is 200"),
        ({"mean": 60, "std": 1}, "std: is not a key. Did you mean sd"),
        ([54, 66], r"as in \{mean: 62, sd: 6\}"),
    ],
)
def test_a_wrong_uncertain_value_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        recipe_of(orbit=ORBIT | {"inclination_deg": value})


@pytest.mark.slow
def test_the_orbits_terms_span_the_light_that_a_wrong_inclination_leaves():
    """The simulator gives the true change, without the fit's approximations."""
    keys = PLANET | {"noise": [0.003] * 3}
    curve = exounmix.simulate(**keys, assumed_inclination_deg={"mean": 60, "sd": 4})[0]
    below, above = (
        exounmix.simulate(**keys | {"orbit": ORBIT | {"inclination_deg": 60 + change}})[0].flux
        for change in (-4, 4)
    )
    change, weather = (above - below).values / 2, cloud_model(curve)
    design = np.hstack(
        [np.kron(weather[f"{n}_curves"], weather[f"{n}_colours"].T) for n in ("orbit", "view")]
    )
    coefficients = np.linalg.lstsq(design, change.ravel(), 1e-3)[0]
    assert np.linalg.norm(design @ coefficients - change.ravel()) < 0.3 * np.linalg.norm(change)
    assert np.linalg.norm(design) == pytest.approx(np.sqrt(2) * np.linalg.norm(change), rel=0.25)


@pytest.mark.slow
def test_an_uncertain_inclination_widens_the_spin_axis():
    spin, space, widths = Spin(0.997, 40, 90), Space((0.5, 2), None, None, 365, 365.25), []
    for sd in (0, 8):
        keys = PLANET | {"assumed_inclination_deg": {"mean": 60, "sd": sd}, "hide_spin": True}
        curve = exounmix.simulate(**keys)[0]
        harmonics = Harmonics(light_in(curve), 6)
        likelihood = SpinLikelihood(harmonics, noise_at(curve, harmonics, space, spin), space)
        covariance = np.linalg.inv(likelihood.curvature(spin)[0])
        widths.append(np.sqrt(np.linalg.eigvalsh(covariance[:2, :2]).max()))
    assert widths[1] > 1.2 * widths[0]


def test_the_fit_is_given_the_assumed_inclination_and_the_fluxes_keep_the_true_one():
    true, other = (
        exounmix.simulate(**PLANET | {"orbit": ORBIT | {"inclination_deg": angle}})[0]
        for angle in (60, 72)
    )
    curve = exounmix.simulate(**PLANET, assumed_inclination_deg=72)[0]
    np.testing.assert_array_equal(curve.flux, true.flux)
    np.testing.assert_array_equal(light_in(curve).geometry.star, light_in(other).geometry.star)
    np.testing.assert_array_equal(curve.sub_observer_lat, other.sub_observer_lat)
    assert json.loads(curve.parameters)["orbit"]["inclination_deg"] == 72


def test_each_draw_gets_a_radius_with_the_stated_mean_and_standard_deviation():
    ones = ("chain", "draw"), np.ones((4, 5000))
    draws = xr.Dataset(dict.fromkeys(["spectrum", "glint", "forward", "blink", "sky"], ones))
    scaled = with_radius(draws, 0.2)
    radii = scaled.spectrum**-0.5
    assert [radii.mean(), radii.std()] == pytest.approx([1, 0.2], abs=0.005)
    np.testing.assert_allclose(scaled.glint * scaled.blink, 1)
    xr.testing.assert_allclose(at_mean_radius(scaled).drop_vars("albedo_scale"), draws)


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_an_uncertain_radius_widens_the_albedos_and_leaves_the_maps():
    keys = {key: value for key, value in PLANET.items() if key != "noise"}
    curve = exounmix.simulate(**keys, telescope={"diameter_m": 8}, star={"distance_pc": 1})[0]
    exact, uncertain = (
        exounmix.unmix(
            as_observation(curve),
            orbit=ORBIT | {"semi_major_axis_au": 1},
            radius_earths=radius,
            exposure_hours=2.2,
            components=2,
            **BRIEF,
        )
        for radius in (1, {"mean": 1, "sd": 0.15})
    )
    for name in ("abundance", "model", "r_hat", "chi_square"):
        np.testing.assert_allclose(uncertain[name], exact[name], rtol=1e-5)
    before, after = (np.log(fit.spectrum_high / fit.spectrum_low) for fit in (exact, uncertain))
    np.testing.assert_allclose(after, np.hypot(before, 2 * 1.645 * 2 * 0.15), rtol=0.25)


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inclination_deg": 74}, "orbit.inclination_deg that is lower"),
        ({"inclination_deg": {"mean": 74, "sd": 10}}, None),
        ({"epoch": 8}, "orbit.epoch that is lower"),
        ({"epoch": {"mean": 5, "sd": 6}}, None),
        ({"epoch": 0}, None),
    ],
)
def test_an_exact_key_that_the_data_contradict_is_named(change, words):
    table = as_observation(exounmix.simulate(**PLANET | {"noise": [0.01] * 3})[0])
    fit = exounmix.unmix(table, orbit=ORBIT | change, exposure_hours=0, components=2, **BRIEF)
    if words:
        assert words in fit.caution
        assert fit.ocean == "not_tested"
    else:
        assert "caution" not in fit.attrs
        assert fit.ocean == "not_detected"


@pytest.mark.slow
def test_the_planets_that_the_last_release_misjudged(tmp_path, shared):
    """They are a dry planet with a wrong inclination, and a uniform one with offsets."""
    config = yaml.safe_load((shared / "field-3/fits.yaml").read_text())
    for entry in config["observations"].values():
        entry["light_curve"] = str(shared / "field-3" / entry["light_curve"])
    scratch = Scratch(tmp_path, config=config)
    targets = "results/false-ocean/summary.md", "results/false-spin/light_curve.nc"
    scratch.run(*targets)
    assert load(scratch.results / "false-ocean/posterior.nc").ocean == "not_tested"
    assert "orbit.inclination_deg" in (scratch.results / "false-ocean/summary.md").read_text()
    assert "caution" not in load(scratch.results / "false-spin/light_curve.nc").attrs
