"""The defaults and the order of precedence of FITS's time keywords."""

import numpy as np
import pytest
from astropy.io import fits

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_config import ColumnConfig
from exounmix.ingest.light_curves.times import find_times, is_time
from exounmix.ingest.tables.reader import read_table

HOURS = np.arange(30.0)


def read(tmp_path, values, header, primary=None, unit=None):
    columns = [fits.Column(name, "D", unit, array=values) for name in ("TIME", "FLUX")]
    table = fits.BinTableHDU.from_columns(columns, fits.Header(header))
    fits.HDUList([fits.PrimaryHDU(header=fits.Header(primary or {})), table]).writeto(
        tmp_path / "a"
    )
    return find_times(read_table(tmp_path / "a", is_time, "time"), ColumnConfig())[0]


@pytest.mark.parametrize(
    ("values", "header", "primary", "unit", "days"),
    [
        (3600 * HOURS, {"MJDREF": 61000, "TIMESYS": "TT"}, {}, None, HOURS / 24),
        (HOURS / 24, {"MJDREF": 61000}, {}, None, HOURS / 24),  # It could not last one second.
        (600 * HOURS, {"MJDREF": 61000, "MJD-END": 61000.2}, {}, None, HOURS / 144),
        (150 * HOURS, {"MJDREF": 61000, "DATE-END": "2037-10-19"}, {}, None, 150 * HOURS),
        (HOURS, {"MJDREF": 61000, "TIMEOFFS": 86400}, {}, "d", HOURS + 1),
        (HOURS, {"MJDREF": 61000, "TIMEZERO": 43.2}, {}, "d", HOURS + 0.0005),
        (HOURS, {"MJDREF": 61000, "TIMEOFFS": 2, "TIMEUNIT": "d"}, {}, None, HOURS + 2),
        (HOURS, {"TIMEZERO": 2461000.5}, {}, "d", HOURS),
        (61000 + HOURS, {"MJDREF": 0, "JDREF": 2450000}, {}, "d", HOURS),
        (HOURS, {"MJDREF": 61000}, {"MJDREFI": 50000, "MJDREFF": 0.5}, "d", HOURS),
        (HOURS, {"JDREF": 2461000.5}, {"MJDREF": 50000}, "d", HOURS),
        (HOURS, {"TIMESYS": "TT"}, {"MJDREFI": 60999, "MJDREFF": 1.0}, "d", HOURS),
    ],
)
def test_times_follow_the_standard(tmp_path, values, header, primary, unit, days):
    times = read(tmp_path, values, header, primary, unit)
    assert times.absolute
    np.testing.assert_allclose(times.days - 61000, days, atol=1e-8)


def test_times_that_could_be_days_or_seconds_are_refused_with_the_block_to_paste(tmp_path):
    with pytest.raises(InputError, match=r"(?s)could be in days or.*seconds.*time_unit: s"):
        read(tmp_path, 300 * HOURS, {"MJDREF": 61000})
