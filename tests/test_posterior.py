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
from exounmix.extensions.likelihood import likelihood_dataset
from exounmix.extensions.weather import posterior_weather_dataset, weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.forward.geometry import Spin
from exounmix.placing import SAMPLES
from exounmix.plan.context import Plan
from exounmix.plan.settings import shipped_settings
from exounmix.store import load
from stored_chains import chains_from
from support import ONE_FIT, ORBIT, Scratch, planet_table, run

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
FITTING = {"method": "posterior", "nside": 8, "posterior": BRIEF | {"warmup": 100, "draws": 700}}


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
    assert fit.r_hat <= 1.05
    assert fit.ess >= 100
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
    assert opened.sample_stats.diverging.shape == (2, 700)
    table = arviz.summary(opened, ["spectrum", "share"], round_to="none")
    assert table.r_hat.max() == pytest.approx(fit.r_hat.item())
    assert table.ess_bulk.min() == pytest.approx(fit.ess.item())
    np.testing.assert_allclose(opened.posterior.spectrum.mean(["chain", "draw"]), fit.spectrum)


@pytest.mark.slow
def test_the_entry_has_its_figures_and_says_what_was_learned(entry):
    drawn = {path.stem for path in entry.results.glob("b/figures/*.png")}
    planned = set(re.findall(r"figures/(\w+)\.png", entry.run("--dry-run", "b")))
    assert drawn == {"maps", "spectra", "weather"}
    assert planned - drawn == {"light_curve", "composite", "visibility", "draws", "glint"}
    page, fit = (entry.results / "b/summary.md").read_text(), load(entry.results / "b/posterior.nc")
    assert page.startswith("# b (simulated)\n\n## Warnings")
    assert page.split("\n## ")[2].startswith("Is there an ocean?\n\n- Glint is not ")
    assert f"The data constrain {fit.pattern_learned.item():.0%}" in page
    assert "ocean is shaped most like the Earth's ocean" in page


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


@pytest.mark.slow
def test_each_chain_turns_as_its_own_draw_of_a_sought_spin(entry):
    plan = Plan(shipped_settings({"simulations": {"b": {"hide_spin": True}}}), [], False, print)
    assert len({str(chain.files) for chain in plan.stages("b").draws().inputs["chains"]}) == 4
    curve, kernel, weather, known = (
        load(entry.results / f"b/{name}.nc")
        for name in (
            "light_curve",
            "kernel",
            "fits/posterior/weather",
            "fits/posterior/likelihood_1",
        )
    )
    spin = Spin(*(ORBIT[name] for name in Spin._fields))
    draws = np.array([spin, spin._replace(obliquity_deg=30)]).T
    unsure = curve.assign(spin._asdict()).assign(
        {name: ("sample", values) for name, values in zip(SAMPLES, draws, strict=True)}
    )
    same, tilted = (likelihood_dataset(unsure, kernel, weather, number) for number in (2, 1))
    xr.testing.assert_allclose(same.strength, known.strength)
    assert abs(tilted.strength[:6] / known.strength[:6] - 1).max() > 0.1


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
