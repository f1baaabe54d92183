"""A study's runs on its grid, with a few of their maps."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from exounmix.evaluate.yields import yields_of
from exounmix.store import as_stored

MOST_EXAMPLES = 5


def collect(
    name: str,
    axes: dict[str, list],
    runs: list[str],
    settings: dict[str, Any],
    result: Callable[[str], xr.Dataset | None],
    forecasts: pd.DataFrame,
) -> xr.Dataset:
    """Arrange the runs' scores on the study's grid.

    ``result`` loads a run's file. A run that has no file could not be observed, and its entry in
    ``runs`` is the reason. ``forecasts`` has a row for each place on the grid. They are the scores
    if there are no runs, and otherwise they are added with the prefix ``forecast_``.
    """
    rows = []
    for run in runs:
        found = result(run) or xr.Dataset({"status": "unobservable", "reason": run})
        rows.append({key: values.item() for key, values in found.items() if not values.ndim})
    numbers = forecasts.select_dtypes("number").add_prefix("forecast_")
    table = pd.DataFrame(rows).join(numbers) if runs else forecasts
    shape, data = tuple(map(len, axes.values())), xr.Dataset(coords=axes)
    for key, column in table.assign(skill=table.get("skill", np.nan)).items():
        is_number = pd.api.types.is_numeric_dtype(column)
        values = column.to_numpy(float) if is_number else column.fillna("").to_numpy(str)
        data[key] = list(axes), values.reshape(shape)
    how = "Simulated light curves" if runs else "Forecasts for simulated planets"
    count = len(axes["planet"])
    origin = f"{how}: {count} planet{'s' * (count > 1)} in each design"
    data.attrs = {"dataset": name, "simulated": True, "origin": origin, "sources": {}}
    data.attrs |= {key: value for key, value in settings.items() if key not in ("stars", "origin")}
    if stars := settings.get("stars"):
        data = data.assign(pd.DataFrame(stars).T.rename_axis("case").to_xarray().data_vars)
        data.attrs["origin"] += f", orbiting {len(stars):,} stars from {settings['origin']}"
    if stars or not runs:
        data = data.assign(yields_of(as_stored(data)))
    if not runs:
        return data
    places = xr.DataArray(np.reshape(runs, shape), data.skill.coords, data.skill.dims)
    return data.merge(_examples(data.skill, places, result))


def _examples(
    skill: xr.DataArray, places: xr.DataArray, result: Callable[[str], xr.Dataset | None]
) -> xr.Dataset:
    """Take the best design's median planet, along the key that changes its skill most."""
    if skill.isnull().all():
        return xr.Dataset()
    means = skill.mean("planet").values
    top = np.unravel_index(np.nanargmax(means), means.shape)
    own = skill.values[top]
    best = dict(zip(skill.dims, [*top, np.argsort(own)[np.isfinite(own).sum() // 2]], strict=True))
    lines = {key: {other: at for other, at in best.items() if other != key} for key in best}
    keys = skill.dims[:-1] or skill.dims
    key = max(keys, key=lambda key: np.ptp(skill.isel(lines[key]).fillna(0).values))
    line = skill.assign_coords(run=places).isel(lines[key]).dropna(key)
    picked = np.linspace(0, len(line) - 1, MOST_EXAMPLES).round().astype(int)
    line = line.sortby(key if line[key].dtype.kind in "if" else line)[np.unique(picked)]
    found = [one for one in map(result, line.run.values) if one]
    maps = xr.concat([one["map"] for one in found], "example", join="outer", fill_value=0)
    others = json.dumps({other: line[other].item() for other in lines[key]})
    return xr.Dataset(
        {
            "example_map": maps / 100,
            "example_skill": ("example", line.values),
            "example_value": ("example", line[key].values, {"key": key, "others": others}),
            "example_truth": found[-1].true_map.reindex_like(maps[0], fill_value=0) / 100,
            "example_seen": found[-1].seen,
        }
    )
