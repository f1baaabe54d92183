"""The names that release 2c93ccf offered in ``ingest.columns`` and ``ingest.times``."""

from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.bands import BAND as BAND
from exounmix.ingest.light_curves.column_config import ColumnConfig
from exounmix.ingest.light_curves.columns import ERROR as ERROR
from exounmix.ingest.light_curves.columns import Columns, check_count, roles
from exounmix.ingest.light_curves.epoch import from_epoch as from_epoch
from exounmix.ingest.light_curves.times import NAME as NAME
from exounmix.ingest.light_curves.times import SCALES as SCALES
from exounmix.ingest.light_curves.times import is_time, times_of
from exounmix.ingest.tables.headings import DAYS_IN as DAYS_IN
from exounmix.ingest.tables.keywords import JD_OF_MJD_ZERO as JD_OF_MJD_ZERO
from exounmix.ingest.tables.keywords import MJD_ZERO as MJD_ZERO
from exounmix.ingest.tables.reader import Table


def identify(path: str, names: list[str]) -> Columns:
    """Assign a role to each column of a wide table that has one time column."""
    times = [name for name in names if is_time(name)]
    if len(times) != 1:
        raise InputError(f"{path}: needs one column of times, and has {times or 'none'}.")
    columns = roles(path, [name for name in names if name not in times], times[0], ColumnConfig())
    check_count(path, len(columns.wavelength), names)
    return columns


def read_times(path: str | Path, column: pd.Series, separator: str) -> tuple[np.ndarray, bool]:
    """Return the times in days, and whether they are Modified Julian Dates."""
    times = times_of(Table(str(path), column.to_frame(), separator), column, ColumnConfig())
    return times.days, times.absolute
