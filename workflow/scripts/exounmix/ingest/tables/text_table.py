"""A table in delimited text, as people and spreadsheets save one."""

import logging
import re
from collections.abc import Callable

import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.time_keywords import UNIT_OF
from exounmix.ingest.tables.delimited import Lines
from exounmix.ingest.tables.headings import heading, parsed, split

KEYWORD = re.compile(r"\W*([A-Za-z_]+)\s*[=:]\s*'?([^\s',;]+)[\s/(\[]*([a-z]*)")

log = logging.getLogger(__name__)


def text_cells(text: Lines, path: str, is_key: Callable[[str], bool], key: str) -> pd.DataFrame:
    """The cells under their headings, indexed by line."""
    header = text.header(is_key)
    cells = text.rows_from(header + 1) if header else pd.DataFrame()
    if not header or cells.empty:
        raise InputError(f"{path}: needs a header line that names {key}, and rows below it.")
    skipped = [n for n in text.plain if n < header and text.is_full_row(n)]
    if skipped:
        raise InputError(f"{path}: line {skipped[0]} is data above the header. Move it below.")
    names, cells = _with_units(text, header, cells)
    count = max(i for i, name in enumerate(names) if name) + 1
    cells = cells[cells[0] != (text.names(header)[0] or None)]  # a header repeated
    _check_widths(path, cells, names[:count])
    cells = cells.iloc[:, :count].set_axis(names[:count], axis=1)
    if "" in cells.columns:
        if (cells[[""]] != "").any(axis=None):
            log.warning("%s: a column with no name is not used.", path)
        cells = cells.drop(columns="")
    if cells.columns.duplicated().any():
        twice = cells.columns[cells.columns.duplicated()][0]
        raise InputError(f"{path}: the header has two columns '{twice}'. Rename or remove one.")
    return cells


def keywords(text: Lines) -> dict[str, str]:
    """The lines above the data that have the form ``KEY = value``, with any unit after it."""
    first = text.first_data()
    found = [m for n, line in text.filled.items() if n < first and (m := KEYWORD.match(line))]
    units = {UNIT_OF + m[1]: m[3] for m in found if parsed(m[3]) or parsed(m[3][:-1])}
    return {m[1]: m[2] for m in found} | units


def _with_units(text: Lines, header: int, cells: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """The headings, with the units from a row or a comment below them; and the other rows."""
    names, below = text.names(header), text.units(cells.index[0])
    units: list[str] = []
    for number in (n for n in text.filled if header < n < cells.index[0]):
        words = text.units(number)
        known = sum(word[:1] in "[(" or parsed(word) is not None for word in words if word)
        words = words[len(words) == len(names) + 1 :]  # after a label such as "units:"
        if len(words) == len(names) and known > len(words) / 3:
            units = words
    if not any(re.search(r"\d\d|\d[.,]|^\d", cell) for cell in below):  # units, or a ruled line
        units = below if any(cell.strip("-= ") for cell in below) else units
        cells = cells.iloc[1:]
    units = [re.sub(r"^\((.*)\)$", r"\1", unit.strip("-=[] ")) for unit in units] + [""] * len(
        names
    )
    units = [unit * (unit != split(name)[1]) for name, unit in zip(names, units, strict=False)]
    return [name and heading(name, unit) for name, unit in zip(names, units, strict=False)], cells


def _check_widths(path: str, cells: pd.DataFrame, names: list[str]) -> None:
    widths = cells.notna().sum(axis=1)
    if len(widths) and (widths == len(names) - 1).all():
        raise InputError(
            f"{path}: every row has one cell fewer than the header, so the column '{names[0]}' "
            "seems to be absent. Add it, or take the extra name out of the header."
        )
    wrong = (widths < len(names)) | (cells.iloc[:, len(names) :].fillna("") != "").any(axis=1)
    if wrong.any():
        line = wrong.idxmax()
        raise InputError(
            f"{path}: line {line} has {widths[line]} cells and the header has {len(names)}. Give "
            "every row one cell for each column, write nan for a missing one, and start remarks "
            "with #."
        )
