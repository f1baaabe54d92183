"""A study's runs on its grid, with a few of their maps."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

MOST_EXAMPLES = 5


def collect(
    name: str,
    axes: dict[str, list],
    runs: list[str],
    goal: dict[str, Any],
    result: Callable[[str], xr.Dataset | None],
) -> xr.Dataset:
    """Arrange the runs' scores on the study's grid.

    ``result`` loads a run's file. A run that has no file could not be observed, and its entry in
    ``runs`` is the reason.
    """
    rows = []
    for run in runs:
        found = result(run) or xr.Dataset({"status": "unobservable", "reason": run})
        rows.append({key: values.item() for key, values in found.items() if not values.ndim})
    table = pd.DataFrame(rows)
    shape, data = tuple(map(len, axes.values())), xr.Dataset(coords=axes)
    for key, column in table.assign(skill=table.get("skill", np.nan)).items():
        is_number = pd.api.types.is_numeric_dtype(column)
        values = column.to_numpy(float) if is_number else column.fillna("").to_numpy(str)
        data[key] = list(axes), values.reshape(shape)
    places = xr.DataArray(np.reshape(runs, shape), data.skill.coords, data.skill.dims)
    count = len(axes["planet"])
    origin = f"Simulated light curves: {count} planet{'s' * (count > 1)} in each design"
    attributes = {"dataset": name, "simulated": True, "origin": origin, "sources": {}, "goal": goal}
    return data.merge(_examples(data.skill, places, result)).assign_attrs(attributes)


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
