"""The table that opens a posterior's summary: what is established, and what would settle more."""

from collections.abc import Iterator

import xarray as xr

from exounmix.evaluate.choice import shows_latitude
from exounmix.placing import rotation_text
from exounmix.report.entry_summary import Section

MORE_PHASES = "Visits at other orbital phases, over at least 60° of the orbit."
MORE_LIGHT = "A longer observation, or a higher S/N."
LEAST_SIGMAS = 3  # A map by longitude is established if its pattern has this significance.
Row = list[str]


def findings(fit: xr.Dataset, spin: xr.Dataset | None) -> Section:
    """Tabulate each question, whether it is settled, its answer, and what would settle it."""
    rows = [*_spin(spin), *_maps(fit), *_composition(fit)]
    remarks = ["Read the warnings below before you use any of these answers."]
    if fit.status == "unmixed" or "caution" in fit.attrs:
        remarks = ["The warnings below put every answer in doubt, so none counts as established."]
        rows = [[ask, known.replace("established", "in doubt"), *end] for ask, known, *end in rows]
    headings = "Question", "Status", "Answer", "What would settle it"
    return remarks, dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def _row(question: str, settled: bool, answer: str, further: str) -> Row:
    """Make a row, which suggests a further observation only if the question is open."""
    return [question, "established" if settled else "open", answer, "–" if settled else further]


def _spin(spin: xr.Dataset | None) -> Iterator[Row]:
    """Yield the rows for the rotation period and the spin axis."""
    if spin is None:
        yield ["Rotation period and spin axis", "given", "They are taken as exact.", "–"]
        return
    if "rotation" in spin.attrs:
        answer = rotation_text(spin, spin.rotation, spin.rotation_reason)
        yield _row("Rotation period", spin.rotation == "found", answer, "A longer visit.")
    answer = {
        "found": f"The obliquity is {spin.obliquity_deg:.0f}°, and the axis is known to within "
        f"{spin.peak_radius_deg[0]:.2g}°.",
        "ambiguous": "Several axes fit, and the maps are averaged over them.",
        "not_found": "It is not known, and the maps are averaged over it.",
    }[spin.status]
    further = MORE_PHASES if "too little of the orbit" in spin.reason else MORE_LIGHT
    yield _row("Spin axis", spin.status == "found", answer, further)


def _maps(fit: xr.Dataset) -> Iterator[Row]:
    """Yield the rows for the maps by longitude and by latitude."""
    mapped = fit.status != "featureless"
    if "longitude_abundance" in fit:
        sigmas = fit.longitude_significance.drop_sel(component=fit.reference_surface)
        varies, name = mapped and bool(sigmas.max() >= LEAST_SIGMAS), sigmas.idxmax().item()
        peak = fit.longitude_abundance.sel(component=name).idxmax().item()
        answer = f"The area fraction of {name} peaks near longitude {peak:.0f}°."
        answer = answer if varies else "No surface clearly varies with longitude."
        yield _row("Map by longitude", varies, answer, MORE_LIGHT)
    has_axis = shows_latitude(fit) and fit.attrs.get("spin", "found") == "found"
    answer = f"The data constrain {fit.pattern_learned:.0%} of the map's variance."
    answer += "" if has_axis else " It is blurred in latitude."
    if mirrored := float(fit.get("mirror_probability", 0)):
        answer += f" North and south are exchanged with a probability of {mirrored:.0%}."
    further = MORE_LIGHT if has_axis else MORE_PHASES
    yield _row("Map in two dimensions", mapped and has_axis, answer, further)


def _composition(fit: xr.Dataset) -> Iterator[Row]:
    """Yield the rows for the red edge and for glint."""
    if "red_edge" in fit.attrs:
        further = MORE_LIGHT if "red_edge_probability" in fit else "Bands at 0.55, 0.67 and 0.8 µm."
        answer = red_edge_text(fit).partition(". ")[0].removesuffix(".") + "."
        yield _row("Red edge", fit.red_edge != "not_tested", answer, further)
    answer = f"Glint is {fit.ocean.replace('_', ' ')}."
    further = "A high S/N at crescent phase, with the spin axis known."
    yield _row("Ocean glint", fit.ocean != "not_tested", answer, further)


def red_edge_text(fit: xr.Dataset) -> str:
    """State the result of the test for a red edge, and what it does not show."""
    if "red_edge_probability" not in fit:
        return (
            "A red edge is not tested. That needs two bands within 0.5–0.7 µm and one within "
            "0.71–0.9 µm, all outside oxygen's bands."
        )
    name, chance = fit.red_edge_probability.idxmax().item(), fit.red_edge_probability.max()
    return {
        "detected": f"A red edge is detected on {name}. Its difference spectrum steepens at 0.7 µm "
        f"with a probability of {chance.clip(max=0.999):.1%}. The Earth's plants make such an "
        "edge, but it is not proof of life: some minerals have edges too.",
        "not_detected": "A red edge like the Earth's is not detected. It is ruled out on the "
        "surface whose colour is best measured, but other plants could have edges elsewhere.",
        "not_tested": "A red edge is neither detected nor ruled out. Its highest probability is "
        f"{chance:.0%}, on {name}.",
    }[fit.red_edge]
