"""Draw the scores of the paper's three regularisers from many random starts."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from exounmix.evaluate.choice import FAULTS
from exounmix.plots.scores import comparison


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.random_starts``, without the scores of fits that failed."""
    first, sound = data.start.values[0], ~data.status.isin(list(FAULTS))
    groups = np.where(data.start == first, f"seed {first}, as in Figure 4", "other seeds")
    return comparison(data.assign(data[["mrsa", "cpr"]].where(sound)), groups)
