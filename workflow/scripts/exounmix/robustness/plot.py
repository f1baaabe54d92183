"""Draw the four methods' scores on the clear planets of three pure surfaces."""

import xarray as xr
from matplotlib.figure import Figure

from exounmix.plots.scores import comparison


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``robustness.collect``, with a colour for each geography."""
    return comparison(data, data.geography.values)
