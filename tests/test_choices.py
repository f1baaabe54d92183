"""What the data choose: the number of surfaces, the purity, and where a sweep may stop."""

import json

import healpy as hp
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import exounmix
import oracle
from exounmix.errors import InputError
from exounmix.evaluate.choice import first_minimum, may_be_mixed, soundest
from exounmix.evaluate.metrics import albedo_error, match
from exounmix.extensions.weather import weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import best_start, choose_lambda
from exounmix.forward.sphere import pixel_centres
from exounmix.forward.surfaces import (
    blurred,
    cover_of,
    planned_maps,
    random_continents,
)
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.limits import Size
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.plan.simulation import IGBP_SURFACES
from exounmix.registry import declared
from exounmix.simulation.planet import simulate_planet
from exounmix.store import as_stored
from support import BAND_MEANS, ONE_FIT, ORBIT, QUICK, continents, surfaces_of

DAYS = np.linspace(0, 120, 200)
KERNEL, LAND = oracle.kernel(16, DAYS, *ORBIT.values()), continents(16)
CAP = np.abs(pixel_centres(16)[0]) > 60
PLANETS = {
    2: np.array([LAND[0], 1 - LAND[0]]),
    3: LAND,
    4: np.vstack([LAND * ~CAP, CAP]),
}


def observed(maps, noise=0.01, gaps=0):
    flux, random = KERNEL @ maps.T @ BAND_MEANS[: len(maps)], np.random.default_rng(1)
    flux += noise * flux.mean() * random.normal(size=flux.shape)
    flux[random.random(flux.shape) < gaps] = np.nan
    microns = "wavelength", np.arange(10) / 20 + 0.425, {"units": "um"}
    return xr.Dataset(
        {"flux": (("time", "wavelength"), flux)}, {"time": DAYS, "wavelength": microns}
    )


@pytest.mark.parametrize(
    ("count", "gaps", "noise", "nside"),
    [(n, 0, 0.01, 8) for n in (2, 3, 4)]
    + [(n, 0.4, 0.01, 8) for n in (2, 3)]
    + [(n, 0, 0.001, 4) for n in (2, 3)],
)
def test_the_surfaces_are_counted(count, gaps, noise, nside):
    recipe, table = {"components": "auto", "orbit": ORBIT}, observed(PLANETS[count], noise, gaps)
    curve = as_stored(read_entry("b", recipe, table, None, Size(1, 1, 8, 512), 10**4))
    assert weather_dataset(curve, kernel_dataset(curve, nside, {})).components == count


@pytest.mark.parametrize("method", ["fractional", "l1tsv"])
def test_auto_fits_that_many(method):
    keys = {"fractional": ONE_FIT, "l1tsv": {"iterations": 5, "steps": 5, "starts": [32]}}
    fit = exounmix.unmix(
        observed(PLANETS[2]), orbit=ORBIT, nside=4, components="auto", method=method, **keys
    )
    assert fit.sizes["component"] == json.loads(fit.parameters)["components"] == 2


@pytest.mark.parametrize("value", ["many", 1, 2.5, True])
def test_another_count_is_refused(value):
    with pytest.raises(InputError, match=r"simulations\.b\.components: is .*, and must be"):
        shipped_settings({"simulations": {"b": {"components": value}}})


@pytest.mark.slow
@pytest.mark.parametrize(("blur_deg", "purity"), [(0, 4), (25, 1)])
def test_a_planet_with_gradual_borders_is_fitted_as_mixed(blur_deg, purity):
    maps = surfaces_of(random_continents(16, 0), IGBP_SURFACES)
    table = observed(blurred(maps, blur_deg) if blur_deg else maps)
    settings = {"sweep": {"lambda_tsv": [0.08, 0.15]}, "folds": 2, "weather": False}
    fit = exounmix.unmix(table, orbit=ORBIT, fractional=settings | QUICK)
    assert json.loads(fit.parameters)["purity"] == purity, fit.rival_gain


def test_a_given_purity_has_no_rival_and_a_given_weight_is_kept():
    def names(**settings):
        config = shipped_settings({"simulations": {"b": {"fractional": settings}}})
        paths = plan_datasets(config)["b"].methods["fractional"].candidates()
        return [path.rpartition("/")[2] for path in paths]

    assert names(purity=2) == ["chosen.nc"]
    assert names() == ["chosen.nc", "tsv_0.32_x_0.45_purity_1_k_3.nc"]
    assert names(lambda_tsv=1) == [f"tsv_1_x_0.3_purity_{purity}_k_3.nc" for purity in (4, 1)]


