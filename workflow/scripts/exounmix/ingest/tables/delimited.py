"""Read a table in delimited text: find its separator, header, units and rows of data."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.tables.cells import MISSING
from exounmix.ingest.tables.headings import heading, parsed, split
from exounmix.ingest.tables.keywords import UNIT_OF

SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENTS = ("#", "%", "//", "!")
SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*\S")
# A number or a date. A mistyped one matches too, so that it is refused and not taken for a title.
VALUE = re.compile(r"[-+]?[.,]?\d[\d.,:/ +\-TZeEdD%]*|\w?\d*\w?[.,]\d+\w?")
# With spaces as the separator, a unit or a time of day belongs to the cell before it.
SPACED_CELL = re.compile(
    r'"[^"]*"|\S+(?: +(?:(?:nm|[uµμ]m|microns?|Å)\b\S*|[(\[][^)\]]*[)\]]\S*|\d\d:\d\d\S*))*',
    re.IGNORECASE,
)
TWO_NUMBERS = re.compile(r"(?![A-Za-z]).*\d\s+[-+]?\d+(?![\d:])")
KEYWORD = re.compile(r"\W*([A-Za-z_]+)\s*[=:]\s*'?([^\s',;]+)[\s/(\[]*([a-z]*)")

log = logging.getLogger(__name__)


class Lines:
    """The lines of a text table that are not blank, indexed by their line numbers.

    The ``separator`` and the ``width`` (the number of columns) are those that most of the last 200
    lines share. In a table of ``named`` rows, which need hold no number, they are the header's.
    """

    def __init__(
        self, path: str | Path, lines: list[str], named: Callable[[str], bool] | None = None
    ) -> None:
        self.named, lines = named, _unwrapped(lines) if named else lines
        self.filled = {n: line for n, line in enumerate(lines, 1) if line.strip(' \t,;|"')}
        self.plain = [n for n, line in self.filled.items() if not self.is_comment(line)]
        if named:
            self.fraction, self.separator, self.width = 0.0, ",", 1
            for line in (self.filled[n].lstrip("#%/! ") for n in [*self.plain[:9], *self.filled]):
                splits = {one: _cells(line, one) for one in SEPARATORS}
                self.separator = max(splits, key=lambda one: sum(map(named, splits[one])))
                if any(map(named, cells := splits[self.separator])):
                    self.width = sum(map(bool, cells))
                    break
            return
        for self.fraction in (1 / 2, 1 / 10):  # how many of the cells in a row must be numbers
            shapes = (_shape(self.filled[n], self.fraction) for n in self.plain[-200:])
            if votes := Counter(filter(None, shapes)):
                break
        else:
            raise InputError(
                f"{path}: has no rows of numbers. Give at least two columns, separated by commas, "
                "semicolons, tabs or spaces."
            )
        self.separator, self.width = votes.most_common(1)[0][0]

    def is_comment(self, line: str) -> bool:
        """Tell whether a line is a comment. A spreadsheet's #N/A is not, nor is a name like #1."""
        start = line.lstrip(' \t"')
        is_name = self.named and re.match(r"#\d+(?![\d.])(?![,;|\t])", start)
        return start.startswith(COMMENTS) and not (is_name or SPREADSHEET_ERROR.match(start))

    def cells(self, number: int) -> list[str]:
        """Split one line into cells. A comment is split too, as it may be the header."""
        line = self.filled[number]
        return _cells(line.lstrip("#%/! ") if self.is_comment(line) else line, self.separator)

    def names(self, number: int) -> list[str]:
        """Split a header. A commented one, as NumPy writes it, may have its own separator."""
        line, own = self.filled[number].lstrip("#%/! "), self.cells(number)
        others = [_cells(line, separator) for separator in SEPARATORS if separator in line]
        fits = len(own) == self.width and not own[0].endswith(",")
        if fits or not self.is_comment(self.filled[number]):
            return own
        return next((cells for cells in others if len(cells) == self.width), own)

    def units(self, number: int) -> list[str]:
        """Split a line of units. Between spaces, each bracket is a cell of its own."""
        if self.separator != " ":
            return self.cells(number)
        return re.findall(r"\[[^\]]*\]|\([^)]*\)|[^\s,]+", self.filled[number].lstrip("#/! "))

    def first_data(self) -> int:
        """Return the number of the first line that is mostly numbers."""
        return next((n for n in self.plain if _is_data(self.cells(n), self.fraction)), 0)

    def is_full_row(self, number: int) -> bool:
        """Return whether the line has a number or a nan in every column."""
        return sum(bool(VALUE.fullmatch(c)) or c == "nan" for c in self.cells(number)) >= self.width

    def header(self, is_key: Callable[[str], bool]) -> int | None:
        """Find the header: the line with a key column whose width is nearest to the data's."""
        misfits, first = {}, self.first_data()
        for number in list(self.filled)[:2000]:
            names = self.names(number)
            if (self.named or sum(map(bool, names)) > 1) and any(map(is_key, names)):
                # To break a tie, prefer a line that is no comment, lies above the data and has
                # digits, which a row of units lacks. Of comments, prefer the last.
                misfits[number] = (
                    abs(sum(map(bool, names)) - self.width),
                    self.is_comment(self.filled[number]),
                    number > first,
                    -sum(bool(re.search(r"\d", name)) for name in names),
                    -number if self.is_comment(self.filled[number]) else number,
                )
        return min(misfits, key=misfits.__getitem__, default=None)

    def rows_from(self, first: int) -> pd.DataFrame:
        """Return the text cells from this line on, with None past the end of a short row.

        Only blank lines and comments are skipped. The index holds the line numbers.
        """
        rows = {n: self.cells(n) for n in self.plain if n >= first}
        width = max(map(len, rows.values()), default=0)
        padded = [[*cells, *[None] * (width - len(cells))] for cells in rows.values()]
        return pd.DataFrame(padded, index=pd.Index(list(rows), name="line"), dtype=object)


