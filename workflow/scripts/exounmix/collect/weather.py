"""What the weather figure shows: the weather file, with a few of its cloud maps."""

import numpy as np
import xarray as xr

SHOWN = 4


def collect(weather: list[xr.Dataset]) -> xr.Dataset:
    """The maps are of the best-observed time in each quarter of the snapshots."""
    data = weather[0].drop_dims(
        [n for n in weather[0].dims if str(n).endswith(("_curve", "_colour"))]
    )
    if "cloud_map" not in data:
        return data
    seen = data.in_view.sum("pixel").values
    parts = np.array_split(np.arange(len(seen)), min(SHOWN, len(seen)))
    return data.isel(snapshot=[part[seen[part].argmax()] for part in parts])
