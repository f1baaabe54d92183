"""Difference spectra, the test for a red edge, and the resemblance to known materials."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from exounmix.errors import InputError
from exounmix.evaluate.composition import composition_of, difference_coverage
from exounmix.evaluate.resemblance import resemblance
from exounmix.ingest.spectra.library import materials_library
from exounmix.report.findings import red_edge_text
from support import ROOT

MEANS = ROOT / "workflow/resources/band_means.csv"
LIBRARY = materials_library(MEANS, {})
SEA, SOIL, PLANTS, CLOUD = LIBRARY.spectrum.values
ICE = np.interp(LIBRARY.wavelength, [0.4, 0.6, 0.9], [0.87, 0.85, 0.6])


def draws_of(spectra, noise=0.003, microns=LIBRARY.wavelength.values, shares=None):
    values = np.random.default_rng(0).normal(spectra, noise, (400, *np.shape(spectra)))
    shares = np.broadcast_to(shares or 1 / len(spectra), values.shape[:2])
    each = "pooled", "component"
    return xr.Dataset(
        {"spectrum": ((*each, "wavelength"), values), "share": (each, shares)},
        {"component": list("abcd")[: len(spectra)], "wavelength": microns},
    )


def under_cloud(spectra, covers):
    return [(1 - cover) * one + cover * CLOUD for one, cover in zip(spectra, covers, strict=True)]


@given(st.floats(0.2, 0.6), st.floats(-0.08, 0.08), st.floats(0.1, 100))
def test_plants_are_recognised_under_any_cloud_and_in_any_unit(cover, excess, unit):
    spectra = unit * np.array(under_cloud([SEA, PLANTS], [cover, cover + excess]))
    draws = draws_of(spectra, 0.003 * unit)
    found = composition_of(draws)
    assert (found.reference_surface, found.red_edge) == ("a", "detected")
    np.testing.assert_allclose(
        found.difference_spectrum[1], np.diff(spectra.T).T[0], atol=unit / 1e3
    )
    assert resemblance(draws.spectrum, "a", LIBRARY).idxmax("surface")[1] == "vegetation"
    assert "not proof of life" in red_edge_text(found)


@given(st.permutations([0 * SEA + 0.03, SOIL, ICE, CLOUD]), st.floats(0, 0.7), st.floats(0, 0.7))
def test_no_pair_of_barren_surfaces_has_an_edge_wherever_the_cloud_is(materials, first, second):
    spectra = under_cloud(materials[:2], [first, second])
    assert composition_of(draws_of(spectra, 0.01)).red_edge != "detected"


def test_an_edge_is_ruled_out_only_by_precise_data():
    assert composition_of(draws_of([SEA, SOIL])).red_edge == "not_detected"
    assert composition_of(draws_of([SEA, SOIL], 0.3)).red_edge == "not_tested"
    assert composition_of(draws_of([SEA, PLANTS], 0.3)).red_edge == "not_tested"


def test_oxygens_bands_neither_make_an_edge_nor_hide_one():
    microns = np.array([0.44, 0.55, 0.68, 0.688, 0.764, 0.78])
    sea, soil, plants = (np.interp(microns, LIBRARY.wavelength, one) for one in (SEA, SOIL, PLANTS))
    absorbed = np.array([1, 1, 1, 0.2, 0.05, 1])
    assert (
        composition_of(draws_of([sea, soil] * absorbed, 1e-3, microns)).red_edge == "not_detected"
    )
    assert composition_of(draws_of([sea, plants] * absorbed, 1e-3, microns)).red_edge == "detected"
    without = composition_of(draws_of([sea[:5], plants[:5]], 1e-3, microns[:5]))
    assert without.red_edge == "not_tested"
    assert "needs two bands" in red_edge_text(without)


def test_a_rare_dark_surface_is_not_the_reference():
    draws = draws_of([SEA / 2, SEA, SOIL], shares=[0.03, 0.67, 0.3])
    assert composition_of(draws).reference_surface == "b"


def test_the_normalised_difference_is_that_of_the_bare_ground():
    found = composition_of(draws_of(under_cloud([SEA, PLANTS], [0.5, 0.5])))
    right, wrong = (draws_of([SEA, land], 0).isel(pooled=0) for land in (PLANTS, SOIL))
    assert difference_coverage(found, right) == 1
    assert difference_coverage(found, wrong) < 0.3


def test_each_material_resembles_itself_and_too_few_bands_give_nothing():
    spectra = draws_of(under_cloud([SEA, SOIL, PLANTS], [0.3] * 3), 1e-4).spectrum
    np.testing.assert_array_equal(resemblance(spectra, "a", LIBRARY), np.eye(4)[:3])
    shifted = spectra.assign_coords(wavelength=spectra.wavelength + 0.4)
    assert resemblance(shifted, "a", LIBRARY) is None


def test_a_users_material_is_a_candidate_in_the_bands_that_it_covers(tmp_path):
    microns = np.linspace(0.43, 1, 200)
    purple = 0.3 - 0.25 * np.exp(-(((microns - 0.57) / 0.06) ** 2))
    file, header = tmp_path / "purple.txt", "wavelength (um) reflectance (fraction)"
    np.savetxt(file, np.c_[microns, purple], header=header)
    library = materials_library(MEANS, {"purple": str(file)})
    assert np.isnan(library.spectrum.sel(surface="purple")[0])
    spectra = draws_of([SEA, np.interp(LIBRARY.wavelength, microns, purple)]).spectrum
    assert resemblance(spectra, "a", library).sel(component="b", surface="purple") == 1
    np.savetxt(file, np.c_[microns + 0.4, purple], header=header)
    with pytest.raises(InputError, match=r"purple.txt: covers 0.83–1.4 µm"):
        materials_library(MEANS, {"purple": str(file)})
