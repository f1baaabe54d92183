"""The workflow at the paper's size, against the authors' released code and the real Earth."""

import numpy as np
import pytest
import xarray as xr

import oracle
from exounmix.fitting.setup import problem_of
from exounmix.ingest.published.epic import read_epic
from exounmix.kuwata2022.trace import Trace
from exounmix.solvers.descent import solve
from exounmix.solvers.scaling import scaled_settings, to_paper_scale
from exounmix.solvers.starts import random_start
from exounmix.store import load
from support import ROOT, Scratch, distance


@pytest.fixture(scope="module")
def made(shared, tmp_path_factory):
    """Return a function that runs the workflow for one result, if need be, and loads it."""
    # DSCOVR uses only the first start, and the two points of the sweep that bracket the rise in
    # the residual. The residual is least after about 600 iterations.
    epic = {"l1tsv": {"starts": [34], "iterations": 750, "sweep": {"lambda_x": [1e11, 1e13]}}}
    config = {
        "inputs": "published",
        "download": False,
        "mirror": str(shared / "data"),
        "epic": epic,
    }
    scratch = Scratch(tmp_path_factory.mktemp("paper"), config=config)
    scratch.run("results/earth-2008/l1tsv.nc")

    def result(name):
        if not (scratch.results / name).exists():
            scratch.run(f"results/{name}")
        return load(scratch.results / name)

    return result


@pytest.fixture(scope="module")
def reference(shared):
    return xr.load_dataset(shared / "reference/earth_2008_seed34.nc")


@pytest.fixture(scope="module")
def problem(made):
    return problem_of(made("earth-2008/light_curve.nc"), made("earth-2008/kernel.nc"))


def test_the_light_curve_the_kernel_and_the_start_are_the_references(problem, reference):
    first_row = problem.left[0] * problem.singular @ problem.right
    np.testing.assert_allclose(problem.flux, reference.flux, atol=1e-9)
    np.testing.assert_allclose(problem.uniform_curve, reference.kernel_row_sum, atol=1e-9)
    np.testing.assert_allclose(first_row, reference.kernel_first_row, atol=1e-10)
    start = random_start(problem, 3, 34, after_noise=True)
    np.testing.assert_array_equal(start.abundance, reference.initial_abundance)
    np.testing.assert_array_equal(start.spectrum, reference.initial_spectrum)


def test_the_bundled_band_means_are_the_true_spectra(reference):
    means = np.loadtxt(ROOT / "workflow/resources/band_means.csv", delimiter=",", skiprows=3)
    np.testing.assert_allclose(means[:, 2:5].T, reference.true_spectrum, rtol=1e-12)


def test_l1tsv_agrees_with_the_released_code(made, reference):
    fit = made("earth-2008/l1tsv.nc")
    assert distance(fit.abundance, reference.l1tsv_abundance.sel(iteration=1000)) <= 0.02
    assert distance(fit.spectrum, reference.l1tsv_spectrum.sel(iteration=1000)) <= 0.003
    assert fit.mrsa <= 0.005
    assert fit.cpr >= 0.85


@pytest.mark.slow
def test_trace_norm_agrees_with_the_released_code(made, problem, reference):
    early = solve(Trace(problem, iterations=10), random_start(problem, 3, 34, True)).current
    assert distance(early.abundance, reference.trace_abundance) <= 0.002
    assert distance(early.spectrum, reference.trace_spectrum) <= 1e-4
    assert made("earth-2008/trace.nc").mrsa <= 0.02


@pytest.mark.slow
def test_tikhonov_converges_and_its_residual_is_against_the_full_kernel(made, reference):
    fit, W = made("earth-2008/tikhonov.nc"), oracle.kernel(16, reference.time.values)
    D, A, X = reference.flux.values, fit.abundance.values.T, fit.spectrum.values
    assert fit.status == "converged"
    assert oracle.tikhonov_objective(D, W, A, X, 0.1, 100) <= 2960
    assert fit.mean_residual == pytest.approx(np.sqrt(np.mean((D - W @ A @ X) ** 2)) / D.mean())


def test_scaling_to_the_data_leaves_the_papers_own_problem_as_it_is(problem):
    scaled, *units = to_paper_scale(problem)
    found = scaled_settings(scaled, 3, {"lambda_l1": 1, "lambda_tsv": 1, "map_step": "published"})
    assert [*units, found["lambda_l1"], found["lambda_tsv"]] == pytest.approx([1] * 4, rel=0.01)


@pytest.mark.slow
def test_real_dscovr_shows_ocean_cloud_and_land(made, shared):
    fit = made("dscovr/l1tsv.nc")
    assert not fit.simulated
    assert fit.sizes["time"] == 2248
    assert fit.mean_residual <= 0.032
    assert fit.land_correlation >= 0.55
    assert set(fit.component.values) == {"ocean", "cloud", "land 1", "land 2"}
    assert fit.stopped_at == fit.history_mean_residual.idxmin() < 750
    dates, _ = read_epic(shared / "data/dscovr_single_light_timeseries.nc")
    assert np.sum(dates >= np.datetime64("2016-01-01")) == 8991
    assert np.datetime64("2017-08-28T21:01:41") not in dates
