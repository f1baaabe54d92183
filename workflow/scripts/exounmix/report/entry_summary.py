"""The summary page of one observation or simulation, as Markdown or HTML."""

import json
import re
from html import escape

import numpy as np
import pandas as pd
import xarray as xr
from tabulate import tabulate

from exounmix.claims.table import HTML_HEAD, start_rows
from exounmix.evaluate.wording import CLOUD_TERMS, spell_out, status_text
from exounmix.extensions.diagnostics import diagnose
from exounmix.placing import spin_in, spin_in_words
from exounmix.registry import declared
from exounmix.report.warnings import components_sweep, fit_warnings
from exounmix.solvers.laplacian import SPHERE_DEG2

# A section has remarks, and then a table by its columns, which may be empty.
Section = tuple[list[str], dict[str, list]]
Page = dict[str, Section]
NO_WARNINGS = "There are no warnings."
FURTHER = "In docs/, tutorial.md and warnings.md explain this page, and glossary.md its terms."


def entry_page(
    fit: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    sweep: xr.Dataset,
    weather: xr.Dataset | None = None,
    uncertainty: xr.Dataset | None = None,
    spin: xr.Dataset | None = None,
) -> Page:
    """Build the summary of a regularised fit. ``sweep`` holds the numbers of sweep.png."""
    measures, seen = diagnose(fit, curve, kernel, weather), float(fit.seen.mean())
    width = np.sqrt(SPHERE_DEG2 * seen / max(measures.resolved, 1))
    stated = measures.stated_chi_square
    quality = [
        f"The method is {declared(fit.method).label}, and the status is {status_text(fit.status)}. "
        f"The RMS residual is {fit.mean_residual:.2%} of the mean flux, against "
        f"{fit.uniform_residual:.2%} for a uniform planet.",
        f"χ² per measurement is {measures.chi_square:.2f} for the noise estimated from the data"
        + (f", and {stated:.2f} for the stated uncertainties." if stated else "."),
        f"{seen:.0%} of the planet is seen. The data resolve about {measures.resolved:.0f} "
        f"patches, each about {width:.0f}° across. Any finer detail comes from the regulariser.",
    ]
    starts = start_rows(fit) if "start" in fit.dims else []
    quality += ["The table has every start. The least residual was adopted."] * bool(starts)
    remarks, table = surfaces_section(fit, uncertainty)
    if uncertainty is not None:
        remarks += [
            f"The {uncertainty.level:.0%} intervals come from the errors of "
            f"{uncertainty.replicates} refits, each of a simulated planet like this one. They "
            "treat the orbit, the flux scale and the number of surfaces as exact.",
            "On simulated planets the intervals are too narrow for the area fractions, and for the "
            "spectrum of a surface that never fills a resolved patch.",
        ]
    return {
        "Warnings": (list(fit_warnings(fit, curve, sweep, measures, weather)) or [NO_WARNINGS], {}),
        **inputs_sections(curve, weather, spin),
        "The fit": (quality + skill_remarks(fit), pd.DataFrame(starts).to_dict("list")),
        "The number of surfaces": _components(fit, sweep, weather),
        "The surfaces": (remarks, table),
    }


def inputs_sections(curve: xr.Dataset, weather: xr.Dataset | None, spin: xr.Dataset | None) -> Page:
    """Describe the light curve, the spin and the cloud model that the fit used."""
    return {
        "The data": ([f"{curve.origin}.", *_read(curve), *_spin(spin)], {}),
        "Clouds": _clouds(weather),
    }


def skill_remarks(fit: xr.Dataset) -> list[str]:
    """Give the skill score, if the fit was scored against a simulation's truth."""
    if "skill" not in fit:
        return []
    return [
        f"The skill score, the fraction of the true map's variance that is explained, is "
        f"{fit.skill:.2f}. A perfect map scores 1, a blank one 0, and a wrong one can score less."
    ]


def rendered(title: str, page: Page, html: bool) -> str:
    """Render a page as HTML or Markdown, ending with the abbreviations that it uses."""
    head = HTML_HEAD.replace("Claims", "Summary")
    parts = [head, f"<h1>{escape(title)}</h1>"] if html else [f"# {_markdown(title)}"]
    terms: Section = [*(f"{term}." for term in spell_out(str(page))), FURTHER], {}
    for heading, (remarks, table) in (page | {"Terms": terms}).items():
        if html:
            items = "".join(f"<li>{escape(remark)}" for remark in remarks)
            parts += [f"<h2>{escape(heading)}</h2><ul>{items}</ul>"]
        else:
            parts += [f"## {heading}", "\n".join(f"- {_markdown(remark)}" for remark in remarks)]
            table = {_markdown(k): list(map(_markdown, cells)) for k, cells in table.items()}
        if table:
            parts += [tabulate(table, "keys", "html" if html else "github", disable_numparse=True)]
    return "\n\n".join(parts) + "\n"


def _markdown(text: object) -> str:
    """Escape whatever Markdown would interpret, so that a user's name stays text on one line."""
    marks = r"[\\`*|$~]|<(?=\S)|&(?=#?\w+;)|\](?=[(\[])|(?<!\w)_|_(?!\w)"
    escaped = re.sub(marks, lambda mark: f"&#{ord(mark[0])};", str(text))
    return " ".join(escaped.splitlines())


