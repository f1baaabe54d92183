"""Find the latitude and longitude coordinates of a netCDF file."""

import re

import numpy as np
import xarray as xr


def coordinates(dataset: xr.Dataset, most_dims: int) -> tuple[xr.Variable, xr.Variable]:
    """Return latitude and east longitude in degrees, each with at most this many dimensions."""
    north = _axis(dataset, most_dims, "latitude", ("north", "south"))
    east = _axis(dataset, most_dims, "longitude", ("east", "west"))
    if np.abs(north).max() <= np.pi / 2 + 1e-6 and np.abs(east).max() <= 2 * np.pi + 1e-6:
        raise ValueError("its coordinates seem to be radians, so set their units to 'radians'")
    return north, east


def _axis(
    dataset: xr.Dataset, most_dims: int, name: str, directions: tuple[str, str]
) -> xr.Variable:
    """Find one coordinate, and convert it to degrees north or east."""
    for key, variable in sorted(dataset.variables.items(), key=lambda item: item[1].ndim):
        units = str(variable.attrs.get("units", "")).lower()
        called = {str(key).lower(), variable.attrs.get("standard_name")} & {name, name[:3]}
        sides = [side for side in directions if re.search(rf"{side}|[_ ]{side[0]}\Z", units)]
        if (called or sides) and variable.ndim <= most_dims and variable.size > 1:
            sign = -1 if (sides or _positive_sides(variable, directions)) == [directions[1]] else 1
            scale = 180 / np.pi if "rad" in units else 1
            return variable.to_base_variable().astype(float) * sign * scale
    raise ValueError(f"it has no {name} coordinate")


def _positive_sides(variable: xr.Variable, directions: tuple[str, str]) -> list[str]:
    """Read from a coordinate's description which of the two directions it counts as positive."""
    about = str(variable.attrs.get("positive") or variable.attrs.get("long_name", "")).lower()
    for clause in re.split(r"[,;()]| and ", about):
        side, sign = re.search("|".join(directions), clause), re.search("posi|nega|minus", clause)
        if side and sign:
            return [one for one in directions if (one == side[0]) == (sign[0] == "posi")]
    return [side for side in directions if side in about]
