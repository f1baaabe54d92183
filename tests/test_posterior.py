"""``method: posterior``, as users run it."""

import json
import logging
import re
import sys

import arviz
import healpy as hp
import numpy as np
import pytest
import xarray as xr

import exounmix
import oracle
from exounmix.errors import InputError
from exounmix.evaluate.uncertainty import VARIABLES, holds
from exounmix.extensions.chain import chain_dataset
from exounmix.extensions.draws import draws_dataset
from exounmix.extensions.weather import posterior_weather_dataset, weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.plan.context import Plan
from exounmix.plan.settings import shipped_settings
from exounmix.store import as_stored, load
from stored_chains import chains_from
from support import ONE_FIT, ORBIT, Scratch, blocks, planet_table, run

BRIEF = {"chains": 2, "warmup": 50, "draws": 20}
FAINT = {
    "land_cover": "random",
    "true_nside": 16,
    "orbit": ORBIT,
    "bands_um": [[0.4, 0.5], [0.55, 0.65], [0.65, 0.7], [0.75, 0.9]],
    "visits": {"count": 8, "days": 3, "exposure_hours": 3},
    "noise": 0.07,
    "clouds": {"cover": 0.3},
}
FITTING = {"method": "posterior", "nside": 8, "posterior": {"chains": 2, "warmup": 100}}


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    scratch = Scratch(tmp_path_factory.mktemp("posterior"))
    scratch.config = scratch.config | {"simulations": {"b": FAINT | FITTING}}
    # The tutorial draws the others.
    drawn = [f"results/b/figures/{name}.png" for name in ("maps", "spectra", "weather")]
    scratch.run("results/b/summary.md", *drawn)
    return scratch


@pytest.mark.slow
def test_a_faint_cloudy_planet_is_mapped_within_its_intervals(entry):
    fit, truth = (load(entry.results / f"b/{name}.nc") for name in ("posterior", "truth"))
    assert fit.status == "converged"
    assert fit.r_hat <= 1.01
    assert min(fit.ess, fit.ess_tail) >= 400
    assert fit.skill > 0
    sea = fit.abundance.sel(component="ocean"), truth.abundance_on_fit_grid.sel(component="ocean")
    assert np.corrcoef(*(values.values[fit.seen == 1] for values in sea))[0, 1] > 0.6
    assert (
        {*VARIABLES, "glint"} <= set(fit) == set(xr.load_dataset(entry.results / "b/posterior.nc"))
    )
    np.testing.assert_allclose(fit.abundance.sum("component"), 1, atol=1e-5)
    assert holds(fit, truth).mean().to_dataarray().min() > 0.6
    assert fit.resemblance.sel(component="ocean").idxmax() == "ocean"
    flux = load(entry.results / "b/light_curve.nc").flux
    assert 0.85 < ((fit.predicted_low < flux) & (flux < fit.predicted_high)).mean() < 0.99
    assert fit.learned[fit.visibility > 0.5].mean() > 2 * fit.learned[fit.seen == 0].mean()
    maps = hp.read_map(entry.results / "b/posterior_maps.fits", field=(0, 1, 2))
    np.testing.assert_array_equal(maps, fit.abundance)


@pytest.mark.slow
def test_arviz_opens_the_draws_and_agrees(entry):
    fit, draws = load(entry.results / "b/posterior.nc"), entry.results / "b/posterior_draws.nc"
    opened = arviz.from_netcdf(draws)
    assert opened.sample_stats.diverging.shape == (2, json.loads(fit.parameters)["draws"])
    table = arviz.summary(opened, ["spectrum", "share"], round_to="none")
    assert table.r_hat.max() == pytest.approx(fit.r_hat.item())
    assert table.ess_bulk.min() == pytest.approx(fit.ess.item())
    np.testing.assert_allclose(opened.posterior.spectrum.mean(["chain", "draw"]), fit.spectrum)
    predicted, observed = opened.posterior_predictive.flux, opened.observed_data.flux
    assert predicted.dims == ("chain", "draw", *observed.dims)
    scores = (observed - predicted.mean(["chain", "draw"])) / predicted.std(["chain", "draw"])
    assert 0.75 < scores.std() < 1.1
    assert len(arviz.plot_ppc(opened).lines) > predicted[:, :, 0, 0].size
    assert set(xr.open_datatree(draws).children) == set(opened.groups())


