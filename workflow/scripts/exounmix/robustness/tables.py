"""Lay out the scores of the robustness cases as Markdown tables."""

import numpy as np
import xarray as xr

from exounmix.claims.table import TERMS, page, score_cells
from exounmix.evaluate.choice import FAULTS, LEAST_AREA

SCORES = "{0.mrsa:.3f} / {0.cpr:.3f}"


def robustness_table(data: xr.Dataset, epic: list[xr.Dataset]) -> str:
    """Tabulate the data of ``robustness.collect``, with each method's fit to DSCOVR (``epic``)."""
    rows = [
        {"Case": case.case.item(), "Geography": case.geography.item(), "Noise": f"{case.noise:.1%}"}
        | {"Inclination, obliquity": f"{case.inclination_deg:.0f}°, {case.obliquity_deg:.0f}°"}
        | _scores(case, SCORES)
        for case in (data.sel(case=name) for name in data.case.values)
    ]
    numbers = data[["mrsa", "cpr", "albedo_error"]]
    worst = numbers.max("case").assign(cpr=numbers.cpr.min("case"))
    for label, row in (("**median**", numbers.median("case")), ("**worst**", worst)):
        rows.append({"Case": label} | _scores(row, SCORES))
    by_surface = data.spectrum_coverage.mean("case")
    surfaces = ", ".join(f"{value.component.item()} {value:.0%}" for value in by_surface)
    best = data.l1tsv_mrsa.idxmin("iteration")
    lands = ", ".join(f"`{fit.method}` {fit.land_correlation:.2f}" for fit in epic)
    cloudy = int(data.weather_found.sum()) if "weather_found" in data else 0
    note = (
        f"{data.origin}. Each method's column gives MRSA / CPR. The albedo error is that of the "
        "worst component of `fractional`.\n\n"
        f"- The MRSA of `l1tsv` is lowest at iterations from {best.min():.0f} to {best.max():.0f}."
        f"\n- The {data.level:.0%} intervals of `fractional` hold {by_surface.mean():.0%} of the "
        f"true albedos ({surfaces}).\n"
        f"- Clouds are falsely detected in {cloudy} of these cases.\n"
        f"- {epic[0].origin}. Correlation of the land map with MODIS: {lands}."
    )
    return page("Robustness", [TERMS], [("Clear planets", note, rows)])


def cloudy_table(data: xr.Dataset) -> str:
    """Tabulate the data of ``robustness.cloudy``."""
    layout = SCORES + " / {0.land:.2f}"
    rows = [
        {
            "Case": case.case.item(),
            "Cloud cover": f"{case.cover:.0%}",
            "Correlation time, days (fitted)": f"{case.memory_days:.1f} ({case.memory_found:.1f})",
            "Brightening": f"{case.brightening:g}",
            "Visits": case.visits.item(),
            "Never seen": f"{case.never_seen:.0%}",
        }
        | _scores(case, layout)
        for case in (data.sel(case=name) for name in data.case.values)
    ]
    numbers = data[["mrsa", "cpr", "land", "albedo_error"]]
    for factor, alike in [("all", numbers), *numbers.groupby(data.brightening)]:
        medians = _scores(alike.median("case"), layout)
        rows.append({"Case": "**median**", "Brightening": str(factor)} | medians)
    note = (
        f"{data.origin}. Each fit's column gives MRSA / CPR / the correlation with the true land "
        "map. The true spectra are those of each surface under its average cloud cover."
    )
    return page("Cloudy planets", [], [("Scores", note, rows)])


def _scores(case: xr.Dataset, layout: str) -> dict[str, str]:
    """Format one case's scores by method, and the albedo error of ``fractional``."""
    return score_cells(case, layout) | {"Albedo error": f"{case.albedo_error:.0%}"}


def kinds_table(data: xr.Dataset) -> str:
    """Tabulate the data of ``robustness.kinds``."""
    scores, intervals = [], []
    for kind in dict.fromkeys(data.kind.values):
        own = data.isel(case=data.kind.values == kind).drop_vars(["kind", "status"])
        count, middle, mean = own.sizes["case"], own.median("case"), own.mean("case")
        right, clear = own.surfaces_found == own.surfaces, own.countable == 1
        scores.append(
            {
                "Kind": kind,
                "Cases": count,
                "MRSA": f"{middle.mrsa:.3f}",
                "CPR": f"{middle.cpr:.3f}",
                "Albedo error": f"{middle.albedo_error:.1%}",
                "Fitted as mixed": int(own.fitted_as_mixed.sum()),
                "CPR if fitted as pure": f"{middle.cpr_as_pure:.3f}",
                "Counted right": int(right.sum()),
                f"Of those with every surface over {LEAST_AREA:.0%}": (
                    f"{int((right & clear).sum())} of {int(clear.sum())}"
                ),
            }
        )
        widths = own.width.values[own.noise.values == 0.01]
        intervals.append(
            {
                "Kind": kind,
                "Albedos": f"{mean.spectrum_coverage:.0%}",
                "Area fractions": f"{mean.share_coverage:.0%}",
                "Seen pixels": f"{mean.abundance_coverage:.0%}",
                "Width in albedo at 1% noise": f"{np.median(widths):.3f}" if len(widths) else "",
            }
        )
    faulty = [str(name) for name in data.case.values[np.isin(data.status, list(FAULTS))]]
    text = f"{data.origin}. Fits that failed or did not converge: {', '.join(faulty) or 'none'}."
    medians = "These are medians for `fractional`. Surfaces are counted by `components: auto`."
    coverage = f"This is the fraction of true values within their {data.level:.0%} intervals."
    sections = [("Scores", medians, scores), ("Coverage", coverage, intervals)]
    return page("Each kind of planet", [text], sections)
