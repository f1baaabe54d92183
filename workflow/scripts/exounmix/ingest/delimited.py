"""Tables of numbers in text: finding the separator, the header and the first row of data."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

import pandas as pd

from exounmix.errors import InputError

SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENTS = ("#", "%", "//", "!")
# A number or a date; also one with a slip in it, which must be refused, not taken for a title.
VALUE = re.compile(r"[-+]?[.,]?\d[\d.,:/ +\-TZeEdD]*")
# With spaces as the separator, a unit or a time of day belongs to the cell before it.
SPACED_CELL = re.compile(
    r'"[^"]*"|\S+(?: +(?:(?:nm|[uµμ]m|microns?|Å)\b\S*|[(\[][^)\]]*[)\]]\S*|\d\d:\d\d\S*))*',
    re.IGNORECASE,
)


def split_table(path: str | Path, lines: list[str]) -> tuple[pd.DataFrame, list[list[str]], str]:
    """The data as text cells indexed by line number, the cells of each line above, the separator.

    Blank lines and comments among the data are passed over. Nothing else is.
    """
    filled = {n: line for n, line in enumerate(lines, 1) if line.strip(' \t,;|"')}
    plain = {n: line for n, line in filled.items() if not _is_comment(line)}
    separator = _separator(list(plain.values())[-200:])
    first = next((n for n, line in plain.items() if _is_data(_cells(line, separator))), None)
    if first is None:
        raise InputError(
            f"{path}: has no rows of numbers. Give at least two columns, separated by commas, "
            "semicolons, tabs or spaces."
        )
    above = [_cells(_uncommented(line), separator) for n, line in filled.items() if n < first]
    rows = {n: _cells(line, separator) for n, line in plain.items() if n >= first}
    frame = pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)
    return frame, above, separator


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENTS) and not line.lstrip().startswith("#N/A")


def _uncommented(line: str) -> str:
    return line.lstrip("#%/! ") if _is_comment(line) else line


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = SPACED_CELL.findall(line.replace("\t", "  ") if "\t" in line else line)
    elif '"' in line:
        cells = next(csv.reader(io.StringIO(line), delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _values(cells: list[str]) -> int:
    return sum(VALUE.fullmatch(cell) is not None for cell in cells)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(cells) >= 2 and _values(cells) >= max(1, len(filled) / 2)


def _separator(lines: list[str]) -> str:
    """The first separator that splits most lines into several values."""
    votes: Counter[str] = Counter()
    for line in lines:
        for separator in SEPARATORS:
            cells = _cells(line, separator)
            # "1,5 2,5" is two numbers with decimal commas, not three cells.
            run_together = any(re.search(r"\d\s+[-+]?\d+(?![\d:])", cell) for cell in cells)
            if _is_data(cells) and (separator == " " or not run_together):
                votes[separator] += 1
                break
    return votes.most_common(1)[0][0] if votes else ","
