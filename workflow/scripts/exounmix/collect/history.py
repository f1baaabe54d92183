"""The mean residual by iteration, for each start."""

import json

import xarray as xr


def collect(fits: list[xr.Dataset], starts: list[xr.Dataset]) -> xr.Dataset:
    """Join the starts' histories. A start that failed early has NaN after its last iteration."""
    residuals = xr.concat([start.history_mean_residual for start in starts], "start", join="outer")
    numbers = [json.loads(start.parameters)["start_number"] for start in starts]
    data = xr.Dataset({"mean_residual": residuals.assign_coords(start=numbers)})
    adopted = json.loads(fits[0].parameters)["start_number"]
    return data.assign_attrs(adopted_start=adopted, stopped_at=fits[0].stopped_at)
