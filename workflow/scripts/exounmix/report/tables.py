"""Arrange a study's values as the columns of a table."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.evaluate.study import in_words, value_text
from exounmix.report.entry_summary import Section

MOST_ROWS = 200


def pooled(values: xr.DataArray, keys: list[str]) -> pd.DataFrame:
    """Arrange the runs with a row for each combination of the keys."""
    rows = math.prod(values.sizes[key] for key in keys)
    return pd.DataFrame(values.transpose(*keys, ...).values.reshape(rows, -1))


def texts(form: str, values: Iterable[float]) -> list[str]:
    """Format a column, with a dash for NaN."""
    return [form.format(value) if value == value else "–" for value in values]


def settings_columns(study: xr.Dataset, keys: list[str]) -> dict[str, list]:
    """Make a column for each key, with a row for each combination of their values."""
    grids = np.meshgrid(*(study[key].values for key in keys), indexing="ij")
    return {
        in_words(key)[0]: [value_text(key, value) for value in grid.ravel().tolist()]
        for key, grid in zip(keys, grids, strict=True)
    }


def shortened(remarks: list[str], table: dict[str, list]) -> Section:
    """Cut a long table, and say so."""
    if (rows := len(next(iter(table.values())))) > MOST_ROWS:
        remarks = [*remarks, f"These are the first {MOST_ROWS} of {rows} rows. See study.csv."]
    return remarks, {title: column[:MOST_ROWS] for title, column in table.items()}
