"""The simulated planets behind the intervals, and the intervals against a truth."""

import io
import json
from dataclasses import replace

import healpy as hp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exounmix.evaluate.lookalike import lookalike
from exounmix.evaluate.uncertainty import combine_replicates, holds
from exounmix.extensions.weather import weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import named_by_truth
from exounmix.forward.sphere import face_tiles, pixel_centres
from exounmix.robustness import kinds
from exounmix.robustness.kinds import draw
from exounmix.robustness.tables import kinds_table
from exounmix.solvers.laplacian import diffused, make_stencil
from exounmix.solvers.problem import Factors
from exounmix.store import as_stored
from support import (
    ONE_FIT,
    SPECTRA,
    continents,
    distance,
    planned,
    refit,
    run_fit,
    simulated_planet,
)

METHOD = replace(
    planned({"simulations": {"b": {"fractional": ONE_FIT}}}, "b", "fractional"), folds=None
)
PLANET, NOTHING = Factors(continents(8), SPECTRA), np.zeros((0, 768))
MODES = np.linalg.qr(np.random.default_rng(0).normal(size=(768, 80)))[0].T


@pytest.fixture(scope="module")
def fitted():
    curve, truth = map(as_stored, simulated_planet({"times": 240}))
    kernel = as_stored(kernel_dataset(curve, 8, {}))
    given = curve, kernel, as_stored(weather_dataset(curve, kernel))
    fit = as_stored(named_by_truth(run_fit(METHOD, curve, kernel, truth, None, given[2]), truth))
    refits = [refit(replace(METHOD, replicate=n), fit, *given) for n in range(1, 7)]
    return fit, truth, refits, given


def test_diffusion_is_a_gaussian_of_the_stated_width():
    maps = continents(16)
    found = diffused(make_stencil(face_tiles(16)), maps, 30)
    expected = [hp.smoothing(row, np.radians(30)) for row in maps]
    assert distance(found, expected) < 0.1 * distance(maps, expected)
    np.testing.assert_allclose(found.sum(axis=1), maps.sum(axis=1))


@given(st.integers(1, 1000), st.booleans(), st.sampled_from([NOTHING, MODES]))
def test_a_lookalike_is_a_possible_planet(number, mixed, known):
    maps, spectra = lookalike(PLANET, face_tiles(8), np.ones(768), known, mixed, number)
    assert min(maps.min(), spectra.min()) >= 0
    np.testing.assert_allclose(maps.sum(axis=0), 1)


def test_lookalikes_keep_what_was_seen_and_vary_what_was_not():
    north = pixel_centres(8)[0] > -20
    planets = [lookalike(PLANET, face_tiles(8), north * 1.0, MODES, False, n) for n in range(1, 9)]
    errors = np.abs([maps - PLANET.abundance for maps, _ in planets]).mean(axis=(0, 1))
    assert errors[~north].mean() > 2 * errors[north].mean()
    seen = PLANET.abundance[:, north].mean(axis=1) @ SPECTRA
    for maps, spectra in planets:
        assert distance(maps[:, north].mean(axis=1) @ spectra, seen) < 0.03


@pytest.mark.slow
def test_the_intervals_hold_the_truth_and_would_not_hold_another(fitted):
    fit, truth, refits, _ = fitted
    intervals = combine_replicates(fit, refits)
    inside = holds(intervals, truth).mean("component")
    assert min(inside.spectrum, inside.abundance) > 0.7
    assert (intervals.spectrum_high - intervals.spectrum_low).median() < 0.05
    wrong = holds(intervals, truth.assign(spectrum=1.3 * truth.spectrum)).mean("component")
    assert wrong.spectrum < 0.3
    assert all(one.simulated and "held_out_residual" not in one for one in refits)


@pytest.mark.slow
def test_an_error_that_every_refit_makes_widens_the_interval(fitted):
    fit = fitted[0]
    biased = fit.assign(simulated_spectrum=fit.spectrum + 0.01, simulated_abundance=fit.abundance)
    intervals = combine_replicates(fit, [biased.isel(component=[2, 0, 1])] * 3)
    # Student's t for three refits is 2.353.
    np.testing.assert_allclose(intervals.spectrum_high - fit.spectrum, 0.02353, rtol=1e-3)
    assert not intervals.abundance_spread.any()


@pytest.mark.slow
def test_an_albedo_on_its_bound_is_not_taken_as_exact(fitted):
    dark = fitted[0].spectrum.wavelength == 0.425
    fit = fitted[0].assign(spectrum=fitted[0].spectrum.where(~dark, 0))
    intervals = combine_replicates(fit, [fit.assign(spectrum=fit.spectrum + 0.01 * ~dark)] * 3)
    np.testing.assert_allclose(intervals.spectrum_high[:, 0], 0.02353, rtol=1e-3)


@pytest.mark.slow
def test_a_refit_stays_near_its_weights(fitted):
    weights = [json.loads(as_stored(one).parameters)["lambda_tsv"] for one in fitted[2]]
    assert 0.07 < min(weights) < 0.1 < max(weights) < 0.142


@pytest.mark.slow
def test_each_kind_of_planet_is_reported_apart(fitted):
    fit, truth, refits, given = fitted
    intervals = combine_replicates(fit, refits)
    recipe = json.loads(truth.parameters) | {"blur_deg": 9}
    mixed = truth.assign_attrs(parameters=json.dumps(recipe), dataset="c")
    other = fit.assign(cpr=0.5).assign_attrs(parameters="{}")
    weather = [given[2], given[2].assign(components=2)]
    data = kinds.collect([fit] * 2, [fit, other], [truth, mixed], [intervals] * 2, weather)
    rows = [[cell.strip() for cell in row.split("|")] for row in kinds_table(data).splitlines()]
    pure, blurred, held, _ = (row[1:-1] for row in rows if row[1:2] in (["Pure"], ["Mixed"]))
    assert pure[5:] == ["0", f"{fit.cpr:.3f}", "1", "1 of 1"]
    assert blurred[5:] == ["1", "0.500", "0", "0 of 1"]
    inside = (intervals.spectrum_low <= truth.spectrum) & (
        truth.spectrum <= intervals.spectrum_high
    )
    assert held[1] == f"{inside.mean():.0%}"
    draw(data, {}).savefig(io.BytesIO(), dpi=30)
