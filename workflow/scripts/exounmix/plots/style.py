"""What all figures share: type, colours, names and the stamp that says where the data are from."""

import textwrap
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exounmix.evaluate.choice import FAULTS
from exounmix.registry import all_methods

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 180,
    "pdf.fonttype": 42,
}
METHOD_NAMES = {name: method.label for name, method in all_methods().items()}
# Okabe and Ito's palette, which is safe for colour-blind readers.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
MARKERS = "os^Dv<>"
WARNING_COLOUR = "#B34700"
LIKENESS = {"land 1": "soil", "land 2": "vegetation"}


def colours_of(names: list[str], chosen: dict[str, str]) -> list[str]:
    """The config's colour for each name that has one, and unused palette colours for the rest."""
    fixed = [chosen.get(name, chosen.get(LIKENESS.get(name, ""))) for name in names]
    spare = iter([colour for colour in PALETTE if colour not in fixed] + [*PALETTE] * 2)
    return [colour or next(spare) for colour in fixed]


def as_text(name: object) -> str:
    """A user's name, which Matplotlib must not take for mathematics or for a hidden label."""
    text = str(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def title(axes: Axes, number: int, text: str = "") -> None:
    """The panel's letter and title."""
    axes.set_title(f"({chr(ord('a') + number)}) {text}")


def fit_note(status: str) -> str:
    """Nothing for a fit that ended well, and otherwise its status."""
    return (
        "" if status in ("completed", "converged") else f" (fit status: {status.replace('_', ' ')})"
    )


def stamp(figure: Figure, data: xr.Dataset) -> None:
    """Say at the foot which data the figure shows, and across the top if its fit is in doubt."""
    colour = WARNING_COLOUR if data.simulated else "0.3"
    origin = textwrap.fill(as_text(data.origin), int(16 * figure.get_figwidth()))
    figure.supxlabel(origin, x=0.99, ha="right", fontsize=8, color=colour)
    heading = []
    if fault := FAULTS.get(data.attrs.get("status", "")):
        heading += [f"Do not trust this result ({data.status}).", fault]
    if caution := data.attrs.get("caution"):
        heading += textwrap.wrap(
            f"Do not trust this result. {caution}", int(10 * figure.get_figwidth())
        )
    if heading:
        text = "\n".join([*heading, figure.get_suptitle()]).strip()
        figure.suptitle(text, size=10, color=WARNING_COLOUR, weight="bold")
