"""Glint in the posterior: its light, its verdict and its figure."""

import io

import numpy as np
import pytest
import xarray as xr

import exounmix
from exounmix.collect.glint import collect
from exounmix.curves import light_in
from exounmix.evaluate.ocean import false_alarm_text, glint_of, ocean_text
from exounmix.forward.geometry import Geometry, unit_vectors
from exounmix.forward.light import Light
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.gp.glint import CONDITIONS, GlintModel
from exounmix.gp.phase import ThinCloud
from exounmix.ingest.cases import read_cases
from exounmix.plots.glint import draw
from exounmix.sampling.glint_likelihood import reduce_glint
from exounmix.solvers.covariance import Basis, WhiteNoise
from support import ROOT

PLANET = {
    "land_cover": "random",
    "orbit": {"inclination_deg": 65, "obliquity_deg": 40},
    "bands_um": [[0.4, 0.5], [0.55, 0.65], [0.65, 0.7], [0.75, 0.9]],
    "visits": {"count": 12, "days": 1.5, "exposure_hours": 2},
    "noise": 0.04,
    "true_nside": 16,
    # With a third surface, chains this short do not always mix.
    "classes": {"ocean": [0, 15], "land": [*range(1, 15), 16]},
    "spectra": {"land": "vegetation"},
}
BRIEF = {"method": "posterior", "nside": 8, "posterior": {"chains": 2, "warmup": 80, "draws": 150}}


def mapped(chains=2, **keys):
    curve, truth = exounmix.simulate(**PLANET | keys)
    fitting = BRIEF | {"posterior": BRIEF["posterior"] | {"chains": chains}}
    return exounmix.unmix(curve, truth=truth, components=2, **fitting), curve


def glint_model_of(curve):
    return GlintModel(light_in(curve), curve.wavelength.values, curve.reference_pixels / 768)


@pytest.mark.slow
@pytest.mark.parametrize("condition", [3, 7])
def test_the_fitted_glint_is_the_simulators(condition):
    wind, pressure = CONDITIONS[condition]
    keys = PLANET | {"noise": 0} | ({"air": {"pressure_bar": pressure}} if pressure else {})
    (wet, truth), (dry, _) = (
        exounmix.simulate(**keys | more) for more in ({"glint": {"wind_m_per_s": wind}}, {})
    )
    sea = regrade(truth.abundance.sel(component=["ocean"]).values, 8)[0]
    expected = (wet.flux - dry.flux).values
    found = glint_model_of(wet).glint(condition).light_curve(sea)
    assert np.linalg.norm(found - expected) < (0.2 if pressure else 0.04) * np.linalg.norm(expected)


def test_the_reduced_modulation_is_the_dense_one_and_smooth_light_has_none():
    curve, random = exounmix.simulate(**PLANET)[0], np.random.default_rng(0)
    model, precision = glint_model_of(curve), random.uniform(0, 1, curve.flux.shape)
    lambertian = Basis(random.normal(size=(2, 4)), random.normal(size=(len(precision), 4)))
    left = random.normal(size=precision.shape)
    found = reduce_glint(model, WhiteNoise(precision), lambertian, left)
    kernels = (0.7, model.modulation(4)), (0.3, model.forward)
    design = np.array(
        [size * one.light_curve(mode).ravel() for size, one in kernels for mode in found.modes]
    )
    alphas = design * precision.ravel()
    np.testing.assert_allclose(found.gram[4], alphas @ design.T, atol=1e-6)
    np.testing.assert_allclose(found.overlaps[4], alphas @ left.ravel(), atol=1e-6)
    dense = [
        np.outer(wave, colour).ravel()
        for colour in lambertian.colours
        for wave in lambertian.curves.T
    ]
    np.testing.assert_allclose(found.cross[4], alphas @ np.transpose(dense), atol=1e-6)
    assert (
        abs(model.modulation(4).light_curve(np.ones(768))).max()
        < 1e-9 * model.glint(4).light_curve(np.ones(768)).max()
    )


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_a_clear_sea_is_detected_and_is_no_weather():
    """From a random start, half of the chains would put the glint on the land."""
    fit, curve = mapped(chains=6, glint=True)
    assert (fit.ocean, fit.ocean_surface, fit.weather) == ("detected", "ocean", "absent")
    assert fit.status != "featureless"
    assert 0.6 < fit.glint.sel(component="ocean") < 1.9
    data = collect([fit], [curve]).assign_attrs(dataset="b")
    dry = data.folded_flux - data.folded_matt
    assert np.sum((dry - data.folded_blink) ** 2) < 0.3 * np.sum(dry**2)
    figure = draw(data, {})
    figure.savefig(io.BytesIO(), dpi=30)
    assert "Glint is detected on ocean" in figure.get_suptitle()


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_bright_crescents_of_cloud_over_the_darkest_surface_are_no_sea():
    fit, _ = mapped(clouds={"cover": 0.4, "brightening": 3, "land_preference": -0.9})
    assert fit.ocean != "detected"
    assert abs(fit.glint_significance).max() < 2


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_a_planet_that_is_never_a_crescent_is_not_tested():
    fit, _ = mapped(glint=True, clouds=True, orbit={"inclination_deg": 0}, noise=0.1)
    assert fit.ocean == "not_tested"
    assert "not tested" in ocean_text(fit)


