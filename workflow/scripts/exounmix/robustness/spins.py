"""The cases with a hidden spin as a Markdown table."""

import json

import numpy as np
import pandas as pd
import xarray as xr
from tabulate import tabulate

FORMATS = {
    "Noise": "{:.1%}",
    "Day": "{:.3g}",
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
    """``titles`` group the cases. ``known`` are the ``fits`` again, with their spins given."""
    cpr = {a.dataset: (float(a.cpr), float(b.cpr)) for a, b in zip(fits, known, strict=True)}
    cases = pd.DataFrame([_row(*pair, cpr) for pair in zip(truths, spins, strict=True)])
    parts = [
        "# The spin, from no starting guess",
        "Simulated light curves. Days are in Earth days.",
    ]
    for name, group in cases.groupby(np.array(titles)):
        shown = group.dropna(axis="columns", how="all")
        shown = shown.assign(
            **{k: shown[k].map(f.format) for k, f in FORMATS.items() if k in shown}
        )
        table = tabulate(shown.to_dict("list"), "keys", "github", disable_numparse=True)
        parts += [f"## {name} planets", table, _summary(group)]
    return "\n\n".join(parts) + "\n"


def _row(truth: xr.Dataset, found: xr.Dataset, cpr: dict[str, tuple]) -> dict[str, object]:
    name = found.dataset
    row = {
        "Case": name,
        "Noise": np.mean(json.loads(truth.parameters)["noise"]),
        "Day": float(truth.spin_period_days),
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
        **dict(zip(("CPR", "CPR, spin known"), cpr.get(name, ()), strict=False)),
    }


def _summary(group: pd.DataFrame) -> str:
    counts = ", ".join(f"{count} {word}" for word, count in group["Status"].value_counts().items())
    lines = [f"- Status: {counts}."]
    if "Axis error" in group and (errors := group["Axis error"]).notna().any():
        lines += [
            f"- Axis error: median {errors.fillna(180).median():.2f}°, worst {errors.max():.2f}°. "
            f"The 90% region holds the truth in {group['In the region'].sum()} of {len(group)}.",
            f"- Longitude drifts by at most {group['Drift in an orbit'].max():.2f}° in an orbit.",
        ]
    if "CPR" in group and (lost := group["CPR, spin known"] - group["CPR"]).notna().any():
        lines.append(f"- CPR lost: median {lost.median():.3f}, worst {lost.max():.3f}.")
    return "\n".join(lines)
