"""The summary page of a posterior. docs/tutorial.md and docs/warnings.md explain its lines."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.special import ndtri

from exounmix.evaluate.ocean import false_alarm_text, ocean_text
from exounmix.evaluate.wording import status_text
from exounmix.report.entry_summary import (
    NO_WARNINGS,
    Page,
    Section,
    inputs_sections,
    skill_remarks,
    surfaces_section,
)
from exounmix.report.findings import findings, red_edge_text
from exounmix.report.warnings import common_warnings
from exounmix.sampling.prior import PRIORS

MANY_DIVERGED = 0.01  # the fraction of divergent draws above which the summary warns
HYPERPARAMETERS = {
    "sharpness": "Sharpness of the boundaries between surfaces",
    "smoothness": "Slope of the map's angular power spectrum",
    "contrast": "Contrast between the spectra",
}


def posterior_page(
    fit: xr.Dataset, curve: xr.Dataset, weather: xr.Dataset, spin: xr.Dataset | None = None
) -> Page:
    """Build the summary of a posterior, which opens with its findings and its warnings."""
    settings = json.loads(fit.parameters)
    tails = f", or {fit.ess_tail:.0f} in the tails" if "ess_tail" in fit else ""
    sampling = [
        f"The status is {status_text(fit.status)}, after {settings['chains']} Markov chains of "
        f"{settings['draws']} draws each. {int(fit.divergences)} of the draws diverged.",
        f"Among the spectra and area fractions, the largest Gelman–Rubin R̂ is {fit.r_hat:.3f} "
        f"(1 is ideal) and the smallest effective sample size is {fit.ess:.0f}{tails}.",
        f"χ² per measurement is {fit.chi_square:.2f}, for the white and correlated noise together.",
    ]
    remarks, table = surfaces_section(fit, fit)
    remarks.append(
        f"The values are posterior means with {fit.level:.0%} credible intervals. They treat the "
        "cloud model's amplitudes and the number of surfaces as exact, and so too the orbit and "
        "the flux scale, except for any value that was given with a standard deviation."
    )
    warnings = list(_warnings(fit, curve, weather, settings["chains"] * settings["draws"]))
    return {
        "What is established": findings(fit, spin),
        "Warnings": (warnings or [NO_WARNINGS], {}),
        "What are the surfaces made of?": _composition(fit),
        "Is there an ocean?": _ocean(fit),
        "What the data constrain": _constraints(fit),
        "The surfaces": (remarks, table),
        **inputs_sections(curve, weather, spin),
        "Convergence and goodness of fit": (sampling + skill_remarks(fit), {}),
    }


def _warnings(fit: xr.Dataset, curve: xr.Dataset, weather: xr.Dataset, draws: int) -> Iterator[str]:
    """Yield the warnings about a posterior, beginning with those that any method has."""
    yield from common_warnings(fit, curve, float(fit.chi_square))
    if "calibration_warning" in fit.attrs:
        yield fit.calibration_warning
    if fit.divergences > MANY_DIVERGED * draws:
        yield (
            f"{int(fit.divergences)} of {draws} draws diverged, so the chains may miss a part of "
            "the posterior. The usual cause is a surface that is nearly black in a band."
        )
    if "seasonal" in weather.attrs:
        yield weather.seasonal
    if (shown := int(weather.components)) != (count := fit.sizes["component"]):
        doubt = " The data may not separate them all." * (shown < count)
        yield f"The colours of the data suggest {shown} surfaces, but this fit has {count}.{doubt}"


def _ocean(fit: xr.Dataset) -> Section:
    """State the result of the glint test, and tabulate each surface's glint."""
    if fit.ocean == "not_tested":
        return [ocean_text(fit)], {}
    meaning = {
        "detected": "Glint shows a smooth surface. That it is water is an inference: any liquid, "
        "and smooth ice, would glint too.",
        "not_detected": "An ocean may still be there: cloud weakens glint in proportion to its "
        "cover, and an ocean without coastlines does not modulate it.",
    }
    ends = zip(fit.glint.values, fit.glint_low.values, fit.glint_high.values, strict=True)
    remarks = [
        ocean_text(fit),
        meaning[fit.ocean],
        # A stored result without this variable was judged by another rule.
        *([false_alarm_text()] if "glint_excess" in fit else []),
        "Glint is specular reflection. The test uses only its rotational modulation, because "
        "cloud and haze also brighten a crescent, but smoothly.",
        "Strengths (with 90% intervals) are 0 for the weakest glint and 1 for a cloud-free ocean.",
    ]
    return remarks, {
        "Surface": list(fit.component.values),
        "Glint strength": ["{:z.2f} ({:z.2f} to {:z.2f})".format(*one) for one in ends],
        "Excess over the rest": [f"{one:+z.1f}σ" for one in fit.glint_significance.values],
    }


def _constraints(fit: xr.Dataset) -> Section:
    """Say how much narrower than the prior the posterior is."""
    spectra = ", ".join(f"{one:.0%} for {one.component.item()}" for one in fit.spectrum_learned)
    remarks = [
        f"The data constrain {fit.pattern_learned:.0%} of the map's variance, over the part of the "
        "planet that is seen. The rest differs from one posterior draw to the next.",
        f"They constrain more than half of the variance in {(fit.learned > 0.5).mean():.0%} of the "
        "pixels. composite.png fades to white where they constrain little.",
        f"They reduce the prior variance of each log spectrum by {spectra}.",
        "The table compares the prior and the posterior of the three hyperparameters.",
    ]
    before = PRIORS.at(ndtri((1 + fit.level) / 2) * np.outer([-1, 1], np.ones(3)))
    after = {name: [fit[f"{name}_{end}"].item() for end in ("low", "high")] for name in before}
    return remarks, {
        f"{fit.level:.0%} interval": list(HYPERPARAMETERS.values()),
        "Prior": ["{:.2f}–{:.2f}".format(*before[name]) for name in HYPERPARAMETERS],
        "Posterior": ["{:.2f}–{:.2f}".format(*after[name]) for name in HYPERPARAMETERS],
    }


def _composition(fit: xr.Dataset) -> Section:
    """Say what each surface resembles and whether any has a red edge, and tabulate differences."""
    if "reference_surface" not in fit.attrs:
        return ["This result has no difference spectra. Sample the posterior again for them."], {}
    others = fit.drop_sel(component=fit.reference_surface)
    remarks = [
        f"The table gives each surface's spectrum minus that of {fit.reference_surface}, with "
        f"{fit.level:.0%} intervals. Apart from a scale and a grey offset, such a difference is "
        "nearly free of the cloud and the atmosphere.",
        red_edge_text(fit),
    ]
    for one in others.get("resemblance", []):
        name, best = one.component.item(), f"{one.idxmax().item()} in {one.max():.0%} of the draws"
        remarks.append(f"The difference spectrum of {name} is most like that of {best}.")
    remarks.append(
        f"The candidates were {', '.join(fit.surface.values)}. A resemblance in a few bands does "
        "not identify a material."
        if "resemblance" in fit
        else "Too few bands lie within 0.4–0.9 µm to say what the spectra resemble."
    )
    table = {"": [f"{microns:g} µm" for microns in fit.wavelength.values]}
    ends = (others[f"difference_spectrum{end}"].values for end in ("", "_low", "_high"))
    for name, rows in zip(others.component.values, np.stack([*ends], axis=2), strict=True):
        table[str(name)] = ["{:.2g} ({:.2g} to {:.2g})".format(*row) for row in rows]
    return remarks, table
