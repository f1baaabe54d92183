"""A geometry that a table gives in its own columns."""

import re

import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.light_curves.exposures import Exposures
from exounmix.ingest.tables.cells import place


def sub_points(file: Exposures, said: list[str]) -> np.ndarray:
    """For each row, the four angles in degrees east and north, and the illumination."""
    path, numbers, angles = file.path, file.geometry, []
    for name, limit in zip(file.columns.sub_points, (90, 360, 90, 360), strict=True):
        words = set(re.findall(r"[a-z]+", name.lower()))
        radians, west = (
            bool(words & {"rad", "radian", "radians"}),
            bool(words & {"w", "west", "s", "south"}),
        )
        angles.append(numbers[name] * (180 / np.pi if radians else 1) * (-1 if west else 1))
        said += ["radians to degrees"] * radians + [f"the sign of '{name}' changed"] * west
        if (wrong := ~(angles[-1].abs() <= limit + 1e-4)).any():
            raise InputError(
                f"{path}: {place(numbers[name], wrong)} is not an angle within ±{limit}°. "
                "Give degrees."
            )
    if np.abs(angles).max() <= 2 * np.pi:
        raise InputError(f"{path}: the sub-point columns never pass 2π. Give degrees, not radians.")
    light = numbers[file.columns.illumination] if file.columns.illumination else angles[0] * 0 + 1
    if not (light > 0).all():
        raise InputError(f"{path}: {place(light, ~(light > 0))} must be a positive (a/r)².")
    return np.column_stack([*angles, light])
