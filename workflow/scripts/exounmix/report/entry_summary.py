"""One page about one entry's result, as Markdown or HTML."""

from html import escape

import numpy as np
import xarray as xr
from tabulate import tabulate

from exounmix.claims.table import HTML_HEAD
from exounmix.extensions.diagnostics import diagnose
from exounmix.placing import spin_in, spin_text
from exounmix.registry import declared
from exounmix.report.warnings import components_sweep, doubts
from exounmix.solvers.laplacian import SPHERE_DEG2

# Under each title, remarks and then perhaps a table by its columns.
Page = dict[str, tuple[list[str], dict[str, list]]]


def entry_page(
    fit: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    sweep: xr.Dataset,
    weather: xr.Dataset | None = None,
    uncertainty: xr.Dataset | None = None,
    spin: xr.Dataset | None = None,
) -> Page:
    """``sweep`` holds the numbers of the sweep's figure."""
    measures, seen = diagnose(fit, curve, kernel, weather), float(fit.seen.mean())
    width = np.sqrt(SPHERE_DEG2 * seen / max(measures.resolved, 1))
    quality = [
        f"{declared(fit.method).label}, with the status {fit.status}. The residual is "
        f"{float(fit.mean_residual):.2%} of the mean flux; a uniform planet's is "
        f"{float(fit.uniform_residual):.2%}.",
        f"χ² is {measures.chi_square:.2f} for each flux, against the noise that the data show"
        + (
            f", and {stated:.2f} against the stated."
            if (stated := measures.stated_chi_square)
            else "."
        ),
        f"{seen:.0%} of the planet is seen. The data resolve about {measures.resolved:.0f} "
        f"patches, each some {width:.0f}° across; anything finer comes from the regulariser.",
    ]
    remarks, table = surfaces_section(fit, uncertainty)
    if uncertainty is not None:
        remarks += [
            f"The {uncertainty.level:.0%} intervals come from the errors of "
            f"{uncertainty.replicates} refits, each of a simulated planet like this one. They take "
            "the orbit, the flux's scale and the number of surfaces as exact.",
            "On simulated planets the intervals prove too narrow for the shares, and for the "
            "spectrum of a surface that never fills a resolved patch.",
        ]
    return {
        "Reasons for doubt": (
            list(doubts(fit, curve, sweep, measures, weather)) or ["None was found."],
            {},
        ),
        **inputs_sections(curve, weather, spin),
        "The fit": (quality + skill_remarks(fit), {}),
        "The number of surfaces": _components(fit, sweep, weather),
        "The surfaces": (remarks, table),
    }


def inputs_sections(curve: xr.Dataset, weather: xr.Dataset | None, spin: xr.Dataset | None) -> Page:
    """What came before the fit."""
    return {
        "What was read": ([curve.origin, *_read(curve)], {}),
        "Spin and weather": ([*_spin(spin), *_weather(weather)], {}),
    }


def skill_remarks(fit: xr.Dataset) -> list[str]:
    """One, if the fit was scored against a truth."""
    if "skill" not in fit:
        return []
    return [
        f"Against the simulation's truth the maps' skill is {float(fit.skill):.2f}. A perfect "
        "map scores 1, a blank one 0, and a confident wrong one less."
    ]


def rendered(title: str, page: Page, html: bool) -> str:
    """A whole file."""
    parts = (
        [HTML_HEAD.replace("Claims", "Summary"), f"<h1>{escape(title)}</h1>"]
        if html
        else [f"# {title}"]
    )
    for heading, (remarks, table) in page.items():
        if html:
            parts.append(
                f"<h2>{heading}</h2><ul>{''.join(f'<li>{escape(r)}' for r in remarks)}</ul>"
            )
        else:
            parts += [f"## {heading}", "\n".join(f"- {remark}" for remark in remarks)]
        if table:
            parts.append(
                tabulate(table, "keys", "html" if html else "github", disable_numparse=True)
            )
    return "\n\n".join(parts) + "\n"


