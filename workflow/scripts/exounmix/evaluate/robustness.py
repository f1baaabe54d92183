"""The robustness cases as a Markdown table."""

import xarray as xr
from tabulate import tabulate

from exounmix.evaluate.choice import FAULTS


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
        f"- {data.map_coverage.mean():.0%} of the true fractions of seen pixels lie within two "
        "spreads, plus 0.01, of the map.\n"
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
