"""The numbers of weather.png: the fitted cloud model, with a few of its cloud maps."""

import numpy as np
import xarray as xr

SHOWN = 4  # cloud maps


def collect(weather: list[xr.Dataset]) -> xr.Dataset:
    """Keep the cloud map of the best-observed time in each quarter of the snapshots."""
    factors = [name for name in weather[0].dims if str(name).endswith(("_curve", "_colour"))]
    data = weather[0].drop_dims(factors)
    if "cloud_map" not in data:
        return data
    seen = data.in_view.sum("pixel").values
    parts = np.array_split(np.arange(len(seen)), min(SHOWN, len(seen)))
    return data.isel(snapshot=[part[seen[part].argmax()] for part in parts])