def _read(curve: xr.Dataset) -> list[str]:
    size = f"{curve.sizes['time']} times in {curve.sizes['wavelength']} bands"
    if "exposure_hours" in curve:
        size += f", in exposures of {float(curve.exposure_hours.median()):.4g} h"
    lines = curve.attrs.get("understood", size).splitlines()
    if "flux_error" in curve:
        lines.append(
            f"the median flux has an S/N of {float((curve.flux / curve.flux_error).median()):.3g}"
        )
    return lines


def _spin(spin: xr.Dataset | None) -> list[str]:
    if spin is None:
        return ["The spin was given, and is taken as exact."]
    return [
        f"The spin was sought, and is {spin.status}: {spin_text(spin_in(spin))}. {spin.reason}",
        f"The axis is within {float(spin.peak_radius_deg[0]):.2g}° of that, at {spin.level:.0%}.",
    ]


def _weather(weather: xr.Dataset | None) -> list[str]:
    if weather is None:
        return ["Weather was not looked for."]
    lines = [f"Weather is {weather.weather}."]
    if weather.weather == "absent" and weather.term.size:
        lines = ["No weather is detected, but as much as the data suggest is allowed for."]
    for name in weather.term.values:
        term = weather.sel(term=name)
        size, days = (
            np.linalg.norm(term.amplitude) / np.linalg.norm(term.mean_flux),
            float(term.memory_days),
        )
        lines.append(
            f"{name}: {size:.1%} of the flux"
            + f", with a memory of {days:.3g} days" * (0 < days < np.inf)
        )
    if bad := int((weather.frame_used == 0).sum()):
        lines.append(f"{bad} frames are left out as bad.")
    return lines


def _components(
    fit: xr.Dataset, sweep: xr.Dataset, weather: xr.Dataset | None
) -> tuple[list[str], dict[str, list]]:
    remarks = [f"This fit has {fit.sizes['component']}."]
    if weather is not None and "components" in weather:
        remarks.append(f"The map's colours suggest {int(weather.components)}. {_colours(weather)}")
    own = components_sweep(sweep)
    if own is None:
        return [*remarks, "No other number was fitted."], {}
    return remarks, {
        "Components": [f"{value:.0f}" for value in own.value.values],
        "Held-out residual": [f"{value:.3%}" for value in own.held_out_residual.values],
        "Status": list(own.status.values),
    }


def _colours(weather: xr.Dataset) -> str:
    if "colour_evidence" not in weather:
        return f"{int(weather.surface_colours)} of them stand clear of the weather."
    gains = ", ".join(f"{gain:+.0f}" for gain in weather.colour_evidence.values)
    return f"Each surface after the first adds to the log evidence: {gains}."


def surfaces_section(
    fit: xr.Dataset, intervals: xr.Dataset | None
) -> tuple[list[str], dict[str, list]]:
    """Each surface's share and spectrum, with any intervals."""
    fractions = declared(fit.method).gives_fractions
    values = {"share": fit.abundance.mean("pixel"), "spectrum": fit.spectrum * fit.normalisation}

    def cell(name: str, form: str, **place: object) -> str:
        text = format(float(values[name].sel(place)), form)
        if intervals is None or f"{name}_low" not in intervals:
            return text
        low, high = (float(intervals[f"{name}_{end}"].sel(place)) for end in ("low", "high"))
        return f"{text} ({low:{form}}–{high:{form}})"

    table = {"": ["Share"] * fractions + [f"{microns:g} µm" for microns in fit.wavelength.values]}
    for name in fit.component.values:
        spectrum = [
            cell("spectrum", ".3g", component=name, wavelength=w) for w in fit.wavelength.values
        ]
        table[str(name)] = [cell("share", ".1%", component=name)] * fractions + spectrum
    remarks = [
        "The spectra are albedos."
        if fit.spectra_are_albedos
        else "The spectra's unit is arbitrary."
    ]
    return remarks, table
