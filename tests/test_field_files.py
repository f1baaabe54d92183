"""Each file of ../shared/field and field-2 gives its listed values, or names its cause."""

import re

import numpy as np
import pytest

from exounmix.errors import InputError
from exounmix.extensions.given_geometry import checked
from exounmix.ingest.land_cover.reader import read_cover
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.ingest.spectra.reader import read_spectrum
from exounmix.limits import Size
from exounmix.plan.config_files import check_config_file
from support import pasted

CAUSES = {
    "lc_band_numbers": "wavelengths:",
    "lc_roman": "wavelengths:",
    "lc_bjd_reduced": "not a whole Julian Date",
    "lc_book": "spreadsheet",
    "lc_flag_99": "line 7, column '550nm'",
    "lc_flag_minus1": "line 7, column '550nm'",
    "lc_time_named_but_absent": "seems to be absent",
    "sp_emissivity": "emissivity",
    "sp_transmittance": "transmittance",
    "sp_radiance": "radiance",
    "sp_one_column": "USGS",
    "sp_one_column_wavelengths": "USGS",
    "cv_lat_lon_list": "list of latitudes",
    "cv_modis_style": "HDF4",
    "cv_three_columns": "'SEA', 'LAND', 'ICE'",
    "cfg_block_twice": "observations repeats",
    "cfg_clock_period": "23:56",
    "cfg_leading_zero": "octal",
    "cfg_cp1252": "UTF-8",
    "cfg_utf16": "UTF-8",
}
EPOCHS = dict.fromkeys(["bjd_reduced", "bjdref", "bjd_minus", "tess_style"], 2459000.5)
EPOCHS |= dict.fromkeys(["timeunit", "bmjd", "astropy_time", "eureka_style", "two_times"], 59000)
EPOCHS |= {"btjd": 2000.5, "date_and_time": "2031-02-01"}
FILTERS = {"hst": ["F435W", "F606W", "F814W"], "gri": "gri"}
ROWS = np.arange(14)


def check_light_curve(path, name):
    orbit = {"inclination_deg": 60} | ({"epoch": EPOCHS[name]} if name in EPOCHS else {})
    named = {"wavelengths": dict(zip(FILTERS.get(name, ""), [0.45, 0.55, 0.65], strict=False))}
    curve = read_observation(path, None if name == "west" else orbit, columns=named)
    expected = np.array([0.3, 0.25, 0.2]) + np.outer(ROWS, [0.01, -0.005, 0.002])
    expected[5, 1] *= np.nan if name == "unwritten" else 1
    scale = curve.flux[0, 0].item() / 0.3 if name.startswith("mag") else 1
    np.testing.assert_allclose(curve.flux / scale, expected, rtol=1e-4)
    np.testing.assert_allclose(curve.time, ROWS / (400 if name == "timeunit" else 4), atol=1e-7)
    np.testing.assert_allclose(curve.wavelength, [0.45, 0.55, 0.65])
    errors = {"error_percent": [0.006, 0.005, 0.004], "long": 0.005, "eureka_style": 0.005}
    if name in errors:
        np.testing.assert_allclose(curve.flux_error[0], errors[name])
    if name == "west":
        np.testing.assert_allclose(curve.sub_stellar_lon[:3], [-70, -90, -110])


def check_spectrum(path, name):
    means = read_spectrum(path).band_means(np.array([[0.4, 0.5], [0.6, 0.7]]))
    np.testing.assert_allclose(means, [0.14, 0.22])


def check_cover(path, name):
    keys = {"two_variables": ("cover", None), "healpix": (None, "ring")}.get(name, (None, None))
    share = read_cover(path, 32, *keys)[1].astype(float)
    patch = read_cover(path.with_name("cv_reference.nc"), 32, None, None)[1] == 1
    assert np.mean(np.abs(share - (0.75 if name == "fraction" else 1) * patch)) < (
        0.02 if path.suffix in (".fits", ".npy") else 1e-9  # those are at nside 4
    )


CHECKS = {"lc": check_light_curve, "sub": check_light_curve, "sp": check_spectrum}
CHECKS |= {"cv": check_cover, "cfg": lambda path, name: check_config_file(path)}


