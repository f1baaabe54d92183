"""A column of cells to numbers, with an error that points at the first one that is not."""

from pathlib import Path

import numpy as np
import pandas as pd

from exounmix.errors import InputError

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "—", "...", "?"}


def place(column: pd.Series, wrong: np.ndarray | pd.Series) -> str:
    """Where the first wrong cell is, and what it holds."""
    first = int(np.argmax(np.asarray(wrong)))
    row, cell = column.index[first], column.iloc[first]
    return f"{column.index.name} {row}, column '{column.name}' ('{cell}')"


def to_numbers(path: str | Path, cells: pd.DataFrame, separator: str = "") -> pd.DataFrame:
    """The cells as floats, with NaN where one is missing. Decimal commas are understood."""
    texts = {
        name: column.fillna("").astype(str).str.strip()
        for name, column in cells.items()
        if not pd.api.types.is_numeric_dtype(column)
    }
    _check_decimal_mark(path, texts, separator)
    numbers = cells.copy()
    for name, text in texts.items():
        missing = text.str.lower().isin(MISSING)
        plain = text.str.replace(",", ".").str.replace(
            r"(?<=[\d.])[dD](?=[-+]?\d)", "e", regex=True
        )
        wrong = pd.to_numeric(plain, errors="coerce").isna() & ~missing
        if wrong.any():
            raise InputError(
                f"{path}: {place(text, wrong)} is not a number. Correct it, leave it empty if it "
                "is missing, or start the line with # if it is a remark."
            )
        numbers[name] = plain.where(~missing, "nan").astype(float).to_numpy()
    numbers = numbers.astype(float)
    for name, column in numbers.items():
        if np.isinf(column).any():
            raise InputError(
                f"{path}: {place(cells[name], np.isinf(column))} is infinite. "
                "Leave the cell empty if it is missing."
            )
    return numbers


def _check_decimal_mark(path: str | Path, texts: dict, separator: str) -> None:
    with_comma = [(text, text.str.contains(",")) for text in texts.values()]
    with_comma = [(text, found) for text, found in with_comma if found.any()]
    if not with_comma:
        return
    mixed = any(text.str.contains(r"\d\.\d").any() for text in texts.values())
    grouped = all(
        text[has].str.fullmatch(r"-?[1-9]\d{0,2},\d{3}").all() for text, has in with_comma
    )
    if mixed or (grouped and separator != ";"):
        raise InputError(
            f"{path}: {place(*with_comma[0])} has a comma that may mark decimals or thousands. "
            "Use one decimal mark throughout, and no thousands separators."
        )
