"""The made-up cloud files and tables of ../shared/field-3, each of which was once misread."""

import pytest

import exounmix
from exounmix.errors import InputError
from test_cases import TELESCOPE, announced, cases

CLOUD_FILES = {"cl_month_1_to_12": 0.45, "cl_stamped_at_end": 0.45, "cl_months_360_day": 0.454}
CLOUD_FILES |= {"cl_second_grid": 0.4, "cl_nanoseconds": 0.45, "cl_absolute_dates": 0.45}
CLOUD_FILES |= {"cl_date_dimension": "date", "cl_ensemble": "number", "cl_overshoot": "-0.06"}
CLOUD_FILES |= {"cl_lake_cover": "clouds.variable", "cl_ice_fraction_called_percent": "siconca"}


def clouds_of(path):
    keys = {"land_cover": "random", "true_nside": 8, "nside": 8, "times": 12, "first_day": 118}
    keys |= {"orbit": {"equinox_phase_deg": 0}, "duration_days": 0.01}
    return exounmix.simulate(clouds={"file": path}, **keys)[1].cloud_cover


@pytest.mark.parametrize(("name", "expected"), CLOUD_FILES.items())
def test_the_reference_cloud_files(shared, name, expected):
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            clouds_of(shared / f"field-3/{name}.nc")
    else:
        assert clouds_of(shared / f"field-3/{name}.nc").mean() == pytest.approx(expected, abs=0.003)


def test_the_reference_files_directions_and_tables(shared):
    cover = clouds_of(shared / "field-3/cl_west_is_negative.nc")
    assert cover.where((cover.lat > 5) & (abs(cover.lon - 90) < 85)).mean() == pytest.approx(0.9)
    counts = {"pipes.txt": 2, "header_in_comment.dat": 2, "decimal_comma.csv": 1, "hash_row.csv": 2}
    counts |= {"capital_name.csv": 1, "title_row.csv": 1, "odd_names.csv": 14}
    for name, count in counts.items():
        assert len(cases(shared / "field-3", None, f"st_{name}")) == count
    keys = {"log_luminosity": "luminosity_suns", "parallax": "distance_pc", "iwa_arcsec": "angle"}
    for name, key in keys.items():
        table = str(shared / f"field-3/st_{name}.csv")
        assert f"{key} is " in announced({"simulation": TELESCOPE, "table": table})[0]
