"""The telescope: its counts, its noise floor, its overheads and its coronagraph's curves."""

import numpy as np
import pytest
import xarray as xr

import exounmix
from exounmix.curves import light_in
from exounmix.errors import InputError
from exounmix.forward.star import Star
from exounmix.forward.telescope import Telescope
from exounmix.ingest.coronagraph import read_curve
from support import Scratch

WHITE_DISC = 1.8137e-9  # the Earth's, at 1 au
# From pyEDITH 1.7.2. By diameter, distance and wavelength: the counts in a second from the planet,
# the star's leak, the zodi, the exozodi and the detector, and the S/N in an hour.
COUNTS = {
    (6, 10, 0.5): (0.02259, 0.03888, 0.01942, 0.1168, 0.000272, 2.218),
    (6, 10, 0.8): (0.03389, 0.05834, 0.07592, 0.4485, 0.000697, 1.856),
    (6, 5, 0.5): (0.09035, 0.1555, 0.01942, 0.1168, 0.000272, 6.602),
    (6, 5, 0.8): (0.1356, 0.2334, 0.07592, 0.4485, 0.000697, 6.328),
}
SMALL = {"true_nside": 8, "nside": 4, "land_cover": "random"}
VISITED = SMALL | {
    "star": {"distance_pc": 8},
    "orbit": {"inclination_deg": 75},
    "bands_um": [[0.45, 0.55], [0.6, 0.7], [0.75, 0.85]],
    "visits": {"count": 40, "days": 0.25, "exposure_hours": 2},
}
CURVES = """separation [λ/D],core_throughput,contrast
1,0,1e-7
1.5,0.04,1e-8
3,0.16,1e-10
6,0.28,1e-10
"""


def observed(**telescope):
    return exounmix.simulate(**VISITED, telescope={"diameter_m": 8, **telescope})[0]


def separation_of(curve):
    """Return the separation in λ/D (time × band), for 1 au at 8 pc through 8 m."""
    arcsec = np.sin(np.radians(light_in(curve).geometry.phase_angle_deg)) / 8
    return arcsec[:, None] / (206265e-6 * curve.wavelength.values / 8)


@pytest.mark.parametrize(("diameter", "parsecs", "microns"), COUNTS)
def test_the_counts_are_those_of_nasas_calculator(diameter, parsecs, microns):
    band, ratio = microns * np.array([[0.9, 1.1]]), 1.155e-10
    counts = Telescope(diameter).counts(Star(parsecs), band, np.ones(1))
    found = [counts.planet * ratio, *counts[1:], ratio / counts.error(ratio, 3600)]
    assert [value.item() for value in found] == pytest.approx(
        COUNTS[diameter, parsecs, microns], rel=0.03
    )


def test_two_numbers_give_those_errors_and_that_scatter(tmp_path):
    np.savetxt(grey := tmp_path / "grey.txt", [[0.3, 0.3], [1, 0.3]])
    curve, _ = exounmix.simulate(
        **SMALL,
        telescope={"diameter_m": 6, "noise_floor": 0, "overhead_factor": 1},
        star={"distance_pc": 10},
        orbit={"inclination_deg": 0},
        bands_um=[[0.45, 0.55], [0.72, 0.88]],
        components=2,
        spectra=dict.fromkeys(["ocean", "soil", "vegetation"], grey),
    )
    np.testing.assert_allclose(1.155e-10 / curve.flux_error[0], [2.218, 1.856], rtol=0.03)
    pulls = (curve.flux - 1.155e-10) / curve.flux_error
    assert [pulls.mean(), pulls.std()] == pytest.approx([0, 1], abs=0.08)
    assert curve.reference_pixels == pytest.approx(4 * WHITE_DISC, rel=1e-3)


def test_the_inner_working_angle_takes_the_red_bands_and_the_extreme_phases_first(caplog):
    keys = SMALL | {"orbit": {"inclination_deg": 85}, "telescope": {"diameter_m": 6}}
    curve, truth = exounmix.simulate(**keys, star={"distance_pc": 15})
    apart = np.sin(np.radians(light_in(curve).geometry.phase_angle_deg)) / 15
    expected = apart[:, None] >= 2.5 * 206265e-6 * curve.wavelength.values / 6
    np.testing.assert_array_equal(curve.flux.notnull(), expected)
    assert expected[:, :2].all()
    assert truth.wavelength[-1] == curve.wavelength[-1] <= 0.775
    assert "0.825, 0.875 µm, so those bands are left out" in caplog.text


