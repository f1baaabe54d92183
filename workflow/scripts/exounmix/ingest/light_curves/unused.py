"""Refusing a table whose unused columns could change what its fluxes or its times mean."""

import re

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.columns import ERROR, Columns
from exounmix.ingest.light_curves.flags import spelt
from exounmix.ingest.light_curves.times import SAME_CLOCK, is_time, times_of
from exounmix.ingest.tables.headings import plain_name, split
from exounmix.ingest.tables.reader import Table

LIMIT = r"limit|lim\b|\b(?:is ?)?ul\b|censor|non ?det"
FLAG = rf"{LIMIT}|flag|qual|mask|\bdq|detect(?:ed|ion)|reject|outlier|bad|good|valid|status"
GOOD = r"(?<!non )(?<!not )\b(?:is ?)?(?:good|valid|detect\w*|used?|keep|ok)\b"
COUNTER = r"visit|night|epoch|season|sector|orbit|group|roll|camera|number|index|\bid\b"
ERRORS = rf"\b(?:{ERROR})\b|\w*err(?![aeiu])\w*|\w*(?:sigma|uncert)\w*"
# These matter where no errors are in use.
SPREAD = r"\b(?:i?var\w*|weights?|wt|snr|s/n|noise|rms|d ?(?:flux|mag)|ci|lo|hi|(?:low|upp)er)\b"
SCALE = r"\bzpt?\b|zero ?p|\b(?:scale|norm)|(?:time|mag) ?sys"
SHIFT = r"(?:t|time|clock|[bh]?m?jd) (?:offset|shift|corr\w*|delay|lag|zero|units?)"
OF_DAY = r"ut|hours?|hr|hh|minutes?|seconds?|time of day"


def check_unused(table: Table, columns: Columns, days: np.ndarray, stated: Stated) -> None:
    """Once the entry names the errors or the times, it is taken to want no others."""
    doubts, keep = {}, {}
    others = {plain_name(name) for name in table.cells if name not in columns.bands}
    for name in columns.unused:
        words = plain_name(name)
        # An array of another shape is judged by its name alone.
        values = spelt(table.cells.get(name, pd.Series([1, 2])))
        kinds, subject = set(values), " ".join(re.sub(f"{ERRORS}|{SPREAD}", "", words).split())
        is_error = re.search(ERRORS + f"|{SPREAD}" * (not columns.errors), words)
        marks = kinds == {"0", "1"} and not re.search(COUNTER, words)
        if kinds <= {"0"}:
            continue
        if re.search(FLAG if len(kinds) > 1 else LIMIT, words) or marks or kinds & {"<", ">"}:
            doubts[name] = "a flag or a limit"
            if name in table.cells and (good := _good_value(values, words)) is not None:
                keep[_pattern(name)] = [good]
        elif is_error and subject not in others and not stated.error:
            doubts[name] = "an uncertainty"
        elif len(kinds) > 1 and re.search(SCALE, words):
            doubts[name] = "a scale"
        elif not stated.time and name in table.cells and _is_another_clock(table, name, days):
            doubts[name] = "a second clock"
    if doubts:
        listed = ", ".join(f"'{name}' ({kind})" for name, kind in list(doubts.items())[:6])
        problem = (
            f"these columns are not understood, and could change what the fluxes or the times "
            f"mean: {listed}. Apply them, and remove them. In the entry, keep gives a flag's "
            "values in the good rows, error names 1σ errors, time names the clock, and ignore "
            "passes a column over."
        )
        ignore = [one for one in dict.fromkeys(map(_pattern, doubts)) if one not in keep]
        block = {"keep": keep, "ignore": ignore}
        raise refusal(table.path, problem, **{key: one for key, one in block.items() if one})


def _good_value(values: pd.Series, words: str) -> int | str | None:
    """A guess, for the user to confirm."""
    counts = values.value_counts()
    likely = ["1"] * bool(re.search(GOOD, words)) + ["0", *counts.index[counts > len(values) / 2]]
    good = next((value for value in likely if value in counts), None)
    if good is None or (len(counts) == 1 and good != "0"):
        return None
    return int(good) if good.isdigit() else good


def _is_another_clock(table: Table, name: str, days: np.ndarray) -> bool:
    if re.fullmatch(SHIFT, plain_name(name)):
        return True
    if re.fullmatch(OF_DAY, plain_name(name)):
        return not np.ptp(days % 1) and table.cells[name].nunique() > 1
    try:
        other = times_of(table, table.cells[name], Stated()).days if is_time(name) else days
    except InputError:
        return False  # as T_surf is no time
    return bool(np.ptp(other) and np.ptp(other - days) >= SAME_CLOCK)


def _pattern(name: str) -> str:
    """One for all the bands."""
    return re.sub(r"\d*[.,]\d+|\d{3,}", "*", split(name)[0])
