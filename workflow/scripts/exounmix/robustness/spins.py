"""Lay out the results of the spin search on the simulated cases as Markdown tables."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.claims.table import TERMS, page

FORMATS = {
    "Noise": "{:.1%}",
    "Rotation period, days": "{:.3g}",
    "Obliquity": "{:.0f}°",
    "Axis error": "{:.2f}°",
    "90% radius": "{:.2f}°",
    "Drift in an orbit": "{:.2f}°",
    "CPR": "{:.3f}",
    "CPR, spin known": "{:.3f}",
}


def spin_table(
    titles: list[str],
    truths: list[xr.Dataset],
    spins: list[xr.Dataset],
    fits: list[xr.Dataset],
    known: list[xr.Dataset],
) -> str:
    """Tabulate the cases, grouped by ``titles``. ``known`` repeats ``fits`` with the spin given."""
    cpr = {a.dataset: (float(a.cpr), float(b.cpr)) for a, b in zip(fits, known, strict=True)}
    cases = pd.DataFrame([_row(*pair, cpr) for pair in zip(truths, spins, strict=True)])
    sections = []
    for name, group in cases.groupby(np.array(titles)):
        shown = group.dropna(axis="columns", how="all")
        texts = {key: shown[key].map(form.format) for key, form in FORMATS.items() if key in shown}
        rows = shown.assign(**texts).to_dict("records")
        sections.append((f"{name} planets", _summary(group), rows))
    text = "The light curves are simulated, and the search has no starting guess."
    return page("Recovery of the rotation period and the spin axis", [text, TERMS], sections)


def _row(truth: xr.Dataset, found: xr.Dataset, cpr: dict[str, tuple]) -> dict[str, object]:
    """Compare the spin that was found for one case with the true one."""
    row = {
        "Case": found.dataset,
        "Noise": np.mean(json.loads(truth.parameters)["noise"]),
        "Rotation period, days": float(truth.spin_period_days),
        "Obliquity": float(truth.obliquity_deg),
        "Status": found.status,
    }
    if found.status == "not_found":
        return row
    return row | {
        "Axis error": float(truth.axis_error_deg),
        "90% radius": float(found.peak_radius_deg[0]),
        "In the region": bool(truth.axis_in_region),
        "Drift in an orbit": float(truth.drift_deg),
        **dict(zip(("CPR", "CPR, spin known"), cpr.get(found.dataset, ()), strict=False)),
    }


def _summary(group: pd.DataFrame) -> str:
    """Summarise a group of cases in a few bullet points."""
    counts = ", ".join(f"{count} {word}" for word, count in group["Status"].value_counts().items())
    lines = [f"- Status: {counts}."]
    if "Axis error" in group and (errors := group["Axis error"]).notna().any():
        lines += [
            f"- Axis error: median {errors.fillna(180).median():.2f}°, worst {errors.max():.2f}°. "
            f"The 90% region covers the axis in {group['In the region'].sum()} of {len(group)}.",
            f"- Longitude drifts by at most {group['Drift in an orbit'].max():.2f}° in an orbit.",
        ]
    if "CPR" in group and (lost := group["CPR, spin known"] - group["CPR"]).notna().any():
        middle, worst = lost.median(), lost.max()
        lines.append(f"- CPR lost against a known spin: median {middle:.3f}, worst {worst:.3f}.")
    return "\n".join(lines)
