"""Find the two columns of a spectrum's file, and what its header says about their units."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.files import read_lines, signature
from exounmix.ingest.tables.cells import to_numbers
from exounmix.ingest.tables.delimited import Lines
from exounmix.ingest.tables.headings import named
from exounmix.ingest.tables.reader import astropy_format, read_table
from exounmix.limits import MOST_BINARY_MB, check_file

WAVELENGTH = re.compile(r"\W*(wave|lambda|wl\b|λ)", re.IGNORECASE)
REFLECTANCE = re.compile(r"\W*(refl|albedo|r\b|i/f)", re.IGNORECASE)
# The fields of a header that give each axis's unit, as the spectral libraries and the Planetary
# Spectrum Generator write them.
FIELDS = (
    re.compile(r"(?:x|spectral|wavelength|wave) +units?\b\W*(.*)"),
    re.compile(r"(?:y|radiance|reflectance|data) +units?\b\W*(.*)"),
)
# A remark that is about nothing but an axis's unit.
PHRASES = (
    re.compile(r"wavelengths?\s*(?:are |is )?(?:in |[(\[:])\s*[^\s,;]+"),
    re.compile(
        r"(?:reflectances?|albedos?)\s*(?:are |is )?(?:in |as |[(\[:])\s*(?:a |per )?[^\s,;]+"
        r"|^reflectance of [^:=]*[(\[].*"
    ),
)
DELETED = -1e30  # USGS marks a deleted channel with −1.23e34

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SpectrumTable:
    """A table of ``numbers`` with the columns ``wavelength`` and ``reflectance``.

    For each column, ``fields`` holds the header's unit field, if any, and ``hints`` holds the
    heading followed by any remarks about the unit. All text is in lower case.
    """

    numbers: pd.DataFrame
    fields: list[str]
    hints: tuple[list[str], list[str]]


def spectrum_table(path: str | Path, column: str | int | None) -> SpectrumTable:
    """Read the table. ``column`` is the name of the reflectance column, or its number from one."""
    header, separator = list[str](), ""
    check_file(path, MOST_BINARY_MB)
    if signature(path) != "text" or astropy_format(lines := read_lines(path)):
        cells = read_table(path, lambda name: bool(WAVELENGTH.match(name)), "wavelength").cells
        names = list(cells.columns)
    else:
        cells, names, header, separator = _from_text(path, lines)
    x, y = _chosen(path, cells, names, column)
    cells = cells.iloc[:, [x, y]].set_axis(["wavelength", "reflectance"], axis=1)
    hints = [names[x].lower()], [names[y].lower()]
    if not any(names) and header and not re.search("[:=]", header[-1]):
        hints = [header[-1]], [header[-1]]  # a header that cannot be split into columns
    if cells.reflectance.dropna().astype(str).str.endswith("%").all():
        cells["reflectance"] = cells.reflectance.str.removesuffix("%")
        hints[1].append("percent")
    for own, phrase in zip(hints, PHRASES, strict=True):
        own += [line for line in header if re.match(r"(?:units?|columns?)\s*[:=]", line)]
        own += [found[0] for line in reversed(header) if (found := phrase.search(line))]
    fields = [next((m[1] for line in header if (m := field.match(line))), "") for field in FIELDS]
    numbers = to_numbers(path, cells, separator)
    for count in filter(None, (re.match(r"number +of +x +values\W+(\d+)", one) for one in header)):
        if int(count[1]) > len(numbers):  # only a warning, as some library files miscount
            log.warning(f"{path}: the header counts {count[1]} values, and there are {len(cells)}.")
    return SpectrumTable(numbers.mask(numbers < DELETED), fields, hints)


def _from_text(
    path: str | Path, lines: list[str]
) -> tuple[pd.DataFrame, list[str], list[str], str]:
    """Return the cells, their headings (which may be empty), the header and the separator."""
    if sum(bool(re.fullmatch(r"\s*[-+.\deE]+\s*", line)) for line in lines) > len(lines) / 2:
        raise InputError(
            f"{path}: has one column. USGS keeps the wavelengths in another file: put the two side "
            "by side, under the header 'wavelength (um) reflectance'."
        )
    text = Lines(path, lines)
    first = text.first_data()
    above = [number for number in text.filled if number < first]
    cells = _without_footer(text, text.rows_from(first), above)
    cells = cells.loc[:, (cells.fillna("") != "").any()]
    header = [re.sub(r"\s+", " ", text.filled[n].lstrip('#%/! \t"')).strip().lower() for n in above]
    names = [""] * cells.shape[1]
    for number in above[-2:]:  # the names, and perhaps their units below
        words = [word for word in text.names(number) if word]
        words = words if len(words) == len(names) else text.units(number)
        if len(words) == len(names) and not re.search("[:=]", text.filled[number]):
            is_units = any(names) and not any(map(WAVELENGTH.match, words))
            names = list(map("{} [{}]".format, names, words)) if is_units else words
        else:
            names = [""] * len(names)
    return cells, names, header, text.separator


def _without_footer(text: Lines, cells: pd.DataFrame, above: list[int]) -> pd.DataFrame:
    """Drop the footer of a RELAB library file, which gives its number of rows above them."""
    count = text.filled[above[-1]].strip() if above else ""
    rows = int(count) if count.isdigit() else 0
    has_footer = 0 < rows < len(cells) and not text.is_full_row(cells.index[rows])
    return cells.iloc[:rows] if has_footer else cells


def _chosen(
    path: str | Path, cells: pd.DataFrame, names: list[str], column: str | int | None
) -> tuple[int, int]:
    """Return the indices of the wavelength column and the reflectance column."""
    x = next((place for place, name in enumerate(names) if WAVELENGTH.match(name)), 0)
    others = [place for place in range(len(names)) if place != x]
    if isinstance(column, str):
        return x, names.index(named(path, names, column, "spectra_columns"))
    if column is not None and column - 1 in others:
        return x, column - 1
    called = [place for place in others if REFLECTANCE.match(names[place])]
    called = [n for n in called if not re.search("err|s(t?d|igma)|unc", names[n].lower())]
    same = all(cells.iloc[:, place].equals(cells.iloc[:, others[0]]) for place in others)
    if column is None and others and (same or len(called) == 1):
        return x, (called or others)[0]
    line = (cells.fillna("") != "").sum(axis=1).idxmax()
    raise InputError(
        f"{path}: {cells.index.name} {line} has {len(names)} column(s){f', {names}' * any(names)}. "
        "A spectrum has two, wavelength and reflectance; start comments with #. Or give the "
        "reflectance's name or number in the config, as in spectra_columns: {soil: 2}."
    )
