"""A study's summary page: the cheapest design that reaches each goal, and then every design."""

import json
from collections import Counter

import pandas as pd
import xarray as xr

from exounmix.evaluate.choice import FAULTS
from exounmix.evaluate.study import COSTS, in_words, reached, value_text, varied
from exounmix.report.entry_summary import Page, Section
from exounmix.report.tables import pooled, settings_columns, shortened, texts
from exounmix.report.yield_summary import yield_page

MEDIANS = {
    "signal_to_noise": ("S/N", "{:.1f}"),
    "skill": ("Skill", "{:.2f}"),
    "land_correlation": ("Land correlation", "{:.2f}"),
    "glint_significance": ("Glint", "{:.1f}σ"),
    "axis_radius_deg": ("Spin axis uncertainty", "{:.0f}°"),
    "land_skill": ("Land skill", "{:.2f}"),
    "cpr": ("CPR", "{:.3f}"),
    "spectrum_error": ("Spectrum error", "{:.0%}"),
    "axis_error_deg": ("Spin axis error", "{:.1f}°"),
}
UNMAPPED = {
    "unobservable": "The planet cannot be observed.",
    "no_spin": "The spin was not found, so there is no map.",
    "featureless": "The data constrain almost none of the map, so it counts as no map.",
}
COVERAGES = {"spectrum_held": "albedos", "share_held": "areas", "abundance_held": "pixels"}
COVERAGES |= {"difference_held": "difference spectra", "rotation_held": "periods"}
MEDIANS_NOTE = "Scores are medians of the planets with a result. A goal counts all the planets."


def study_table(study: xr.Dataset) -> pd.DataFrame:
    """Return the scores with a row for each planet in each design.

    Text that a spreadsheet would run as a formula is given a leading apostrophe.
    """
    scores = [name for name, values in study.items() if "planet" in values.dims]
    table = study[scores].to_dataframe(study.skill.dims).reset_index()
    return table.replace(r"^(?=\s*[-=+@])", "'", regex=True)


def study_page(study: xr.Dataset) -> Page:
    """Build a study's summary, with the cheapest sufficient designs first."""
    keys, goals, needed = varied(study), reached(study), json.loads(study.goal)["share"]
    rule = [
        f"A design reaches a goal if at least {needed:.0%} of its planets do. With few planets, "
        "the answer is rough. The skill score is 1 for a perfect map and 0 for a blank one.",
        "A dash means that no value tried was enough, and '?' that a larger value was not.",
    ]
    page = yield_page(study) if "expected_yield" in study else {}
    if "notes" in study.attrs:  # The yield stands for the tables of every star.
        return page | {"Outcomes of the runs": (_outcomes(study), {})}
    for cost in (key for key in COSTS if key in keys):
        others = [key for key in keys if key != cost]
        least = {goal: _least(done >= needed, cost, others) for goal, done in goals.items()}
        heading = f"Smallest {in_words(cost)[0].lower()} that reaches each goal"
        page[heading] = shortened(rule, settings_columns(study, others) | least)
    if "case" in keys:
        page["All the cases together"] = _together(study, [key for key in keys if key != "case"])
    designs = shortened([MEDIANS_NOTE], _designs(study, keys))
    return page | {"Every design": designs, "Outcomes of the runs": (_outcomes(study), {})}


def _least(enough: xr.DataArray, cost: str, others: list[str]) -> list[str]:
    """Find the smallest value of the key ``cost`` that reaches a goal, for each other setting."""
    least = enough[cost].where(enough).min(cost)
    unsure = (~enough & (enough[cost] > least)).any(cost)
    columns = (pooled(one, others)[0] for one in (least, unsure))
    return [
        value_text(cost, value) + "?" * doubt if value == value else "–"
        for value, doubt in zip(*columns, strict=True)
    ]


def _designs(study: xr.Dataset, keys: list[str]) -> dict[str, list]:
    """Tabulate the median scores, and the fraction of planets that reach each goal."""
    table = settings_columns(study, keys)
    for name, (title, form) in MEDIANS.items():
        if name in study and (name != "skill" or study.attrs.get("engine") != "analytic"):
            table[title] = texts(form, pooled(study[name], keys).median(axis=1))
    for goal, done in reached(study).items():
        table[goal] = texts("{:.0%}", pooled(done, keys).mean(axis=1))
    return table


def _together(study: xr.Dataset, keys: list[str]) -> Section:
    """Tabulate the scores with all the rows of the table of cases pooled."""
    table, skills = _designs(study, keys), pooled(study.skill, keys)
    table["Mean skill"] = texts("{:.2f}", skills.mean(axis=1))
    table["Lowest skill"] = texts("{:.2f}", skills.min(axis=1))
    for name, words in COVERAGES.items():
        if name in study:
            table[f"Coverage: {words}"] = texts("{:.0%}", pooled(study[name], keys).mean(axis=1))
    return shortened([MEDIANS_NOTE, "Coverage is how often a 90% interval has the truth."], table)


def _outcomes(study: xr.Dataset) -> list[str]:
    """Count the runs that failed, or whose result is doubtful."""
    statuses = Counter(study.status.values.ravel().tolist())
    meanings = FAULTS | UNMAPPED
    lines = [f"There are {study.status.size} runs. Every design observes the same planets."]
    lines += [f"{statuses[s]} of them: {text}" for s, text in meanings.items() if s in statuses]
    if unscored := int((study.skill.isnull() & ~study.status.isin([*UNMAPPED, "forecast"])).sum()):
        why = "the fit has the wrong number of surfaces, or the planet has no features"
        lines.append(f"{unscored} of them: The map has no skill score, because {why}.")
    if "spin" in study and (unsure := (study.spin == "ambiguous").sum().item()):
        lines.append(f"{unsure} of them: The spin is ambiguous, so the map is less certain.")
    return lines + _against_truth(study)


def _against_truth(study: xr.Dataset) -> list[str]:
    """Say how far the fits' claims, which are what the goals count, agree with the truth."""
    lines = []
    if "rotation_error" in study and (found := study.rotation == "found").any():
        worst = abs(study.rotation_error).where(found).max().item()
        lines.append(f"The largest error of a period reported as found is {worst:.2%}.")
    if "axis_error_deg" in study and (found := study.spin == "found").any():
        worst = study.axis_error_deg.where(found).max().item()
        lines.append(f"The largest error of a spin axis reported as found is {worst:.1f}°.")
    if "axis_in_region" in study:
        inside, runs = study.axis_in_region.sum().item(), study.axis_in_region.count().item()
        lines.append(f"The 90% credible region contains the true axis in {inside:.0f} of {runs}.")
    if "ocean" in study and (detected := study.ocean.values == "detected").any():
        surfaces = Counter(study.ocean_surface.values[detected].tolist()).most_common()
        counts = ", and ".join(f"on {name} in {count}" for name, count in surfaces)
        lines.append(f"Glint is detected {counts} of the runs.")
    if inside := [f"{study[k].mean():.0%} of the {v}" for k, v in COVERAGES.items() if k in study]:
        lines.append(f"The 90% intervals contain the truth for {', '.join(inside)}.")
    return lines
