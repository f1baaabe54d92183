"""Plan a study: a grid of designs, each of which observes the same random planets."""

import hashlib
import json
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import permutations, product
from typing import Any

from exounmix.errors import Unobservable
from exounmix.plan.datasets import Dataset, simulated_dataset
from exounmix.plan.settings import Config, config_error, merged
from exounmix.registry import POSTERIOR

MOST_PLANETS = 50_000  # summed over all the designs of a study
DEFAULTS: Config = {"simulation": {}, "vary": {}, "draw": {}, "planets": 3}
DEFAULTS |= {"goal": {"skill": 0.3, "share": 0.5}}
SIMULATION = {"land_cover": "random", "method": POSTERIOR}
CASE = "case"


@dataclass(frozen=True)
class Study:
    """The grid of a study. ``axes`` holds each varied key's values, then the planets' numbers.

    ``runs`` has one item for each place on the grid, in row-major order. The item is a key of
    ``datasets``, or else the reason why that design cannot be observed.
    """

    axes: dict[str, list]
    runs: list[str]
    datasets: dict[str, Dataset]
    goal: Config


def check_size(name: str, given: Config, cases: int = 1) -> None:
    """Refuse a study with too many runs, before any of them is planned."""
    given = DEFAULTS | given
    designs = cases * math.prod(map(len, given["vary"].values()))
    if designs * given["planets"] > MOST_PLANETS:
        raise config_error(
            f"studies.{name}: {designs:,} designs of {given['planets']:,} planets make "
            f"{designs * given['planets']:,}, and the limit is {MOST_PLANETS:,}. Vary fewer values."
        )


def plan_study(
    name: str, config: Config, cases: dict[str, Config], checked: Callable[[str, Config], Config]
) -> Study:
    """Plan a study. ``cases`` are its table's rows, and ``checked`` validates a simulation."""
    given, key = merged(DEFAULTS, config["studies"][name]), f"studies.{name}"
    check_size(name, given, len(cases) or 1)
    vary, rows = given["vary"], cases or {"": {}}
    for row in rows.values():
        _check_once(key, [*vary, *given["draw"], *row])
    labels: dict[str, dict[int, Any]] = {one: {} for one in vary}
    runs, datasets = [], {}
    grid = product(rows.items(), *map(enumerate, vary.values()))
    for (case, row), *values in grid:
        changes = row | {one: value for one, (_, value) in zip(vary, values, strict=True)}
        place = f"{key} ({given['table']}, row {case}).simulation" if case else f"{key}.simulation"
        for number in range(1, 1 + given["planets"]):
            entry = checked(place, _planet(given, changes, number, config["cloudless"]["seed"]))
            # The first planet keeps the seed, so it equals a simulation with the same keys.
            own = entry | {"seed": entry["seed"] + number - 1}
            try:
                dataset = simulated_dataset(config, name, place, own, own)
            except Unobservable:
                runs.append("The observations do not fit into the orbit.")
                continue
            runs.append(_fingerprint(dataset))
            datasets[runs[-1]] = dataset
        for one, (index, _) in zip(vary, values, strict=True):
            labels[one][index] = reduce(dict.__getitem__, one.split("."), entry)
    axes: dict[str, list] = {CASE: list(cases)} if cases else {}
    axes |= {one: _labels(f"{key}.vary.{one}", list(own.values())) for one, own in labels.items()}
    axes["planet"] = list(range(1, 1 + given["planets"]))
    return Study(axes, runs, datasets, given["goal"])


def _check_once(place: str, keys: list[str]) -> None:
    """Refuse a key that is set twice, or both as a whole and through one of its parts."""
    if twice := sorted({a for a, b in permutations(keys, 2) if f"{b}.".startswith(f"{a}.")}):
        raise config_error(
            f"{place}: {twice} are set by two of vary, draw and the table's columns. Set each once."
        )


def _planet(given: Config, changes: Config, number: int, seed: int) -> Config:
    """Draw one planet. Each key has its own random stream, so that no other key's draw moves it."""
    entry = _changed({"seed": seed} | SIMULATION | given["simulation"], changes)

    def uniform(key: str) -> float:
        return random.Random(f"{entry['seed']} {number} {key}").random()

    orbit = {
        key: math.degrees(math.acos(uniform(key))) for key in ("inclination_deg", "obliquity_deg")
    }
    orbit["equinox_phase_deg"] = 360 * uniform("equinox_phase_deg")
    drawn = {key: low + (high - low) * uniform(key) for key, (low, high) in given["draw"].items()}
    found = merged({"orbit": {key: round(angle, 2) for key, angle in orbit.items()}}, entry)
    return _changed(found, drawn)


def _changed(entry: Config, changes: Config) -> Config:
    """Apply changes whose keys are dotted, such as ``telescope.diameter_m``."""
    for key, value in changes.items():
        entry = merged(
            entry, reduce(lambda inner, part: {part: inner}, key.split(".")[::-1], value)
        )
    return entry


def _labels(key: str, values: list) -> list:
    """Return an axis's coordinates: the values if all are numbers, and otherwise text."""
    if not all(type(value) in (int, float) for value in values):
        values = [one if isinstance(one, str) else json.dumps(one) for one in values]
    if len(set(values)) < len(values):
        raise config_error(f"{key}: repeats a value. Give each once.")
    return values


def _fingerprint(dataset: Dataset) -> str:
    """Name a run by a hash of its settings, so that its file is kept when the study grows."""
    method = dataset.methods[dataset.method]
    told = dataset.recipe, dataset.size.nside, dataset.method, method.settings, method.components
    return hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()[:16]
