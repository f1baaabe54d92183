"""The robustness cases as a Markdown table."""

import numpy as np
import xarray as xr
from tabulate import tabulate

from exounmix.evaluate.choice import FAULTS, LEAST_SHARE


def robustness_table(data: xr.Dataset, epic: list[xr.Dataset]) -> str:
    """From the numbers of the robustness figure, and each method's fit to DSCOVR."""
    rows = []
    for name in data.case.values:
        case = data.sel(case=name)
        scores = [
            f"{mrsa:.3f} / {cpr:.3f}" + (f" ({status})" if status in FAULTS else "")
            for mrsa, cpr, status in zip(
                case.mrsa.values, case.cpr.values, case.status.values, strict=True
            )
        ]
        angles = f"{case.inclination_deg:.0f}°, {case.obliquity_deg:.0f}°"
        settings = [name, case.geography.item(), f"{case.noise:.1%}", angles]
        rows.append([*settings, *scores, f"{case.albedo_error:.0%}"])
    numbers = data[["mrsa", "cpr", "albedo_error"]]
    worst = numbers.max("case").assign(cpr=numbers.cpr.min("case"))
    for label, row in (("**median**", numbers.median("case")), ("**worst**", worst)):
        scores = [
            f"{m:.3f} / {c:.3f}" for m, c in zip(row.mrsa.values, row.cpr.values, strict=True)
        ]
        rows.append([label, "", "", "", *scores, f"{row.albedo_error:.0%}"])
    headers = [
        "Case",
        "Geography",
        "Noise",
        "Inclination, obliquity",
        *data.method.values,
        "Albedo error",
    ]
    by_surface = data.spectrum_coverage.mean("case")
    surfaces = ", ".join(f"{value.component.item()} {value:.0%}" for value in by_surface)
    best = data.l1tsv_mrsa.idxmin("iteration")
    lands = ", ".join(f"`{fit.method}` {fit.land_correlation:.2f}" for fit in epic)
    cloudy = int(data.weather_found.sum()) if "weather_found" in data else 0
    parts = [
        "# Robustness",
        "## Clear planets",
        f"{data.origin}. A method's cell is MRSA / CPR. The albedo error is `fractional`'s, "
        "for its worst component.",
        tabulate(rows, headers, "github", disable_numparse=True),
        f"- The MRSA of `l1tsv` is least at iterations from {best.min():.0f} to {best.max():.0f}.\n"
        f"- The {data.level:.0%} intervals of `fractional` hold {by_surface.mean():.0%} of the "
        f"true albedos ({surfaces}).\n"
        f"- Weather is reported in {cloudy} of these cases.\n"
        f"- {epic[0].origin}. Correlation of the land map with MODIS: {lands}.",
    ]
    return "\n\n".join(parts) + "\n"


def cloudy_table(data: xr.Dataset) -> str:
    """From the numbers of the figure of the cloudy cases."""

    def cells(row: xr.Dataset) -> list[str]:
        fits = [row.sel(fit=name) for name in row.fit.values]
        statuses = [fit.status.item() if "status" in fit else "" for fit in fits]
        return [
            f"{fit.mrsa:.3f} / {fit.cpr:.3f} / {fit.land:.2f}" + f" ({status})" * (status in FAULTS)
            for fit, status in zip(fits, statuses, strict=True)
        ] + [f"{row.albedo_error:.0%}"]

    rows = []
    for name in data.case.values:
        case = data.sel(case=name)
        memory = f"{case.memory_days:.1f} ({case.memory_found:.1f})"
        settings = [f"{case.cover:.0%}", memory, f"{case.brightening:g}", case.visits.item()]
        rows.append([name, *settings, f"{case.never_seen:.0%}", *cells(case)])
    numbers = data[["mrsa", "cpr", "land", "albedo_error"]]
    rows.append(["**median**", *[""] * 5, *cells(numbers.median("case"))])
    for factor, alike in numbers.groupby(data.brightening):
        rows.append(["**median**", "", "", f"{factor:g}", "", "", *cells(alike.median("case"))])
    headers = ["Case", "Cover", "Memory, days (found)", "Brightening", "Visits", "Never seen"]
    parts = [
        "## Cloudy planets",
        f"{data.origin}. A fit's cell is MRSA / CPR / the land's correlation with the true land. "
        "Spectra and albedos are compared with each surface under its average sky.",
        tabulate(
            rows, [*headers, *data.fit.values, "Albedo error"], "github", disable_numparse=True
        ),
    ]
    return "\n\n".join(parts) + "\n"


def kinds_table(data: xr.Dataset) -> str:
    """From the numbers of the figure of the kinds of planet."""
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
                f"Of those with every surface over {LEAST_SHARE:.0%}": (
                    f"{int((right & clear).sum())} of {int(clear.sum())}"
                ),
            }
        )
        widths = own.width.values[own.noise.values == 0.01]
        intervals.append(
            {
                "Kind": kind,
                "Albedos": f"{mean.spectrum_coverage:.0%}",
                "Shares": f"{mean.share_coverage:.0%}",
                "Seen pixels": f"{mean.abundance_coverage:.0%}",
                "Width in albedo at 1% noise": f"{np.median(widths):.3f}" if len(widths) else "",
            }
        )
    faulty = [str(name) for name in data.case.values[np.isin(data.status, list(FAULTS))]]
    parts = [
        "## Each kind of planet",
        f"{data.origin}. The scores are `fractional`'s medians. The count is that of "
        f"`components: auto`. Fits with a fault: {', '.join(faulty) or 'none'}.",
        tabulate(scores, "keys", "github", disable_numparse=True),
        f"How often the {data.level:.0%} intervals hold the truth, and their median width:",
        tabulate(intervals, "keys", "github", disable_numparse=True),
    ]
    return "\n\n".join(parts) + "\n"
