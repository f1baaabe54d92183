"""Read a coronagraph's core throughput or contrast as a function of separation."""

import re

import astropy.units as u
import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.tables.cells import check_cells, to_numbers
from exounmix.ingest.tables.headings import parsed, plain_name, split
from exounmix.ingest.tables.reader import read_table

SEPARATION = re.compile(r"(?i)\W*(angular.)?(sep|angle|offset|r(adius)?\b|r_|lod|(λ|lam\w*)\W*d)")
ON_THE_SKY = re.compile(r"(?i)\b(mas|\w*arcsec\w*|as|au|deg\w*|rad|pix\w*|px)\b|[\"″]")


def read_curve(path: str, key: str) -> list[list[float]]:
    """Return the increasing separations in λ/D, and the values of the telescope's ``key`` there.

    The file is a table with a column of separations, and one whose heading has the key's last
    word: ``throughput`` or ``contrast``.
    """
    word = key.rpartition("_")[2]
    table = read_table(path, lambda name: bool(SEPARATION.match(name)), "the separation")
    names = list(map(str, table.cells.columns))
    places = [name for name in names if SEPARATION.match(name)]
    usable = [name for name in places if not ON_THE_SKY.search(name.replace("_", " "))]
    values = [name for name in names if word in plain_name(name)]
    values = [name for name in values if key.replace("_", " ") in plain_name(name)] or values
    if len(usable) != 1 or len(values) != 1:
        raise InputError(
            f"{path}: telescope.{key} needs one column 'separation', in units of λ/D, and one "
            f"column '{key}'. Its columns are {names[:20]}. Rename or convert them."
        )
    numbers = to_numbers(path, table.cells[usable + values], table.separator).dropna(how="all")
    separation, value = (numbers[name] for name in numbers)
    unit = parsed(split(values[0])[1] or "%" * bool(re.search("%|percent|pct", values[0])))
    if unit is not None and unit.is_equivalent(u.one):
        value = value * unit.to(u.one)
    problem = "must be a separation in λ/D that no other row has. Correct it."
    check_cells(path, separation, ~(separation >= 0) | separation.duplicated(), problem)
    problem = "must be a fraction from 0 to 1, not a logarithm. Head a percentage with [%]."
    check_cells(path, value, ~value.between(0, 1), problem)
    # The planet cannot be seen where the throughput is zero, and no contrast is ever zero.
    curve = np.array([separation, value])[:, np.argsort(separation.to_numpy())]
    positive = np.flatnonzero(curve[1])
    if len(positive) < 2 or np.ptp(positive) >= len(positive):
        raise InputError(
            f"{path}: column '{values[0]}' needs at least two positive values, with no zero "
            "between them. Correct or remove the other rows."
        )
    return curve[:, positive].tolist()
