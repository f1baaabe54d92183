"""Handle the columns that are neither times nor fluxes.

Masks and quality flags are applied as the config says. Any other column that could change the
meaning of the fluxes or the times is refused, so that it is never ignored silently.
"""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.bands import band_names
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.columns import ERROR, Columns
from exounmix.ingest.light_curves.times import SAME_CLOCK, is_time, times_of
from exounmix.ingest.tables.cells import MISSING
from exounmix.ingest.tables.headings import plain_name, split
from exounmix.ingest.tables.reader import Table

WORDS = dict.fromkeys([*MISSING, "<na>", "false", "f", "no", "n"], "0")
WORDS |= dict.fromkeys(["true", "t", "yes", "y"], "1")
LIMIT = r"limit|lim\b|\b(?:is ?)?ul\b|censor|non ?det"
FLAG = rf"{LIMIT}|flag|qual|mask|\bdq|detect(?:ed|ion)|reject|outlier|bad|good|valid|status"
GOOD = r"(?<!non )(?<!not )\b(?:is ?)?(?:good|valid|detect\w*|used?|keep|ok)\b"
COUNTER = r"visit|night|epoch|season|sector|orbit|group|roll|camera|number|index|\bid\b"
ERRORS = rf"\b(?:{ERROR})\b|\w*err(?![aeiu])\w*|\w*(?:sigma|uncert)\w*"
# These names are suspect only if the table has no error columns.
SPREAD = r"\b(?:i?var\w*|weights?|wt|snr|s/n|noise|rms|d ?(?:flux|mag)|ci|lo|hi|(?:low|upp)er)\b"
SCALE = r"\bzpt?\b|zero ?p|\b(?:scale|norm)|(?:time|mag) ?sys"
SHIFT = r"(?:t|time|clock|[bh]?m?jd) (?:offset|shift|corr\w*|delay|lag|zero|units?)"
OF_DAY = r"ut|hours?|hr|hh|minutes?|seconds?|time of day"


def _normalised(values: pd.Series) -> pd.Series:
    """Spell each value in one way, however it was written. False and missing values become 0."""
    words = values.astype(str).fillna("").str.strip().str.lower().replace(WORDS)
    numbers = pd.to_numeric(words.str.replace(",", "."), errors="coerce")
    return words.where(numbers.isna(), numbers.map("{:.12g}".format))


def is_named(heading: str, patterns: Iterable[str]) -> bool:
    """Return whether a heading matches any of these patterns, in which * is a wildcard."""
    return any(fnmatchcase(plain_name(heading), plain_name(one)) for one in patterns)


def rejected_rows(
    table: Table, mask: str | None, config: ColumnConfig
) -> dict[float | None, np.ndarray]:
    """Mark the rows that flags reject, for each band by wavelength, or for all under None."""
    cells = table.cells
    found: dict[float | None, np.ndarray] = {None: np.zeros(len(cells), bool)}
    good = {n: kept for n in cells for key, kept in config.keep.items() if is_named(n, [key])}
    good = ({mask: [0]} if mask else {}) | good
    bands = band_names(f"{table.path}: header", list(good), config, lambda words: False)
    for name, values in good.items():
        allowed = _normalised(pd.Series(values, dtype=object))
        bad = ~_normalised(cells[name]).isin(allowed).to_numpy()
        if bad.mean() > 0.5 and name == mask and not config.mask:
            problem = f"column '{mask}' would leave out most rows. Set it to zero in good rows."
            raise ambiguity(table.path, problem, mask=mask)
        band = bands[name][0] if name in bands else None
        found[band] = found.get(band, False) | bad
    return found


def check_unused(table: Table, columns: Columns, days: np.ndarray, config: ColumnConfig) -> None:
    """Refuse unused columns that look like flags, errors, scale factors or other times.

    If the config names the errors or the times, further columns of that kind are allowed.
    """
    suspects, keep = {}, {}
    others = {plain_name(name) for name in table.cells if name not in columns.bands}
    for name in columns.unused:
        words = plain_name(name)
        # An array of another shape is judged by its name alone.
        values = _normalised(table.cells.get(name, pd.Series([1, 2])))
        kinds, subject = set(values), " ".join(re.sub(f"{ERRORS}|{SPREAD}", "", words).split())
        is_error = re.search(ERRORS + f"|{SPREAD}" * (not columns.errors), words)
        marks = kinds == {"0", "1"} and not re.search(COUNTER, words)
        if kinds <= {"0"}:
            continue
        if re.search(FLAG if len(kinds) > 1 else LIMIT, words) or marks or kinds & {"<", ">"}:
            suspects[name] = "a flag or a limit"
            if name in table.cells and (good := _good_value(values, words)) is not None:
                keep[_pattern(name)] = [good]
        elif is_error and subject not in others and not config.error:
            suspects[name] = "an uncertainty"
        elif len(kinds) > 1 and re.search(SCALE, words):
            suspects[name] = "a scale"
        elif not config.time and name in table.cells and _is_other_time(table, name, days):
            suspects[name] = "a second time"
    if suspects:
        listed = ", ".join(f"'{name}' ({kind})" for name, kind in list(suspects.items())[:6])
        problem = (
            f"these columns could change what the fluxes or the times mean: {listed}. Apply them "
            "to the data and remove them. In the config, 'keep' lists a flag's values in the good "
            "rows, 'error' and 'time' name the columns to use, and 'ignore' skips a column."
        )
        ignore = [one for one in dict.fromkeys(map(_pattern, suspects)) if one not in keep]
        block = {"keep": keep, "ignore": ignore}
        raise ambiguity(table.path, problem, **{key: one for key, one in block.items() if one})


def _good_value(values: pd.Series, words: str) -> int | str | None:
    """Guess a flag's value in the good rows, for the user to confirm."""
    counts = values.value_counts()
    likely = ["1"] * bool(re.search(GOOD, words)) + ["0", *counts.index[counts > len(values) / 2]]
    good = next((value for value in likely if value in counts), None)
    if good is None or (len(counts) == 1 and good != "0"):
        return None
    return int(good) if good.isdigit() else good


def _is_other_time(table: Table, name: str, days: np.ndarray) -> bool:
    """Return whether a column holds a time offset, or times that disagree with ``days``."""
    if re.fullmatch(SHIFT, plain_name(name)):
        return True
    if re.fullmatch(OF_DAY, plain_name(name)):
        return not np.ptp(days % 1) and table.cells[name].nunique() > 1
    try:
        other = times_of(table, table.cells[name], ColumnConfig()).days if is_time(name) else days
    except InputError:
        return False  # a column such as T_surf only looks like a time
    return bool(np.ptp(other) and np.ptp(other - days) >= SAME_CLOCK)


def _pattern(name: str) -> str:
    """Replace the wavelength in a name with *, so that one pattern matches all the bands."""
    return re.sub(r"\d*[.,]\d+|\d{3,}", "*", split(name)[0])