@pytest.mark.slow
def test_the_documented_lines_turn_the_draws_into_maps(entry, monkeypatch):
    (entry.results / "my-planet").symlink_to("b")
    monkeypatch.chdir(entry.results.parent)
    exec(blocks("docs/posterior.md", "python")[0], made := {})
    fit = load(entry.results / "b/posterior.nc")
    every = exounmix.maps_of(made["draws"].posterior, nside=8)
    np.testing.assert_allclose(every.mean(["chain", "draw"]), fit.abundance, atol=0.02)
    assert made["maps"].dims == ("component", "pixel")
    np.testing.assert_allclose(made["maps"].mean("pixel"), made["one"].share, atol=0.02)


@pytest.mark.slow
def test_chains_grow_until_they_converge_unless_their_draws_are_given(entry, monkeypatch):
    files = {"curve": "light_curve", "kernel": "kernel", "weather": "fits/posterior/weather"}
    files["likelihood"] = "fits/posterior/likelihood_1"
    inputs = {role: load(entry.results / f"b/{name}.nc") for role, name in files.items()}
    monkeypatch.setattr("exounmix.methods.posterior.FIRST_DRAWS", 20)
    monkeypatch.setattr("exounmix.methods.posterior.MOST_DRAWS", 70)
    found = {}
    for draws in (20, "auto"):
        settings = {"components": 2, "seed": 0, "warmup": 30, "draws": draws}
        chains = [as_stored(chain_dataset(inputs["likelihood"], settings, n)) for n in (1, 2)]
        found[draws] = as_stored(draws_dataset(chains, **inputs))
    assert [json.loads(one.parameters)["draws"] for one in found.values()] == [20, 70]
    np.testing.assert_array_equal(found["auto"].lp[:, :20], found[20].lp)
    assert len(np.unique(found["auto"].lp)) > 100


@pytest.mark.slow
def test_the_entry_has_its_figures_and_says_what_was_learned(entry):
    drawn = {path.stem for path in entry.results.glob("b/figures/*.png")}
    planned = set(re.findall(r"figures/(\w+)\.png", entry.run("--dry-run", "b")))
    assert drawn == {"maps", "spectra", "weather"}
    assert planned - drawn == {"light_curve", "composite", "visibility", "draws", "glint"} | {
        "composition"
    }
    page, fit = (entry.results / "b/summary.md").read_text(), load(entry.results / "b/posterior.nc")
    assert page.startswith("# b (simulated)\n\n## What is established")
    assert page.split("\n## ")[4].startswith("Is there an ocean?\n\n- Glint is not ")
    assert f"The data constrain {fit.pattern_learned.item():.0%}" in page
    assert "of vegetation is most like that of vegetation" in page


@pytest.mark.slow
def test_a_further_chain_is_one_job_and_the_others_stand(entry):
    more = {"simulations": {"b": {"posterior": {"chains": 3}}}}
    jobs = entry.plan("results/b/posterior.nc", config=more)
    assert jobs == {"sample_chain": 1, "gather_draws": 1, "summarise_posterior": 1}


@pytest.mark.slow
def test_unmix_gives_the_workflows_arrays_and_the_truth_changes_none(entry):
    made, curve = (load(entry.results / f"b/{name}.nc") for name in ("posterior", "light_curve"))
    with chains_from(entry.results / "b"):
        called = exounmix.unmix(curve, intervals=True, **FITTING)
    assert "skill" not in called
    for name in ("abundance", "spectrum", *VARIABLES):
        np.testing.assert_array_equal(called[name], made[name])
    assert len(exounmix.plot(called).axes) > 6


@pytest.mark.slow
@pytest.mark.usefixtures("short_paths")
def test_a_featureless_planet_gets_no_map():
    flat = dict.fromkeys(("ocean", "soil", "vegetation"), "ocean")
    curve = exounmix.simulate(**FAINT | {"spectra": flat})[0]
    fit = exounmix.unmix(curve, components=2, **FITTING | {"nside": 4})
    assert fit.status == "featureless"
    assert fit.learned.mean() < 0.15


@pytest.mark.slow
def test_weather_too_faint_to_detect_is_still_allowed_for():
    curve = exounmix.simulate(**FAINT | {"noise": 0.3})[0]
    kernel = kernel_dataset(curve, 4, {})
    tested, full = weather_dataset(curve, kernel), posterior_weather_dataset(curve, kernel)
    assert tested.weather == full.weather == "absent"
    assert not tested.term.size
    assert {"clouds", "climate"} <= set(full.term.values)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["orbit with gaps", "sub-points", "kernel"])
