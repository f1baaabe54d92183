"""A claim of the paper, with the test that it is put to, and the table of them."""

from dataclasses import dataclass

from tabulate import tabulate

INTRODUCTION = (
    "Each verdict is computed from this run. Where the paper gives no number, the test is ours."
)
HTML_HEAD = (
    '<!DOCTYPE html><meta charset="utf-8"><title>Claims</title><style>'
    "body {font: 14px sans-serif} table {border-collapse: collapse} "
    "td, th {padding: 4px 10px; border-top: 1px solid #bbb; text-align: left}</style>"
)


@dataclass(frozen=True)
class Claim:
    """``holds`` is None where this run cannot test the claim.

    One that holds ``by_construction`` is left out of the count. ``caveat`` qualifies the verdict.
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


def summary(sections: list[tuple[str, str, list[Claim]]], style: str) -> str:
    """Markdown (``github``) or ``html``, from each section's title, data and claims."""
    html = style == "html"
    every = [claim for _, _, claims in sections for claim in claims]
    counted = [c.holds for c in every if c.holds is not None and not c.by_construction]
    opening = f"{sum(map(bool, counted))} of {len(counted)} tested claims hold. {INTRODUCTION}"
    parts = [HTML_HEAD, f"<p>{opening}</p>"] if html else ["# The paper's claims", opening]
    for heading, origin, claims in sections:
        rows = [(claim.text, claim.test, claim.measured, claim.verdict) for claim in claims]
        table = tabulate(
            rows, ["Claim", "Test", "Measured", "Verdict"], style, disable_numparse=True
        )
        if html:
            parts += [f"<p><b>{heading}.</b> {origin}.</p>", table]
        else:
            parts += [f"## {heading}", f"{origin}.", table]
    return "\n\n".join(parts) + "\n"