def test_any_star_and_orbit_can_be_given():
    star = {"distance_pc": 3, "temperature_k": 4000, "luminosity_suns": 0.1, "mass_suns": 0.6}
    keys = SMALL | {"telescope": {"diameter_m": 8}, "times": 24, "radius_earths": 1.5}
    curve, _ = exounmix.simulate(**keys, star=star, orbit={"semi_major_axis_au": 0.3})
    assert curve.reference_pixels == pytest.approx(4 * WHITE_DISC * 25, rel=1e-3)
    assert np.ptp(curve.time.values) == pytest.approx(365.24 * np.sqrt(0.027 / 0.6), rel=0.01)
    bands = np.array([[0.5, 0.51], [0.8, 0.81]])
    expm1 = np.expm1(14388 / np.outer([5772, 4000], bands.mean(axis=1)))
    relative = Star(3, 4000, 0.1).photons(bands) / Star(3).photons(bands)
    np.testing.assert_allclose(relative, 0.1 * (5772 / 4000) ** 4 * expm1[0] / expm1[1], rtol=1e-3)


@pytest.mark.parametrize(
    ("band", "watts"), [([0.4, 0.42], 1707), ([0.36, 0.39], 1056), ([1.55, 1.65], 249.6)]
)
def test_the_sun_has_the_irradiance_of_the_astm_standard(band, watts):
    """The values are the means of ASTM E490 over these bands, in W m⁻² µm⁻¹ at 1 au."""
    photons = watts * np.ptp(band) / (1.986446e-19 / np.mean(band)) / (10 * 206265) ** 2
    assert Star(10).photons(np.array([band])).item() == pytest.approx(photons, rel=0.03)


def test_the_exozodi_is_taken_at_the_projected_separation():
    """With no other background, the variance goes as the inverse square of that separation."""
    keys = VISITED | {"star": {"distance_pc": 8, "exozodis": 1e6}}
    curve = exounmix.simulate(**keys, telescope={"diameter_m": 8})[0]
    scaled = curve.flux_error.values * separation_of(curve)
    np.testing.assert_allclose(np.nanmin(scaled, axis=0), np.nanmax(scaled, axis=0), rtol=1e-3)


def test_the_noise_floor_is_an_offset_in_each_visit_and_band():
    floor = 0.03 * COUNTS[6, 10, 0.5][1] / COUNTS[6, 10, 0.5][0] * 1.155e-10
    plain, curve = (observed(inner_working_angle=0, **keys) for keys in ({"noise_floor": 0}, {}))
    offsets = (curve.flux - plain.flux).values.reshape(40, 3, 3)
    assert np.ptp(offsets, axis=1).max() < 1e-9 * floor
    assert offsets[:, 0].std() == pytest.approx(floor, rel=0.2)
    assert abs(np.corrcoef(offsets[:, 0].T) - np.eye(3)).max() < 0.45
    np.testing.assert_array_equal(curve.flux_error, plain.flux_error)


def test_without_visits_the_noise_floor_is_in_the_uncertainties():
    keys = SMALL | {"star": {"distance_pc": 1}, "times": 24}
    plain, curve = (
        exounmix.simulate(**keys, telescope={"diameter_m": 8, "noise_floor": floor})[0]
        for floor in (0, 0.03)
    )
    np.testing.assert_allclose(np.sqrt(curve.flux_error**2 - plain.flux_error**2), 5.96e-12, 0.01)


def test_overheads_cost_photons_and_telescope_time_but_move_no_exposure():
    free, curve = observed(overhead_factor=1, overhead_seconds=0), observed()
    np.testing.assert_array_equal(curve.time, free.time)
    np.testing.assert_allclose(curve.flux_error, np.sqrt(1.1) * free.flux_error)
    assert free.telescope_days == pytest.approx(10)
    assert curve.telescope_days == pytest.approx(10 + 40 * 8250 / 86400)


