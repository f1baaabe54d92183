"""Columns that say which fluxes count: a mask, and those under the entry's ``keep``."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.tables.cells import MISSING
from exounmix.ingest.tables.headings import plain_name
from exounmix.ingest.tables.reader import Table
from exounmix.ingest.wavelengths import band_names

WORDS = dict.fromkeys([*MISSING, "<na>", "false", "f", "no", "n"], "0")
WORDS |= dict.fromkeys(["true", "t", "yes", "y"], "1")


def spelt(values: pd.Series) -> pd.Series:
    """One text for each value, however it is written. What is false or missing is 0."""
    words = values.astype(str).fillna("").str.strip().str.lower().replace(WORDS)
    numbers = pd.to_numeric(words.str.replace(",", "."), errors="coerce")
    return words.where(numbers.isna(), numbers.map("{:.12g}".format))


def is_named(heading: str, patterns: Iterable[str]) -> bool:
    """Whether the entry means this column. A * stands for any letters."""
    return any(fnmatchcase(plain_name(heading), plain_name(one)) for one in patterns)


def left_out(table: Table, mask: str | None, stated: Stated) -> dict[float | None, np.ndarray]:
    """The rows whose fluxes do not count: for each wavelength that a column names, or for all."""
    cells = table.cells
    found: dict[float | None, np.ndarray] = {None: np.zeros(len(cells), bool)}
    good = {n: kept for n in cells for key, kept in stated.keep.items() if is_named(n, [key])}
    good = ({mask: [0]} if mask else {}) | good
    bands = band_names(f"{table.path}: header", list(good), stated, lambda words: False)
    for name, values in good.items():
        bad = ~spelt(cells[name]).isin(spelt(pd.Series(values, dtype=object))).to_numpy()
        if bad.mean() > 0.5 and name == mask and not stated.mask:
            problem = f"column '{mask}' would leave out most rows. Make it zero in good ones."
            raise refusal(table.path, problem, mask=mask)
        band = bands[name][0] if name in bands else None
        found[band] = found.get(band, False) | bad
    return found
