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
    """``holds`` is None where this run cannot test the claim."""

    text: str
    test: str
    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        """The verdict in words."""
        if self.holds is None:
            return "not tested"
        return "reproduced" if self.holds else "NOT reproduced"


def summary(sections: list[tuple[str, str, list[Claim]]], style: str) -> str:
    """Markdown (``github``) or ``html``, from each section's title, data and claims."""
    html = style == "html"
    parts = (
        [HTML_HEAD, f"<p>{INTRODUCTION}</p>"] if html else ["# The paper's claims", INTRODUCTION]
    )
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