def _read(curve: xr.Dataset) -> list[str]:
    """Describe the light curve as it was read."""
    size = f"{curve.sizes['time']} times in {curve.sizes['wavelength']} bands"
    if "exposure_hours" in curve:
        size += f", in exposures of {float(curve.exposure_hours.median()):.4g} h"
    lines = curve.attrs.get("understood", size).splitlines()
    for key, sd in json.loads(curve.parameters).get("sd", {}).items():
        lines += [f"{key} is given with a standard deviation of {sd:g}."]
    if "telescope_days" in curve.attrs:
        lines += [f"With its overheads, the telescope needs {curve.telescope_days:.1f} days."]
    if "flux_error" in curve:
        lines += [f"The median S/N is {(curve.flux / curve.flux_error).median():.3g}."]
    return lines


def _spin(spin: xr.Dataset | None) -> list[str]:
    """Describe the spin that the fit used."""
    if spin is None:
        return ["The rotation period and the spin axis were given, and are treated as exact."]
    if spin.status == "not_found":
        return [f"The spin axis is not found. {spin.reason}"]
    lines = [f"The spin is {spin.status}. {spin.reason} It has {spin_in_words(spin_in(spin))}."]
    (low, high), radius = spin.spin_period_days_interval.values, float(spin.peak_radius_deg[0])
    period = f"The period's {spin.level:.0%} credible interval is {low:.8g}–{high:.8g} days."
    axis = f"The axis has a {spin.level:.0%} credible radius of {radius:.2g}°."
    return lines + [period] * bool(high > low) + [axis] * bool(radius)


def _clouds(weather: xr.Dataset | None) -> Section:
    """Say whether clouds are detected, and tabulate the terms of the cloud model."""
    if weather is None:
        return ["Clouds were not modelled, so the noise is treated as white."], {}
    lines = [f"Clouds are {'detected' if weather.weather == 'present' else 'not detected'}."]
    if bad := int((weather.frame_used == 0).sum()):
        lines.append(f"{bad} of the times are left out as outliers.")
    if not weather.term.size:
        return lines, {}
    lines.append("The fit allows for these terms of correlated noise, as a Gaussian process.")
    sizes = np.linalg.norm(weather.amplitude, axis=1) / np.linalg.norm(weather.mean_flux)
    special = {0: "uncorrelated", np.inf: "constant"}
    times = [special.get(days, f"{days:.3g} days") for days in weather.memory_days.values]
    return lines, {
        "Term": [f"{CLOUD_TERMS[name]} ({name})" for name in weather.term.values],
        "RMS amplitude / flux": [f"{size:.1%}" for size in sizes],
        "Correlation time": list(np.where(weather.term == "offsets", "one visit", times)),
    }


def _components(fit: xr.Dataset, sweep: xr.Dataset, weather: xr.Dataset | None) -> Section:
    """Compare the number of components with what the data suggest."""
    remarks = [f"This fit has {fit.sizes['component']} components."]
    if weather is not None and "components" in weather:
        remarks += [f"The colours of the data suggest {int(weather.components)}. {_why(weather)}"]
    if (own := components_sweep(sweep)) is None:
        return [*remarks, "No other number of components was fitted."], {}
    return remarks, {
        "Components": [f"{value:.0f}" for value in own.value.values],
        "Held-out residual": [f"{value:.3%}" for value in own.held_out_residual.values],
        "Status": list(map(status_text, own.status.values)),
    }


def _why(weather: xr.Dataset) -> str:
    """Give the evidence for the suggested number of components."""
    if "colour_evidence" not in weather:
        return f"{int(weather.surface_colours)} fixed colour contrasts stand out from the clouds."
    gains = ", ".join(f"{gain:+.0f}" for gain in weather.colour_evidence.values)
    return f"Each further component changes the log evidence by {gains}."


def surfaces_section(fit: xr.Dataset, intervals: xr.Dataset | None) -> Section:
    """Tabulate each surface's area fraction and spectrum, with any intervals."""
    fractions = declared(fit.method).gives_fractions
    values = {"share": fit.abundance.mean("pixel"), "spectrum": fit.spectrum * fit.normalisation}

    def text_of(name: str, form: str, **place: object) -> str:
        text = format(float(values[name].sel(place)), form)
        if intervals is None or f"{name}_low" not in intervals:
            return text
        low, high = (float(intervals[f"{name}_{end}"].sel(place)) for end in ("low", "high"))
        return f"{text} ({low:{form}}–{high:{form}})"

    bands = fit.wavelength.values
    table = {"": ["Area fraction"] * fractions + [f"{microns:g} µm" for microns in bands]}
    for name in fit.component.values:
        spectrum = [text_of("spectrum", ".3g", component=name, wavelength=w) for w in bands]
        table[str(name)] = [text_of("share", ".1%", component=name)] * fractions + spectrum
    unit = "Lambertian albedo" if fit.spectra_are_albedos else "reflectance, in an arbitrary unit,"
    return [f"The table gives each surface's {unit} at each wavelength."], table
