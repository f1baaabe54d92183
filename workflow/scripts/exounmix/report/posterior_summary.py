"""The page about a posterior: how far to trust it, and what it learned beyond the prior."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.special import ndtri

from exounmix.evaluate.ocean import ocean_text
from exounmix.report.entry_summary import (
    Page,
    inputs_sections,
    skill_remarks,
    surfaces_section,
)
from exounmix.report.warnings import MUCH_UNSEEN, data_doubts
from exounmix.sampling.prior import PRIORS

MANY_DIVERGED = 0.01  # of the draws
MEANINGS = {
    "sharpness": "Sharpness of borders",
    "smoothness": "Fall of the maps' power with degree",
    "contrast": "Contrast between the spectra",
}


def posterior_page(
    fit: xr.Dataset, curve: xr.Dataset, weather: xr.Dataset, spin: xr.Dataset | None = None
) -> Page:
    """The doubts come first."""
    settings = json.loads(fit.parameters)
    sampling = [
        f"{settings['chains']} chains of {settings['draws']} draws, with the status {fit.status}. "
        f"Over the spectra and shares, the worst R̂ is {float(fit.r_hat):.3f} and the least "
        f"effective sample {float(fit.ess):.0f}. {int(fit.divergences)} draws diverged.",
        f"χ² is {float(fit.chi_square):.2f} for each flux, against the noise and the weather.",
        *skill_remarks(fit),
    ]
    remarks, table = surfaces_section(fit, fit)
    remarks.append(
        f"These are means, with {fit.level:.0%} intervals. They take the orbit, the flux's scale, "
        "the size of the weather and the number of surfaces as exact."
    )
    doubts = list(_doubts(fit, curve, weather, settings["chains"] * settings["draws"]))
    return {
        "Reasons for doubt": (doubts or ["None was found."], {}),
        "Is there an ocean?": _ocean(fit),
        "What was learned": _learned(fit),
        "The surfaces": (remarks + list(_resemblances(fit)), table),
        **inputs_sections(curve, weather, spin),
        "The sampling": (sampling, {}),
    }


def _doubts(fit: xr.Dataset, curve: xr.Dataset, weather: xr.Dataset, draws: int) -> Iterator[str]:
    yield from data_doubts(fit, curve, float(fit.chi_square))
    if fit.divergences > MANY_DIVERGED * draws:
        yield (
            f"{int(fit.divergences)} of {draws} draws diverged, so the chains may miss a part of "
            "the posterior. The usual cause is a surface that is nearly black in a band."
        )
    if "seasonal" in weather.attrs:
        yield weather.seasonal
    if (unseen := 1 - float(fit.seen.mean())) > MUCH_UNSEEN:
        yield f"{unseen:.0%} of the planet is never seen. Its map there comes from the prior."
    if (shown := int(weather.components)) != (count := fit.sizes["component"]):
        yield f"The data show the colours of {shown} surfaces, and this fit has {count}." + (
            " Which of them a place belongs to is then partly the prior's guess." * (shown < count)
        )
    if fit.weather == "present":
        yield "There is weather. Each spectrum is that of a surface under its average sky."


def _ocean(fit: xr.Dataset) -> tuple[list[str], dict[str, list]]:
    if fit.ocean == "not_tested":
        return [ocean_text(fit)], {}
    meaning = {
        "detected": "Glint shows a smooth surface. That it is water is an inference: any liquid, "
        "and smooth ice, would glint too.",
        "not_detected": "A sea may still be there: cloud weakens its glint in proportion to its "
        "cover, and one without coasts does not blink.",
    }
    ends = zip(fit.glint.values, fit.glint_low.values, fit.glint_high.values, strict=True)
    remarks = [
        ocean_text(fit),
        meaning[fit.ocean],
        "Only the blink counts, as surfaces cross the glint's spot. Cloud and haze brighten a "
        "crescent smoothly too. The strengths are counted from the dullest surface's.",
    ]
    return remarks, {
        "Surface": list(fit.component.values),
        "Glint": ["{:.2f} ({:.2f} to {:.2f})".format(*one) for one in ends],
        "Over the rest of the planet": [f"{one:+.1f}σ" for one in fit.glint_significance.values],
    }


def _learned(fit: xr.Dataset) -> tuple[list[str], dict[str, list]]:
    spectra = ", ".join(
        f"{one.item():.0%} for {one.component.item()}" for one in fit.spectrum_learned
    )
    remarks = [
        f"The mean map holds {float(fit.pattern_learned):.0%} of the pattern of a single draw, "
        "where the planet is seen. The rest is not known. With no data it would hold none.",
        f"The data have halved the variance of {float((fit.learned > 0.5).mean()):.0%} of the "
        "planet's pixels. The composite fades where they have said little.",
        f"Of the prior's variance of each spectrum they have removed {spectra}.",
    ]
    before = PRIORS.at(ndtri((1 + fit.level) / 2) * np.outer([-1, 1], np.ones(3)))
    after = {name: [fit[f"{name}_{end}"].item() for end in ("low", "high")] for name in before}
    return remarks, {
        f"{fit.level:.0%} range": list(MEANINGS.values()),
        "Prior": ["{:.2f}–{:.2f}".format(*before[name]) for name in MEANINGS],
        "Posterior": ["{:.2f}–{:.2f}".format(*after[name]) for name in MEANINGS],
    }


def _resemblances(fit: xr.Dataset) -> Iterator[str]:
    if "resemblance" not in fit:
        yield "Too few bands lie within 0.4–0.9 µm to say what the spectra resemble."
        return
    for one in fit.resemblance:
        yield (
            f"{one.component.item()} is shaped most like the Earth's {one.idxmax().item()} in "
            f"{one.max().item():.0%} of the draws."
        )
    yield (
        f"The choice was among {', '.join(fit.surface.values)}, bare or under air and cloud. "
        "A resemblance in a few bands is no identification."
    )