def _unwrapped(lines: list[str]) -> list[str]:
    """Join the lines of any quoted cell that has several, and leave blanks in their place."""
    joined, start = list(lines), None
    for number, line in enumerate(lines):
        if start is not None:
            joined[start], joined[number] = f"{joined[start]} {line}", ""
            start = None if line.count('"') % 2 else start
        elif re.search(r'(^|[,;|\t])"[^"]*$', line) and line.count('"') % 2 and line[0] != "#":
            start = number
    return joined if start is None else lines


def _cells(line: str, separator: str) -> list[str]:
    """Split a line at this separator, and strip quotes and spaces from the cells."""
    if separator == " ":
        cells = SPACED_CELL.findall(line.replace("\t", "  "))
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _is_data(cells: list[str], fraction: float) -> bool:
    """Return whether at least this fraction of the filled cells are numbers or dates."""
    values = sum(VALUE.fullmatch(cell) is not None for cell in cells)
    filled = sum(cell.lower() not in MISSING for cell in cells)
    is_keyword = "".join(cells[:1]).endswith((":", "="))
    return len(cells) >= 2 and values >= max(1, fraction * filled) and not is_keyword


def _shape(line: str, fraction: float) -> tuple[str, int] | None:
    """Return the first separator that splits the line into data, and the number of cells."""
    for separator in SEPARATORS:
        cells = _cells(line, separator)
        # "1,5 2,5" is two numbers with decimal commas, not three cells. "DR3 12" is a name.
        run_together = any(map(TWO_NUMBERS.match, cells))
        if _is_data(cells, fraction) and (separator == " " or not run_together):
            return separator, max(n for n, cell in enumerate(cells, 1) if cell)
    return None


def text_cells(text: Lines, path: str, is_key: Callable[[str], bool], key: str) -> pd.DataFrame:
    """Return the cells under their headings, indexed by line number."""
    header = text.header(is_key)
    cells = text.rows_from(header + 1) if header else pd.DataFrame()
    if not header or cells.empty:
        raise InputError(f"{path}: needs a header line that names {key}, and rows below it.")
    skipped = [n for n in text.plain if n < header and text.is_full_row(n)]
    if skipped:
        raise InputError(f"{path}: line {skipped[0]} is data above the header. Move it below.")
    unused = [n for n in text.filled if n > header and len(text.cells(n)) == text.width > 1]
    if text.named and (unused := sorted(set(unused) - set(text.plain))):
        log.warning(f"{path}: the rows on lines {unused[:20]} are comments, and are left out.")
    names, cells = _with_units(text, header, cells)
    count = max(i for i, name in enumerate(names) if name) + 1
    cells = cells[cells[0] != (text.names(header)[0] or None)]  # drop repeats of the header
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
    """Return the ``KEY = value`` lines above the data, with any units that follow the values."""
    first = text.first_data()
    found = [m for n, line in text.filled.items() if n < first and (m := KEYWORD.match(line))]
    units = {UNIT_OF + m[1]: m[3] for m in found if parsed(m[3]) or parsed(m[3][:-1])}
    return {m[1]: m[2] for m in found} | units


def _with_units(text: Lines, header: int, cells: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """Add the units from the line below the header to the headings. Return the other rows too."""
    names, below = text.names(header), text.units(cells.index[0])
    units: list[str] = []
    for number in (n for n in text.filled if header < n < cells.index[0]):
        words = text.units(number)
        known = sum(word[:1] in "[(" or parsed(word) is not None for word in words if word)
        words = words[len(words) == len(names) + 1 :]  # after a label such as "units:"
        if len(words) == len(names) and known > len(words) / 3:
            units = words
    # The first row may hold units or a ruled line. A named row may have no number either.
    is_row = text.named and not all(re.fullmatch(r"[-= ]*|\[[^\d,]*\]", cell) for cell in below)
    if not is_row and not any(re.search(r"\d\d|\d[.,]|^\d", cell) for cell in below):
        units = below if any(cell.strip("-= ") for cell in below) else units
        cells = cells.iloc[1:]
    units = [re.sub(r"^\((.*)\)$", r"\1", unit.strip("-=[] ")) for unit in units]
    pairs = zip(names, units + [""] * len(names), strict=False)
    return [name and heading(name, unit * (unit != split(name)[1])) for name, unit in pairs], cells


def _check_widths(path: str, cells: pd.DataFrame, names: list[str]) -> None:
    """Refuse rows that have more or fewer cells than the header."""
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
            f"{path}: line {line} has {widths[line]} cells and the header has {len(names)}. Fill "
            "every column, write nan for a missing value, and start comments with #."
        )
