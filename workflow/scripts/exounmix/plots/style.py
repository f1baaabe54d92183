"""What all figures share: the default style, the colours, and the label that names their data.

Drawing code takes every size and colour from Matplotlib's settings, through the functions here, so
that a user's style file can change them.
"""

from typing import Any

import xarray as xr
from matplotlib import color_sequences, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from exounmix.evaluate.choice import FAULTS
from exounmix.evaluate.wording import spell_out, status_text
from exounmix.registry import all_methods

# Okabe and Ito's palette, which is safe for colour-blind readers.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
# Font sizes are relative, so that a style which sets only font.size changes all of them.
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "figure.titlesize": "large",
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": "small",
    "legend.columnspacing": 1.2,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 180,
    "pdf.fonttype": 42,
}
METHOD_NAMES = {name: method.label for name, method in all_methods().items()}
MARKERS = "os^Dv<>"
WARNING_COLOUR = "#B34700"
# DSCOVR's land components take the colours of the surfaces that they resemble.
LIKENESS = {"land 1": "soil", "land 2": "vegetation"}


def palette() -> list[str]:
    """Return the style's colour cycle, followed by enough other colours for any figure."""
    cycle = rcParams["axes.prop_cycle"].by_key().get("color", [])
    return list(dict.fromkeys(map(to_hex, [*cycle, *PALETTE, *color_sequences["tab20b"][::2]])))


def ink(opacity: float = 1) -> tuple[Any, float]:
    """Return the style's text colour, for marks that must stand out from its background."""
    return rcParams["text.color"], opacity


def line_width(factor: float) -> float:
    """Return a multiple of the style's line width."""
    return factor * rcParams["lines.linewidth"]


def marker_size(factor: float) -> float:
    """Return a multiple of the style's marker size."""
    return factor * rcParams["lines.markersize"]


def colours_of(names: list[str], chosen: dict[str, str]) -> list[str]:
    """Return each surface's colour: the one in ``chosen``, or else an unused one of the palette.

    Unused colours go to the names in sorted order, so the order in which a result lists its
    surfaces does not matter. Pass all of a dataset's names, even to draw only some of them.
    """
    fixed = {name: chosen.get(name, chosen.get(LIKENESS.get(name, ""))) for name in names}
    taken = [to_hex(colour) for colour in fixed.values() if colour]
    spare = iter([colour for colour in palette() if colour not in taken] + palette())
    in_order = sorted(names, key=lambda name: (len(name), name))  # puts 9 before 10
    colours = {name: fixed[name] or next(spare) for name in in_order}
    return [colours[name] for name in names]


def as_text(name: object) -> str:
    """Escape a user's name, so that Matplotlib takes it for neither maths nor a hidden label."""
    text = str(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def title(axes: Axes, number: int, text: str = "") -> None:
    """Give a panel its letter and its title."""
    axes.set_title(f"({chr(ord('a') + number)}) {text}")


def fit_note(status: str) -> str:
    """Return the status in brackets, or nothing for a fit that ended well."""
    return "" if status in ("completed", "converged") else f" (fit: {status_text(status)})"


def stamp(figure: Figure, data: xr.Dataset) -> None:
    """Name the data and the abbreviations at the foot, and put any warning across the top."""
    terms = spell_out(" ".join(text.get_text() for text in figure.findobj(Text)))
    foot = f"{'; '.join(terms)}\n{as_text(data.origin)}".strip()
    look = _always_legible() if data.simulated else {"size": "small", "color": ink(0.7)}
    figure.supxlabel(foot, x=0.99, ha="right", wrap=True, **look)
    reasons = FAULTS.get(data.attrs.get("status", "")), data.attrs.get("caution")
    if warning := " ".join(filter(None, reasons)):
        text = f"Do not trust this result. {as_text(warning)}\n{figure.get_suptitle()}".strip()
        figure.suptitle(text, wrap=True, **_always_legible()).set_fontweight("bold")


def _always_legible() -> dict[str, Any]:
    """Return text properties that no style can hide: a bundled font on an opaque white box."""
    size = min(max(rcParams["font.size"], 8), 14)
    font = FontProperties(family="DejaVu Sans", style="normal", weight="normal", size=size)
    box = {"facecolor": "white", "linewidth": 0, "pad": 1, "path_effects": []}
    return {"font": font, "color": WARNING_COLOUR, "bbox": box, "path_effects": [], "zorder": 99}
