"""Read a study's table of cases, a CSV file whose headings are keys of a simulation."""

import csv
import io
from pathlib import Path
from typing import Any

import yaml

from exounmix.errors import InputError
from exounmix.limits import MOST_TEXT_MB, check_file

LABEL = "name"


def read_cases(path: str) -> dict[str, dict[str, Any]]:
    """Return each row's keys, by the row's name or number. An empty cell changes nothing."""
    check_file(path, MOST_TEXT_MB)
    content = Path(path).read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not text in UTF-8. Save it as a CSV in UTF-8.") from None
    rows = _rows(path, text)
    if len(rows) < 2:
        raise InputError(f"{path}: needs a row of keys, and then a row for each case.")
    (_, keys), cases = rows[0], dict[str, dict[str, Any]]()
    if "" in keys or len(set(keys)) < len(keys):
        raise InputError(f"{path}: a heading is empty or repeated. Start with a row of keys.")
    for number, (line, cells) in enumerate(rows[1:], 1):
        if len(cells) != len(keys):
            raise InputError(
                f"{path}, line {line}: has {len(cells)} cells under {len(keys)} headings. Fix it."
            )
        row = {key: _value(cell) for key, cell in zip(keys, cells, strict=True) if cell}
        name = str(row.pop(LABEL, number))
        if name in cases:
            raise InputError(f"{path}, line {line}: repeats the name {name!r}. Change it.")
        cases[name] = row
    return cases


def _rows(path: str, text: str) -> list[tuple[int, list[str]]]:
    """Split the text into numbered rows, without comments or trailing empty columns."""
    lines = ["" if line.startswith("#") else line for line in io.StringIO(text, newline=None)]
    heading = next((line for line in lines if line.strip()), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=heading.count), skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Save it as a CSV.") from None
    rows = [(line, cells) for line, cells in rows if any(cells)]
    width = max((n for _, cells in rows for n, cell in enumerate(cells, 1) if cell), default=0)
    return [(line, cells[:width]) for line, cells in rows]


def _value(cell: str) -> Any:
    """Parse a list or a mapping. Other cells stay text, which the schema converts later."""
    try:
        return yaml.safe_load(cell) if cell[0] in "[{" else cell
    except yaml.YAMLError:
        return cell
