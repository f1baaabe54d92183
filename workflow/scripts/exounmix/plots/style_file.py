"""Reading the Matplotlib style file that the config key ``figure_style`` names."""

import io
import logging
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont

from exounmix.errors import InputError

# The settings that would hide the label on simulated data, with a test of each value and the cure.
LIMITS: dict[str, tuple[Any, str]] = {
    "text.usetex": (lambda on: not on, "False: the labels are not LaTeX. Set font.family instead"),
    "dpi": (lambda dpi: dpi == "figure" or dpi >= 50, "at least 50"),
    "pad_inches": (lambda pad: pad == "layout" or pad >= 0, "at least 0"),
    "h_pad": (lambda pad: 0 <= pad <= 1, "from 0 to 1"),
    "figsize": (lambda size: 2 <= size[0] <= 50, "from 2 to 50 inches wide"),
}


def read_style(path: str) -> dict[Any, Any]:
    """Return the file's settings, or raise ``InputError`` if a figure could not follow them."""

    def refuse(record: logging.LogRecord) -> bool:
        """Raise what Matplotlib only logs: an unknown key, a bad value or a malformed line."""
        if record.levelno >= logging.WARNING and not record.msg.startswith("Duplicate key"):
            fault = record.getMessage().strip().splitlines()[0].rstrip(".")
            raise InputError(f"figure_style: {fault}. Mend or remove that line.")
        return False

    logging.getLogger("matplotlib").addFilter(refuse)
    try:
        style = dict(mpl.rc_params_from_file(path, use_default_template=False))
    finally:
        logging.getLogger("matplotlib").removeFilter(refuse)
    for key, value in style.items():
        for ending, (allowed, cure) in LIMITS.items():
            if key.endswith(ending) and not allowed(value):
                raise InputError(f"{path}: {key} is {value}, and must be {cure}.")
    with mpl.rc_context(style):
        try:
            findfont(FontProperties(), fallback_to_default=False)
            Figure((1, 1)).subplots().figure.canvas.print_figure(io.BytesIO(), format="png")
        except Exception as error:  # a bad value can surface as any kind of error
            cure = "Check its values, and that its font is installed"
            raise InputError(f"{path}: Matplotlib cannot draw with it: {error}. {cure}.") from error
        # The bundled font supplies the symbols, such as ℓ and λ, that the user's may lack.
        style["font.family"] = [*mpl.rcParams["font.family"], "DejaVu Sans"]
    # Only the constrained layout keeps room for the label and the legends.
    return style | {"figure.constrained_layout.use": True, "figure.autolayout": False}
