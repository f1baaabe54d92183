"""How long a table's exposures are, by a column of durations or by a keyword."""

import re

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.time_keywords import UNIT_OF
from exounmix.ingest.tables.cells import place, to_numbers
from exounmix.ingest.tables.headings import days_in, named, plain_name, split
from exounmix.ingest.tables.reader import Table
from exounmix.ingest.wavelengths import band_names

DURATION = re.compile(
    r"(?:(?:exp|exposure|int|integration|i|bin|time bin) ?(?:time|length|len|duration|size|width)"
    r"|t ?(?:exp|int)|e?xposure|exp|duration|dur|timedel|effinttm)(?: (?:in )?(?P<unit>[a-z]+))?"
)
# In this order. The last two may also be the sum of all the exposures.
KEYWORDS = (
    "EXPOSURE_HOURS",
    "TIMEDEL",
    "EFFINTTM",
    "EXPTIME",
    "EXPOSURE_TIME",
    "XPOSURE",
    "EXPOSURE",
)
SECOND = 1 / 86400
# Over the time from one exposure to the next: what could be meant, and what cannot.
ABUTTING, ABSURD = 1.05, 8


def duration_columns(path: str, names: list[str], stated: Stated) -> dict[float | None, str]:
    """The heading for each wavelength that has its own, and under None that for the others."""
    wanted = plain_name(stated.exposure or "")
    taken = {plain_name(name) for name in [*stated.time_names, stated.band or ""]}
    names = [name for name in names if plain_name(name) not in taken]

    def is_duration(words: str) -> bool:
        found = DURATION.fullmatch(words)
        usual = found is not None and (not found["unit"] or days_in(found["unit"]) is not None)
        return words == wanted if wanted else usual

    likely = [
        n
        for n in names
        if re.search(r"\d", n) and re.search(wanted or "exp|int|dur|time", plain_name(n))
    ]
    bands = band_names(f"{path}: header", likely, stated, is_duration)
    found: dict[float | None, str] = {um: n for n, (um, stem) in bands.items() if is_duration(stem)}
    shared = [name for name in names if is_duration(plain_name(name))]
    if stated.exposure and not found:
        shared = [named(path, names, stated.exposure, "columns.exposure")]
    if len(shared) > 1:
        problem = f"has the columns of durations {shared}. Keep one."
        raise refusal(path, problem, exposure=split(shared[0])[0])
    return found | ({None: shared[0]} if shared else {})


def from_column(
    table: Table, column: pd.Series, needed: np.ndarray, gap: float, stated: Stated
) -> np.ndarray | None:
    """In days, or None if it labels the exposures. ``gap`` is the usual one between them."""
    path, name = table.path, str(column.name)
    words = [word for word in plain_name(name).split()[1:] if word != "t" and days_in(word)]
    unit = stated.exposure_unit or split(name)[1] or "".join(words[-1:])
    if not unit and plain_name(name) in ("exp", "exposure") and _are_labels(column):
        return None
    values = to_numbers(path, column.to_frame(), table.separator).iloc[:, 0].to_numpy()
    if (wrong := needed & ~(values >= 0)).any():
        raise InputError(f"{path}: {place(column, wrong)} is not an exposure's length. Give one.")
    if (days := _days_in(unit, np.median(values[needed]) if needed.any() else 0, gap)) is None:
        problem = f"the unit of column '{name}' is not clear. Write it as in exptime [s]."
        raise refusal(path, problem, exposure_unit="s")
    return np.nan_to_num(values) * days


def from_keywords(table: Table, time_unit: float, gap: float) -> float | None:
    """In days, from the first that could be one exposure's. ``time_unit`` is in days too."""
    for key in (key for key in KEYWORDS if key in table.meta):
        number, _, unit = str(table.meta[key]).strip().partition(" ")
        value = float(pd.to_numeric(number, errors="coerce"))
        unit = unit or table.meta.get(UNIT_OF + key, "h" * key.endswith("HOURS"))
        if key in ("TIMEDEL", "XPOSURE"):  # the FITS standard's own
            unit = unit or table.meta.get("TIMEUNIT", "")
        as_times = key == "TIMEDEL" and not unit and value * time_unit <= ABUTTING * gap
        days = time_unit if as_times else _days_in(unit, value, gap)
        if days and 0 <= value * days <= ABSURD * gap:
            return value * days
    return None


def check_overlap(path: str, lengths: np.ndarray, gap: float) -> None:
    """Refuse lengths that can only be in the wrong unit."""
    if (usual := np.median(lengths)) > ABSURD * gap:
        raise InputError(
            f"{path}: exposures of {24 * usual:g} h cannot come every {24 * gap:.3g} h. Correct "
            "their unit, or exposure_hours."
        )


def _days_in(unit: str, usual: float, gap: float) -> float | None:
    """A length with no unit is in seconds, unless hours would fit between the rows as well."""
    if unit:
        return days_in(unit.lower())
    return None if 0 < usual / 24 <= ABUTTING * gap else SECOND


def _are_labels(column: pd.Series) -> bool:
    """Names, or whole numbers that never repeat."""
    numbers = pd.to_numeric(column.astype(str).str.replace(",", "."), errors="coerce")
    return bool(numbers.isna().all() or (numbers.is_unique and (numbers % 1 == 0).all()))