@pytest.mark.parametrize("kind", CHECKS)
def test_every_file(shared, subtests, kind):
    paths = sorted(shared.glob(f"field/{kind}_*"))
    assert paths
    for path in paths:
        stem = path.name.partition(".")[0]
        with subtests.test(path.name):
            if stem in CAUSES:
                with pytest.raises(InputError, match=f"(?s){path.name}.*{CAUSES[stem]}"):
                    CHECKS[kind](path, stem.partition("_")[2])
            else:
                CHECKS[kind](path, stem.partition("_")[2])


ORBIT = {"inclination_deg": 60, "obliquity_deg": 40, "equinox_phase_deg": 90}
ORBIT |= {"orbital_period_days": 365.25, "spin_period_days": 0.997}
REFUSED = {
    "float32_jd": "single precision",
    "masked_time": "row 4, column 'time",
    "spreadsheet_serial": "spreadsheet",
    "log_flux": "logarithms",
    "log_contrast": "logarithms",
    "upper_limits": "'is_ul' .a flag or a limit",
}
BINNED = "beg_and_end", "start_and_mid", "time_min_max", "tstart_tstop"
DATED = *BINNED[:2], "float32_jd", "masked_time", "spreadsheet_serial", "timezero_seconds"


def test_every_second_light_curve(shared, subtests):
    paths, rows = sorted(shared.glob("field-2/lc_*")), np.arange(16)
    assert paths
    for path in paths:
        name = path.stem.removeprefix("lc_")
        orbit, block = ORBIT | {"epoch": 60000 * (name in DATED)}, None
        with subtests.test(path.name):
            if name in REFUSED:
                with pytest.raises(InputError, match=f"(?s){path.name}.*{REFUSED[name]}") as error:
                    read_observation(path, orbit)
                if not (block := pasted(error.value)):
                    continue
            curve = read_observation(path, orbit, columns=block)
            if name == "mostly_nan":
                assert curve.flux.count("wavelength").values.tolist() == [2] * 100
                continue
            expected = np.array([0.3, 0.25, 0.2]) + np.outer(rows, [0.01, -0.005, 0.002])
            expected[0] *= np.nan if name in ("upper_limits", "mask_words") else 1
            scale = {"deltamag": 1e-10, "dex": 1e4, "log_flux": 1e4, "log_contrast": 1e-9}
            np.testing.assert_allclose(curve.flux / scale.get(name, 1), expected, rtol=1e-6)
            later = 0.125 * (name in BINNED) + 3.378 / 86400 * (name == "timezero_seconds")
            np.testing.assert_allclose(curve.time, rows / 4 + later, atol=1e-9)
            np.testing.assert_allclose(curve.get("exposure_hours", 0), 6 * (name in BINNED))
            if "errors" in name or "sigma" in name:
                np.testing.assert_allclose(curve.flux_error, 0.004 if "two" in name else 0.003)


@pytest.mark.parametrize(
    ("name", "change", "white", "said"),
    [
        ("reference", {}, 1.8e-9, "^$"),
        ("exposure_6h", {}, 1.8e-9, "^$"),
        ("ppb", {}, 1.8, "^$"),
        ("ppb", {}, 1.8e-9, "Refused.*flux_of_white_disc in the fluxes' own unit"),
        ("reference", {"inclination_deg": 1.047}, 1.8e-9, "contradicts the orbit.*not radians"),
        ("reference", {"orbital_period_days": 1.0}, 1.8e-9, "contradicts the orbit.*not years"),
        ("reference", {"epoch": 182.6}, 1.8e-9, "contradicts the orbit.*epoch about .183"),
        ("star_plus_planet", {}, 1.8e-9, "Refused.*not a planet's reflected light alone"),
        ("zero_centred", {}, None, "Refused.*not a planet's reflected light alone"),
        ("each_band_over_its_median", {}, None, "only relative"),
    ],
)
def test_every_second_diagnosis(shared, name, change, white, said):
    recipe = {"components": 3, "orbit": ORBIT | change}
    recipe |= {"flux_of_white_disc": white} if white else {}
    path = shared / f"field-2/fit_{name}.csv"
    curve = read_entry("demo", recipe, path, None, Size(1, 1, 8, 512), 10**4)
    try:
        found = checked(curve, recipe["orbit"]).attrs.get("caution", "")
    except InputError as error:
        found = f"Refused: {error}"
    assert re.search(said, found)
