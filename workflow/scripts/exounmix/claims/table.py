"""A claim of the paper with its test, and the page that lists the claims."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from html import escape

import xarray as xr
from tabulate import tabulate

from exounmix.evaluate.choice import FAULTS
from exounmix.registry import declared

INTRODUCTION = (
    "Each verdict is computed from this run. Where the paper gives no number, the test is ours."
)
TERMS = (
    "MRSA is the mean-removed spectral angle between the fitted and the true spectra (0 is best). "
    "CPR is the correct pixel rate, the fraction of pixels whose dominant surface is right (1 is "
    "best). TSV is the total squared variation of a map, which the paper's method, ℓ1+TSV, "
    "penalises together with the map's ℓ1 norm."
)
HTML_HEAD = (
    '<!DOCTYPE html><meta charset="utf-8"><title>Claims</title><style>'
    "body {font: 14px sans-serif} table {border-collapse: collapse} "
    "td, th {padding: 4px 10px; border-top: 1px solid #bbb; text-align: left}</style>"
)
START_SCORES = {"start_mean_residual": "Mean residual", "start_mrsa": "MRSA", "start_cpr": "CPR"}
START_SCORES["start_land_correlation"] = "Correlation with MODIS land"

Section = tuple[str, str, list[dict]]  # a heading, a paragraph and the rows of a table


@dataclass(frozen=True)
class Claim:
    """A claim, its test and the outcome. ``holds`` is None if this run cannot test the claim.

    A claim that holds ``by_construction`` is not counted. A ``caveat`` qualifies the verdict.
    """

    text: str
    test: str
    measured: str
    holds: bool | None
    by_construction: bool = False
    caveat: str = ""

    @property
    def verdict(self) -> str:
        """The verdict in words."""
        if self.holds is None:
            return "not tested"
        if self.by_construction:
            return "true by construction; not counted"
        verdict = "reproduced" if self.holds else "NOT reproduced"
        return f"{verdict}, {self.caveat}" if self.caveat else verdict


def unless_failed(statuses: dict[str, str], claims: Iterable[Claim]) -> list[Claim]:
    """Mark the claims as not tested if any fit that they rest on, listed by method, has a fault."""
    failed = ", ".join(f"{declared(m).label} ({s})" for m, s in statuses.items() if s in FAULTS)
    return [replace(c, measured=f"Failed: {failed}.", holds=None) if failed else c for c in claims]


def start_rows(fit: xr.Dataset) -> list[dict[str, str]]:
    """Return a table's row for each start of a fit that was adopted from several."""
    return [
        {"Start": str(seed), "Status": fit.start_status.values[row]}
        | {title: f"{fit[name][row]:.4f}" for name, title in START_SCORES.items() if name in fit}
        for row, seed in enumerate(fit.start.values)
    ]


def score_cells(scores: xr.Dataset, layout: str) -> dict[str, str]:
    """Format each method's scores by ``layout``, as in ``"{0.mrsa:.3f}"``, and name any fault."""
    (method,) = scores.mrsa.dims
    cells = {}
    for name in scores[method].values:
        fit = scores.sel({method: name})
        status = fit.status.item() if "status" in fit else ""
        cells[str(name)] = layout.format(fit) + f" ({status})" * (status in FAULTS)
    return cells


def summary(
    sections: list[tuple[str, str, list[Claim]]],
    style: str,
    changed: dict[str, tuple[str, str]] | None = None,
    fits: Iterable[xr.Dataset] = (),
) -> str:
    """Return the page of claims, as Markdown (``style="github"``) or as ``"html"``.

    Each section is a heading, the origin of its data and its claims. ``changed`` gives this run's
    value and the paper's for each setting that differs. ``fits`` are the adopted fits.
    """
    every = [claim for _, _, claims in sections for claim in claims]
    counted = [c.holds for c in every if c.holds is not None and not c.by_construction]
    opening = f"{sum(map(bool, counted))} of {len(counted)} tested claims hold"
    tables: list[Section] = []
    if changed:
        opening += ", with settings that are NOT the paper's (listed below)"
        rows = [{"Key": key, "This run": a, "Reproduction": b} for key, (a, b) in changed.items()]
        tables.append(("Changed settings", "The verdicts apply to this run only.", rows))
    for heading, origin, claims in sections:
        rows = [
            {"Claim": c.text, "Test": c.test, "Measured": c.measured, "Verdict": c.verdict}
            for c in claims
        ]
        tables.append((heading, f"{origin}.", rows))
    for fit in (fit for fit in fits if "start" in fit.dims):
        note = f"{fit.origin}. The claims use the start of least residual among those that worked."
        heading = f"Every start of {declared(fit.method).label} on {fit.dataset}"
        tables.append((heading, note, start_rows(fit)))
    return page("The paper's claims", [f"{opening}. {INTRODUCTION}", TERMS], tables, style)


def page(title: str, text: list[str], sections: list[Section], style: str = "github") -> str:
    """Lay out opening paragraphs and sections with a table each, as Markdown or as HTML."""
    html = style == "html"
    parts = [HTML_HEAD, *(f"<p>{one}</p>" for one in text)] if html else [f"# {title}", *text]
    for heading, note, rows in sections:
        parts += [f"<h2>{heading}</h2><p>{escape(note)}</p>"] if html else [f"## {heading}", note]
        parts.append(tabulate(rows, "keys", style, disable_numparse=True))
    return "\n\n".join(parts) + "\n"
