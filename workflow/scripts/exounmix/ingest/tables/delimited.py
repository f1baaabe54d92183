"""Tables of numbers in text: finding the separator, the header and the first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.tables.cells import MISSING

SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENTS = ("#", "%", "//", "!")
SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*\S")
# A number or a date; also one with a slip in it, which must be refused, not taken for a title.
VALUE = re.compile(r"[-+]?[.,]?\d[\d.,:/ +\-TZeEdD%]*|\w?\d*\w?[.,]\d+\w?")
# With spaces as the separator, a unit or a time of day belongs to the cell before it.
SPACED_CELL = re.compile(
    r'"[^"]*"|\S+(?: +(?:(?:nm|[uµμ]m|microns?|Å)\b\S*|[(\[][^)\]]*[)\]]\S*|\d\d:\d\d\S*))*',
    re.IGNORECASE,
)


class Lines:
    """A text table's lines by number, without the blank ones."""

    def __init__(self, path: str | Path, lines: list[str]) -> None:
        self.filled = {n: line for n, line in enumerate(lines, 1) if line.strip(' \t,;|"')}
        self.plain = [n for n, line in self.filled.items() if not _is_comment(line)]
        for self.share in (1 / 2, 1 / 10):  # of a row's cells that are numbers
            shapes = (_shape(self.filled[n], self.share) for n in self.plain[-200:])
            if votes := Counter(filter(None, shapes)):
                break
        else:
            raise InputError(
                f"{path}: has no rows of numbers. Give at least two columns, separated by commas, "
                "semicolons, tabs or spaces."
            )
        self.separator, self.width = votes.most_common(1)[0][0]

    def cells(self, number: int) -> list[str]:
        """One line's cells. A comment is split too, as it may be the header."""
        line = self.filled[number]
        return _cells(line.lstrip("#%/! ") if _is_comment(line) else line, self.separator)

    def names(self, number: int) -> list[str]:
        """A header's cells. NumPy's users often part them otherwise than the data's."""
        line, own = self.filled[number].lstrip("#%/! "), self.cells(number)
        others = [_cells(line, separator) for separator in SEPARATORS if separator in line]
        if not _is_comment(self.filled[number]) or (len(own) == self.width and own[0][-1:] != ","):
            return own
        return next((cells for cells in others if len(cells) == self.width), own)

    def units(self, number: int) -> list[str]:
        """A line of units. Between spaces, each bracket is then a cell of its own."""
        if self.separator != " ":
            return self.cells(number)
        return re.findall(r"\[[^\]]*\]|\([^)]*\)|[^\s,]+", self.filled[number].lstrip("#/! "))

    def first_data(self) -> int:
        """The first line that has numbers enough."""
        return next(n for n in self.plain if _is_data(self.cells(n), self.share))

    def is_full_row(self, number: int) -> bool:
        """Whether the line has a number, or a nan, for every column."""
        return sum(bool(VALUE.fullmatch(c)) or c == "nan" for c in self.cells(number)) >= self.width

    def header(self, is_key: Callable[[str], bool]) -> int | None:
        """Of the lines that name a key, the one most nearly as wide as the data."""
        misfits, first = {}, self.first_data()
        for number in list(self.filled)[:2000]:
            names = self.names(number)
            if sum(map(bool, names)) > 1 and any(map(is_key, names)):
                # Of two alike, a remark is farther from the data, and a row of units has no digit.
                misfits[number] = (
                    abs(sum(map(bool, names)) - self.width),
                    _is_comment(self.filled[number]),
                    number > first,
                    -sum(bool(re.search(r"\d", name)) for name in names),
                    -number if _is_comment(self.filled[number]) else number,
                )
        return min(misfits, key=misfits.__getitem__, default=None)

    def rows_from(self, first: int) -> pd.DataFrame:
        """Text cells indexed by line number, with None past a short row's end.

        Blank lines and comments are passed over. Nothing else is.
        """
        rows = {n: self.cells(n) for n in self.plain if n >= first}
        width = max(map(len, rows.values()), default=0)
        padded = [[*cells, *[None] * (width - len(cells))] for cells in rows.values()]
        return pd.DataFrame(padded, index=pd.Index(list(rows), name="line"), dtype=object)


def _is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith(COMMENTS) and not SPREADSHEET_ERROR.match(start)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = SPACED_CELL.findall(line.replace("\t", "  "))
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _is_data(cells: list[str], share: float) -> bool:
    values = sum(VALUE.fullmatch(cell) is not None for cell in cells)
    filled = sum(cell.lower() not in MISSING for cell in cells)
    return len(cells) >= 2 and values >= max(1, share * filled) and cells[0][-1:] not in (":", "=")


def _shape(line: str, share: float) -> tuple[str, int] | None:
    """The first separator that splits the line into values, and the number of them."""
    for separator in SEPARATORS:
        cells = _cells(line, separator)
        # "1,5 2,5" is two numbers with decimal commas, not three cells.
        run_together = any(re.search(r"\d\s+[-+]?\d+(?![\d:])", cell) for cell in cells)
        if _is_data(cells, share) and (separator == " " or not run_together):
            return separator, max(n for n, cell in enumerate(cells, 1) if cell)
    return None
