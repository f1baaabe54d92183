"""Convert the cells of a table to numbers, and point to the first cell that is wrong."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from exounmix.errors import InputError

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "—", "...", "?"}
FORTRAN_EXPONENT = r"(?<=[\d.])[dD](?=[-+]?\d)"


def place(column: pd.Series, wrong: ArrayLike) -> str:
    """Describe where the first wrong cell is and what it holds, for an error message."""
    first = int(np.argmax(np.asarray(wrong)))
    row, cell = column.index[first], column.iloc[first]
    return f"{column.index.name} {row}, column '{column.name}' ('{cell}')"


def check_cells(path: str | Path, column: pd.Series, wrong: ArrayLike, problem: str) -> None:
    """Raise an error if any cell is wrong. ``problem`` continues the sentence after its place."""
    if np.any(wrong):
        raise InputError(f"{path}: {place(column, wrong)} {problem}")


def to_numbers(path: str | Path, cells: pd.DataFrame, separator: str = "") -> pd.DataFrame:
    """Convert cells to floats, with NaN for a missing one. Decimal commas are understood."""
    words = [name for name, column in cells.items() if not pd.api.types.is_numeric_dtype(column)]
    texts = {name: cells[name].fillna("").astype(str).str.strip() for name in words}
    _check_decimal_mark(path, list(texts.values()), separator)
    numbers = cells.copy()
    for name, text in texts.items():
        missing = text.str.lower().isin(MISSING)
        plain = text.str.replace(",", ".").str.replace(FORTRAN_EXPONENT, "e", regex=True)
        problem = "is not a number. Correct it, leave it empty, or start a comment line with #."
        check_cells(path, text, pd.to_numeric(plain, errors="coerce").isna() & ~missing, problem)
        numbers[name] = plain.where(~missing, "nan").astype(float).to_numpy()
    numbers = numbers.astype(float)
    for name, column in numbers.items():
        check_cells(path, cells[name], np.isinf(column), "is infinite. Leave a missing cell empty.")
    return numbers


def names_in(cells: pd.DataFrame, label: str | None, otherwise: Iterable) -> pd.Series:
    """Return the rows' names as text. A catalogue's number loses any decimal point."""
    given = cells[label] if label else pd.Series("", cells.index)
    names = (given.convert_dtypes() if given.dtype.kind == "f" else given).astype("string")
    unnamed = pd.Series(map(str, otherwise), cells.index, name=label)
    return unnamed.mask(names.str.strip().fillna("") != "", names.str.strip())


def _check_decimal_mark(path: str | Path, texts: list[pd.Series], separator: str) -> None:
    """Refuse commas that could be either decimal marks or thousands separators."""
    commas = [(text, found) for text in texts if (found := text.str.contains(",")).any()]
    if not commas:
        return
    mixed = any(text.str.contains(r"\d\.\d").any() for text in texts)
    grouped = all(text[has].str.fullmatch(r"-?[1-9]\d{0,2},\d{3}").all() for text, has in commas)
    if mixed or (grouped and separator != ";"):
        raise InputError(
            f"{path}: {place(*commas[0])} has a comma that may mark decimals or thousands. "
            "Use one decimal mark throughout, and no thousands separators."
        )