@pytest.mark.parametrize(
    ("means", "spreads", "status"),
    [
        ([0.8, 0, 0], [0.05, 0.05, 0.7], "detected"),
        ([0.3, 0, 0], [0.01, 0.01, 0.01], "not_detected"),  # It is significant, but too weak.
        ([0.4, 0.4, -0.4], [0.2, 0.2, 0.01], "not_detected"),  # Only a deficit is significant.
        ([0.4, 0.4, 0.4], [0.05, 0.05, 0.05], "not_detected"),
        ([0, 0, 0], [0.05, 0.05, 0.7], "not_detected"),
        ([0, 0, 0], [0.7, 0.7, 0.7], "not_tested"),
    ],
)
def test_only_a_difference_counts_and_a_rare_surface_sets_no_limit(means, spreads, status):
    each, names = ("pooled", "component"), ["sea", "land", "ice"]
    strengths = np.random.default_rng(0).normal(means, spreads, (2000, 3))
    values = {"glint": strengths, "share": [0.6, 0.3, 0.1] + 0 * strengths, "blink": strengths**0}
    found = glint_of(xr.Dataset({k: (each, v) for k, v in values.items()}, {"component": names}))
    assert found.ocean == status
    if status == "detected":
        assert found.ocean_surface == "sea"
        np.testing.assert_allclose(found.glint, means, atol=0.05)


def test_no_precision_makes_a_glint_more_significant_than_clouds_error_allows():
    each, strengths = ("pooled", "component"), np.tile([0.2, 0], (100, 1))
    values = {"glint": strengths, "share": 0.5 + 0 * strengths, "blink": 50 + 0 * strengths}
    found = glint_of(xr.Dataset({k: (each, v) for k, v in values.items()}, {"component": [1, 2]}))
    np.testing.assert_allclose(found.glint_significance, [0.2 / 0.08, -0.2 / 0.08])


def test_the_stated_false_alarm_rate_is_that_of_the_shipped_study():
    planets = len(read_cases(str(ROOT / "config/studies/cases/dry-earths.csv"), ["seed"]))
    assert f"Of {planets} simulated" in false_alarm_text()
    assert f"below {1 - 0.05 ** (1 / planets):.0%} (95%" in false_alarm_text()


def test_cloud_scatters_forwards_as_a_thin_layer_of_henyey_and_greenstein_particles():
    """Summed over a Lommel–Seeliger sphere, its light has an analytic phase function."""
    angle, zero = np.radians([90.0, 120, 150]), np.zeros(3)
    geometry = Geometry(unit_vectors(zero, zero), unit_vectors(zero, np.degrees(angle)), zero + 1)
    normals = unit_vectors(*pixel_centres(64))
    found = Light(zero, geometry).kernel(normals, ThinCloud()).rows(slice(None)).mean(axis=1)
    lobe = (1 - 0.75**2) / (1 + 0.75**2 + 1.5 * np.cos(angle)) ** 1.5
    sphere = 1 + np.sin(angle / 2) * np.tan(angle / 2) * np.log(np.tan(angle / 4))
    np.testing.assert_allclose(found, lobe * sphere / 32, rtol=0.01)


@pytest.mark.slow
def test_a_dry_earth_whose_deserts_are_cloudless_has_no_ocean(shared):
    """Without the terms for the fading ground and the static cloud, this is detected at 5σ."""
    curve, truth = exounmix.simulate(
        land_cover="modis-2019",
        true_nside=16,
        seed=9004,
        atmosphere=True,
        clouds={"file": shared / "reference/climate_model_year.nc"},
        telescope={"diameter_m": 8},
        star={"distance_pc": 0.9},
        orbit={"inclination_deg": 67, "equinox_phase_deg": 210},
        bands_um=[[0.4, 0.48], [0.57, 0.68], [0.78, 0.9]],
        visits={"count": 15, "days": 2, "exposure_hours": 2},
    )
    fit = exounmix.unmix(curve, truth=truth, components=3, **BRIEF)
    assert fit.ocean == "not_detected"
    assert fit.glint_excess.sel(component="ocean") < 0.35
