"""Glint in the posterior: its light, its verdict and its figure."""

import io

import numpy as np
import pytest
import xarray as xr

import exounmix
from exounmix.collect.glint import collect
from exounmix.curves import light_in
from exounmix.evaluate.ocean import glint_of, ocean_text
from exounmix.forward.sphere import regrade
from exounmix.gp.glint import CONDITIONS, GlintModel
from exounmix.plots.glint import draw
from exounmix.sampling.glint_likelihood import reduce_glint
from exounmix.solvers.covariance import Basis, WhiteNoise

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


def mapped(**keys):
    curve, truth = exounmix.simulate(**PLANET | keys)
    return exounmix.unmix(curve, truth=truth, components=2, **BRIEF), curve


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
    kernels = (0.7, model.modulation(4)), (0.5, model.forward)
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
    fit, curve = mapped(glint=True)
    assert (fit.ocean, fit.ocean_surface, fit.weather) == ("detected", "ocean", "absent")
    assert fit.status != "featureless"
    assert 0.6 < fit.glint.sel(component="ocean") < 1.5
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
    assert fit.ocean == "not_detected"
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
        ([0.5, 0, 0], [0.05, 0.05, 0.7], "detected"),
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
