"""A geometry that a table gives in its own columns."""

import re

import numpy as np

from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry
from exounmix.ingest.cells import place
from exounmix.ingest.exposures import Exposures

FASTEST = 12  # turns in a day, at which a rocky planet breaks up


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


def turns_per_day(days: np.ndarray, geometry: Geometry) -> float:
    """How fast the sub-points move west: of speeds that fit alike, the slowest westward one."""
    days, first = np.unique(days, return_index=True)
    if len(days) < 2:
        return 0.0
    flat = np.array(
        [vectors[first, :2] @ [1, 1j] for vectors in (geometry.observer, geometry.star)]
    )
    gaps, moves = np.diff(days), np.sum(flat[:, :-1] * flat[:, 1:].conj(), axis=0)
    near = np.argsort(gaps)[: 1 + len(gaps) // 2]
    near = near[:: 1 + len(near) // 1000]
    own = near[len(near) // 2]
    whole = np.arange(int(FASTEST * gaps[own]) + 1)
    speeds = (np.angle(moves[own]) / (2 * np.pi) % 1 + np.append(whole, -1 - whole)) / gaps[own]
    fits = (np.exp(-2j * np.pi * np.outer(speeds, gaps[near])) @ moves[near]).real
    return float(speeds[np.argmax(fits >= 0.99 * fits.max())])