def test_the_outer_working_angle_takes_the_blue_bands_first():
    curve = observed(outer_working_angle=8.5)
    apart = separation_of(curve)
    np.testing.assert_array_equal(curve.flux.notnull(), (apart >= 2.5) & (apart <= 8.5))
    with pytest.raises(InputError, match=r"32–125 mas from its star, .* leave 42–45 mas"):
        observed(outer_working_angle=3.5)


def test_curves_set_the_noise_at_each_separation_and_hide_what_they_do_not_cover(tmp_path):
    (file := tmp_path / "coronagraph.csv").write_text(CURVES)
    curve = observed(core_throughput=str(file), contrast=str(file))
    apart = separation_of(curve)
    np.testing.assert_array_equal(curve.flux.notnull(), (apart >= 1.5) & (apart <= 6))
    assert apart[curve.flux.notnull()].min() < 2.5
    assert file.name in curve.sources

    telescope = Telescope(
        8, contrast=[[1.5, 3], [1e-8, 1e-10]], core_throughput=[[2, 4], [0.1, 0.4]]
    )
    band, au = np.array([[0.45, 0.55]]), np.array([2.25, 3]) * 206265e-6 * 0.5
    counts, plain = (one.counts(Star(8), band, au) for one in (telescope, Telescope(8)))
    np.testing.assert_allclose(counts.leak[:, 0] / plain.leak, [10, 1], rtol=1e-3)
    assert counts.planet[1] / plain.planet == pytest.approx(0.2 / 0.2968, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        CURVES,
        "Sep (lambda/D);Throughput [%]\n6;28\n3;16\n1,5;4\n",
        "# r_lod sky_throughput core_throughput\n1.5 0.6 .04\n3 0.6 .16\n6 0.6 .28\n",
        "separation_mas,separation,throughput_percent\n19,1.5,4\n39,3,16\n77,6,28\n",
    ],
)
def test_a_curve_is_read_in_its_usual_forms(tmp_path, text):
    (file := tmp_path / "curve.txt").write_text(text)
    np.testing.assert_allclose(
        read_curve(str(file), "core_throughput"), [[1.5, 3, 6], [0.04, 0.16, 0.28]]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("separation [mas],contrast\n40,1e-9\n80,1e-10\n", "in units of λ/D"),
        ("sep_arcsec,contrast\n0.04,1e-9\n0.08,1e-10\n", "in units of λ/D"),
        ("separation,throughput\n2,0.1\n3,0.2\n", "one column 'contrast'"),
        ("separation,log contrast\n2,-9\n3,-10\n", "line 2, .* not a logarithm"),
        ("separation,contrast\n2,1e-9\n3,\n4,1e-10\n", "line 3, .* must be a fraction"),
        ("separation,contrast\n2,1e-9\n2,1e-10\n", "line 3, .* that no other row has"),
        ("separation,contrast\n2,1e-9\n3,0\n4,1e-10\n", "no zero between them"),
        ("2,1e-9\n3,1e-10\n", "needs a header line"),
    ],
)
def test_a_doubtful_curve_is_refused_with_its_cause(tmp_path, text, cause):
    (file := tmp_path / "curve.csv").write_text(text)
    with pytest.raises(InputError, match=f"curve.csv: .*{cause}"):
        read_curve(str(file), "contrast")


@pytest.mark.slow
def test_the_workflow_simulates_with_a_curve_and_lists_it_as_an_input(tmp_path):
    (tmp_path / "curves.csv").write_text(CURVES)
    entry = VISITED | {"telescope": {"diameter_m": 8, "contrast": str(tmp_path / "curves.csv")}}
    scratch = Scratch(tmp_path, config={"inputs": "bundled", "simulations": {"b": entry}})
    assert "curves.csv" in scratch.run("results/b/light_curve.nc", "--dry-run")
    scratch.run("results/b/light_curve.nc")
    stored = xr.load_dataset(scratch.results / "b/light_curve.nc")
    np.testing.assert_array_equal(stored.flux, exounmix.simulate(**entry)[0].flux)
