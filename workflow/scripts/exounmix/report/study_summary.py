"""The page about a study: the least that reaches each aim, and then every cell."""

import json
import math
from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.evaluate.choice import FAULTS
from exounmix.evaluate.study import COSTS, in_words, reached, value_text, varied
from exounmix.report.entry_summary import Page

MOST_ROWS = 200
MEDIANS = {
    "signal_to_noise": ("S/N of a flux", "{:.1f}"),
    "skill": ("Skill", "{:.2f}"),
    "land_correlation": ("Land's r", "{:.2f}"),
    "land_skill": ("Land's skill", "{:.2f}"),
    "cpr": ("CPR", "{:.3f}"),
    "spectrum_error": ("Spectra's error", "{:.0%}"),
    "axis_error_deg": ("Axis's error", "{:.1f}°"),
}
UNMAPPED = {
    "unobservable": "The planet cannot be observed.",
    "no_spin": "The spin was not found, so there is no map.",
}
HELD = {"spectrum_held": "albedos", "share_held": "shares", "abundance_held": "seen pixels"}


def study_table(study: xr.Dataset) -> pd.DataFrame:
    """A row for each planet in each cell."""
    scores = [name for name, values in study.items() if "planet" in values.dims]
    return study[scores].to_dataframe(study.skill.dims).reset_index()


def study_page(study: xr.Dataset) -> Page:
    """The answers come first."""
    keys, aims, share = varied(study), reached(study), json.loads(study.goal)["share"]
    rule = (
        f"An aim is reached where at least {share:.0%} of a cell's planets "
        "reach it. A dash means that no value tried did, and a question mark that a greater one "
        "did not. With few planets, the answer is rough."
    )
    page: Page = {}
    for cost in (key for key in COSTS if key in keys):
        others = [key for key in keys if key != cost]
        least = {aim: _least(shares >= share, cost, others) for aim, shares in aims.items()}
        heading = f"The least that was enough: {in_words(cost)[0].lower()}"
        page[heading] = _shortened([rule], _settings(study, others) | least)
    if "case" in keys:
        page["All the cases together"] = _together(study, [key for key in keys if key != "case"])
    medians = "Medians of the planets that have a result, and the share of all that reach each aim."
    cells = _shortened([medians], _cells(study, keys))
    return page | {"Every cell": cells, "How it went": (_course(study), {})}


def _least(enough: xr.DataArray, cost: str, others: list[str]) -> list[str]:
    least = enough[cost].where(enough).min(cost)
    doubts = (~enough & (enough[cost] > least)).any(cost)
    columns = (_pooled(one, others)[0] for one in (least, doubts))
    return [
        value_text(cost, value) + "?" * doubt if value == value else "–"
        for value, doubt in zip(*columns, strict=True)
    ]


def _pooled(values: xr.DataArray, keys: list[str]) -> pd.DataFrame:
    """A row for each combination of the keys, with all its runs."""
    rows = math.prod(values.sizes[key] for key in keys)
    return pd.DataFrame(values.transpose(*keys, ...).values.reshape(rows, -1))


def _texts(form: str, values: pd.Series) -> list[str]:
    return [form.format(value) if value == value else "–" for value in values]


def _cells(study: xr.Dataset, keys: list[str]) -> dict[str, list]:
    table = _settings(study, keys)
    for name, (title, form) in MEDIANS.items():
        if name in study:
            table[title] = _texts(form, _pooled(study[name], keys).median(axis=1))
    for aim, shares in reached(study).items():
        table[aim] = _texts("{:.0%}", _pooled(shares, keys).mean(axis=1))
    return table


def _together(study: xr.Dataset, keys: list[str]) -> tuple[list[str], dict[str, list]]:
    table, skills = _cells(study, keys), _pooled(study.skill, keys)
    table["Mean skill"] = _texts("{:.2f}", skills.mean(axis=1))
    table["Least skill"] = _texts("{:.2f}", skills.min(axis=1))
    for name, words in HELD.items():
        if name in study:
            held = _pooled(study[name], keys).mean(axis=1)
            table[f"{words.capitalize()} held"] = _texts("{:.0%}", held)
    return _shortened(["Scores are medians, unless they say otherwise."], table)


def _settings(study: xr.Dataset, keys: list[str]) -> dict[str, list]:
    """A column for each key, with a row for each combination."""
    grids = np.meshgrid(*(study[key].values for key in keys), indexing="ij")
    return {
        in_words(key)[0]: [value_text(key, value) for value in grid.ravel().tolist()]
        for key, grid in zip(keys, grids, strict=True)
    }


def _shortened(remarks: list[str], table: dict[str, list]) -> tuple[list[str], dict[str, list]]:
    if (rows := len(next(iter(table.values())))) > MOST_ROWS:
        remarks = [*remarks, f"These are the first {MOST_ROWS} of {rows} rows. See study.csv."]
    return remarks, {title: column[:MOST_ROWS] for title, column in table.items()}


def _course(study: xr.Dataset) -> list[str]:
    statuses = Counter(study.status.values.ravel().tolist())
    meanings = FAULTS | UNMAPPED
    lines = [f"{study.status.size} runs. The same planets are in every cell."]
    lines += [f"{statuses[s]} of them: {text}" for s, text in meanings.items() if s in statuses]
    if unscored := (study.skill.isnull() & ~study.status.isin(list(UNMAPPED))).sum().item():
        lines.append(
            f"{unscored} of them: The map has no skill, as it has another number of surfaces than "
            "the planet, or the planet has no features."
        )
    if "spin" in study and (unsure := (study.spin == "ambiguous").sum().item()):
        lines.append(f"{unsure} of them: The spin is ambiguous, so the map may be quite wrong.")
    return lines + _against_truth(study)


def _against_truth(study: xr.Dataset) -> list[str]:
    """An aim counts what a fit claims. These say how far the claims were right."""
    lines = []
    if "axis_error_deg" in study and (found := study.spin == "found").any():
        worst = study.axis_error_deg.where(found).max().item()
        lines.append(f"The worst spin that is found is {worst:.1f}° off.")
    if "axis_in_region" in study:
        lines.append(
            f"The spin's 90% region holds the true axis in {study.axis_in_region.sum().item():.0f} "
            f"of {study.axis_in_region.count().item()}."
        )
    if "ocean" in study and (detected := study.ocean.values == "detected").any():
        surfaces = Counter(study.ocean_surface.values[detected].tolist()).most_common()
        lines.append(f"Glint is detected {', and '.join(f'on {s} in {n}' for s, n in surfaces)}.")
    if held := [f"{study[k].mean().item():.0%} of the {v}" for k, v in HELD.items() if k in study]:
        lines.append(f"The 90% intervals hold {', '.join(held)}.")
    return lines