def test_the_counted_number_joins_the_sweep_of_components():
    entry = {"components": "auto", "fractional": {"sweep": {"components": [2, 4]}}}
    plan = plan_datasets(shipped_settings({"simulations": {"b": entry}}))["b"].methods["fractional"]
    assert [path[-6:] for path in plan.sweeps()["components"]] == ["k_2.nc", "k_4.nc", "sen.nc"]


def fits_with(residuals):
    attrs = {"method": "fractional", "dataset": "b"}
    return [
        xr.Dataset({"held_out_residual": residual or 0.1}, attrs=attrs).assign_attrs(
            status="converged" if residual else "collapsed", parameters=json.dumps({"a": number})
        )
        for number, residual in enumerate(residuals)
    ]


@pytest.mark.parametrize(
    ("residuals", "winner"), [([1, 0.995], 0), ([1, 0.98], 1), ([0, 2], 1), ([2, 0], 0)]
)
def test_a_rival_must_predict_markedly_better(residuals, winner):
    fits = fits_with(residuals)
    best = best_start(fits)
    assert best.parameters == fits[winner].parameters
    assert may_be_mixed(best) == (residuals[1] > 0)


def test_among_faulty_fits_one_that_did_not_fail_wins():
    fits = fits_with([2, 0])
    fits[0].attrs["status"] = "iteration_limit"
    assert choose_lambda(fits, "a").status == best_start(fits).status == "iteration_limit"


def test_the_first_minimum_passes_over_failed_fits():
    assert first_minimum(np.array([np.inf, np.inf, 3, 2, 4, 1])) == 3
    assert first_minimum(np.array([3, 2, 1])) == 2


@given(st.lists(st.integers(0, 4), min_size=2, max_size=6))
def test_stopping_early_never_changes_the_choice(residuals):
    fits = fits_with(residuals)
    offered, statuses = iter(fits), [fit.status for fit in fits]
    best = first_minimum(soundest([fit.held_out_residual for fit in fits], statuses))
    assert choose_lambda(offered, "a").parameters == fits[best].parameters
    assert len(list(offered)) == max(len(fits) - best - 2, 0)


def test_no_method_can_choose_by_the_truth():
    with pytest.raises(TypeError, match="may not see the truth"):
        type("Peeking", (declared("l1tsv"),), {"chosen_by": "mrsa"})


def test_albedos_are_paired_by_size_as_well_as_by_shape():
    # Soil and ice, each with the other's shape.
    level = BAND_MEANS[[1, 3]].mean(axis=1, keepdims=True)
    found = level + 0.1 * (BAND_MEANS[[1, 3]] - level)[::-1]
    assert match(found, BAND_MEANS[[1, 3]]).tolist() == [1, 0]
    assert albedo_error(found, BAND_MEANS[[1, 3]]) < 1e-12


def test_a_simulation_has_its_ice_caps_and_its_gradual_borders():
    def maps(**entry):
        entry |= {"true_nside": 16, "classes": {"ocean": [0], "soil": [1, 2], "cloud": [15]}}
        recipe = plan_datasets(shipped_settings({"simulations": {"b": entry}}))["b"].recipe
        return planned_maps("", cover_of(LAND.argmax(axis=0) * 1.0), recipe)

    sharp, gradual = maps(ice_caps_deg=60), maps(ice_caps_deg=60, blur_deg=20)
    assert sharp[2].mean() == pytest.approx(1 - np.sin(np.radians(60)), abs=0.015)
    np.testing.assert_allclose(gradual.sum(axis=0), 1)
    np.testing.assert_allclose(gradual.mean(axis=1), sharp.mean(axis=1), atol=0.005)
    assert gradual[2, hp.ang2pix(16, 0, 60, lonlat=True)] == pytest.approx(0.45, abs=0.15)


@pytest.mark.slow
def test_a_small_polar_cap_does_not_pass_for_weather():
    orbit = {"inclination_deg": 55, "obliquity_deg": 60, "equinox_phase_deg": 95}
    entry = {"orbit": orbit, "noise": 0.03, "true_nside": 16}
    recipe = plan_datasets(shipped_settings({"simulations": {"b": entry}}))["b"].recipe
    cap = np.abs(pixel_centres(16)[0]) > 72
    recipe["classes"] = dict.fromkeys("abcd")
    curve, _ = simulate_planet(
        recipe, np.vstack([LAND * ~cap, cap]), BAND_MEANS, 8, dataset="b", origin="", sources=""
    )
    found = weather_dataset(curve, kernel_dataset(curve, 8, {}))
    assert (found.weather, found.components) == ("absent", 4)
