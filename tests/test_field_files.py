"""Each file of ../shared/field gives the values that its list states, or names its cause."""

import numpy as np
import pytest

from exounmix.errors import InputError
from exounmix.ingest.land_cover import read_cover
from exounmix.ingest.observation import read_observation
from exounmix.ingest.spectra import read_spectrum
from exounmix.plan.config_files import check_config_file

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
