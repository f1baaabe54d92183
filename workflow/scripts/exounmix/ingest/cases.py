"""Read a study's table of cases, whose headings are keys of a simulation."""

import re
from collections.abc import Collection
from typing import Any

import pandas as pd
import yaml

from exounmix.errors import InputError
from exounmix.ingest.tables.cells import check_cells, names_in, to_numbers
from exounmix.ingest.tables.delimited import VALUE
from exounmix.ingest.tables.headings import split
from exounmix.ingest.tables.reader import Table, read_table

LABEL = "name"


def read_cases(path: str, keys: Collection[str]) -> dict[str, dict[str, Any]]:
    """Return each row's settings, by the row's name or number. An empty cell changes nothing.

    ``keys`` are the top-level keys of a simulation, by which the header is recognised.
    """

    def is_key(heading: str) -> bool:
        found = re.fullmatch(r"(\w+)[\w.]*", split(heading)[0].lower())
        return bool(found and found[1] in (LABEL, *keys))

    table = read_table(path, is_key, "some keys of a simulation", named_rows=True)
    label = next((one for one in table.cells if one.lower() == LABEL), None)
    names = names_in(table.cells, label, range(1, 1 + len(table.cells)))
    check_cells(path, names, names.duplicated(), "repeats the name of an earlier row. Change it.")
    columns = {_key(path, one): _values(table, one) for one in table.cells if one != label}
    return {
        name: {key: values[row] for key, values in columns.items() if values[row] != ""}
        for row, name in enumerate(names)
    }


def _key(path: str, heading: str) -> str:
    """Return a heading's key. A unit beside it must be the one with which the key ends."""
    key, unit = split(heading)
    if unit and not re.search(rf"_{re.escape(unit)}\w*$", key, re.IGNORECASE):
        raise InputError(f"{path}: '{heading}' is not in its key's unit. Convert the column.")
    return key


def _values(table: Table, heading: str) -> list[Any]:
    """Convert a column. The schema later checks the numbers, and converts any that are text."""
    texts = table.cells[heading].astype(object).fillna("").astype(str).str.strip()
    numeric = texts.where(texts.str.fullmatch(VALUE.pattern) & texts.str.contains(","), "")
    commas = to_numbers(table.path, numeric.to_frame(), table.separator)[heading]
    return [_parsed(text) if pd.isna(n) else n for text, n in zip(texts, commas, strict=True)]


def _parsed(cell: str) -> Any:
    """Parse a list, a mapping, true or false. Other cells stay text."""
    try:
        is_yaml = cell[:1] in ("[", "{") or cell.lower() in ("true", "false")
        return yaml.safe_load(cell) if is_yaml else cell
    except yaml.YAMLError:
        return cell