@pytest.mark.usefixtures("short_paths")
def test_each_geometry_is_mapped_and_its_surfaces_are_counted(tmp_path, caplog, geometry):
    curve, truth = exounmix.simulate(**{k: v for k, v in FAINT.items() if k != "clouds"})
    table = curve.flux.to_pandas().rename(columns=lambda microns: f"{1000 * microns:.0f}nm")
    keys = FITTING | {"components": "auto", "posterior": BRIEF, "exposure_hours": 3}
    if geometry == "orbit with gaps":
        table, keys["orbit"] = table.mask(np.random.default_rng(0).random(table.shape) < 0.3), ORBIT
    elif geometry == "sub-points":
        table = table.assign(**{name: curve[name].values for name in curve if "sub_" in name})
    else:
        np.save(tmp_path / "W.npy", oracle.kernel(8, curve.time.values, *ORBIT.values()))
        keys |= {"kernel": tmp_path / "W.npy", "kernel_ordering": "ring"}
        del keys["exposure_hours"]
    fit = exounmix.unmix(table, **keys)
    assert json.loads(fit.parameters)["components"] == 3
    assert fit.ocean == "not_tested" or geometry != "kernel"
    sea = hp.ud_grade(truth.abundance.sel(component="ocean").values, 8)
    assert np.corrcoef(fit.abundance[0], sea)[0, 1] > 0.6
    assert fit.status == "unmixed"  # so short a run says what to raise
    assert "Raise posterior.draws" in caplog.text


def test_the_chains_share_one_likelihood_even_if_the_spin_is_sought():
    plan = Plan(shipped_settings({"simulations": {"b": {"hide_spin": True}}}), [], False, print)
    assert len({str(chain.files) for chain in plan.stages("b").draws().inputs["chains"]}) == 1


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "pointed"), [(0.01, False), (0.1, True)])
def test_the_default_method_points_to_it_where_the_data_are_faint(caplog, noise, pointed):
    table = planet_table(np.arange(60) * 2.0)
    table.iloc[:, 1:] += np.random.default_rng(0).normal(
        0, noise * table.values[:, 1:].mean(), (60, 6)
    )
    with caplog.at_level(logging.WARNING):
        fit = exounmix.unmix(table, orbit=ORBIT, nside=8, fractional=ONE_FIT)
    assert fit.method == "fractional"
    assert ("Use method: posterior" in caplog.text) == pointed


def test_one_chain_is_refused():
    with pytest.raises(InputError, match=r"posterior\.chains: is 1, and must be at least 2"):
        exounmix.unmix(planet_table(np.arange(60.0)), orbit=ORBIT, posterior={"chains": 1})


@pytest.mark.slow
def test_the_other_methods_do_not_import_the_sampler():
    modules = "notebook", "fitting.point", "fitting.selection", "report.headlines", "plots.overview"
    code = (
        "".join(f"import exounmix.{name}; " for name in modules) + "import sys; print(*sys.modules)"
    )
    assert not {"nutpie", "arviz"} & set(run([sys.executable, "-c", code]).split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("radius", "errors", "words"),
    [(1, 1, None), (0.55, 1, "radius_earths"), (1, 1 / 3, r"is (2\.[5-9]|3\.[0-3]) times their")],
)
@pytest.mark.usefixtures("short_paths")
def test_an_impossible_albedo_and_understated_errors_are_warned_of(caplog, radius, errors, words):
    keys = {key: value for key, value in FAINT.items() if key not in ("noise", "clouds")}
    keys["orbit"] = orbit = ORBIT | {"semi_major_axis_au": 1}
    curve = exounmix.simulate(**keys, telescope={"diameter_m": 8}, star={"distance_pc": 3})[0]
    table = curve[["flux", "flux_error"]].drop_attrs(deep=False)
    table["flux_error"] = errors * table.flux_error
    fitting = FITTING | {"posterior": BRIEF, "exposure_hours": 3, "radius_earths": radius}
    fit = exounmix.unmix(table, orbit=orbit, **fitting)
    if words is None:
        assert "calibration_warning" not in fit.attrs
    else:
        assert re.search(words, fit.calibration_warning)
        assert fit.calibration_warning in caplog.text
