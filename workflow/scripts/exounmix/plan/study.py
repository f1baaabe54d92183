"""Plan a study: a grid of designs, each of which observes the same random planets."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import partial, reduce
from itertools import permutations, product
from typing import Any

from exounmix.errors import Unobservable
from exounmix.plan.datasets import Dataset, simulated_dataset
from exounmix.plan.planets import Planets, around, changed
from exounmix.plan.plausible import implausible, summarised
from exounmix.plan.settings import Config, EntryChecker, config_error, merged
from exounmix.registry import POSTERIOR

MOST_PLANETS = {"simulation": 50_000, "analytic": 2_000_000}  # These are over all the designs.
DEFAULTS: Config = {"simulation": {}, "vary": {}, "draw": {}, "planets": 3, "engine": "simulation"}
DEFAULTS |= {"goal": {"skill": 0.3, "land_correlation": 0.5, "share": 0.5}}
DEFAULTS |= {"columns": {}, "cuts": {}, "mission_years": 5, "occurrence": 0.24, "total_days": 365}
SIMULATION = {"land_cover": "random", "method": POSTERIOR}
CASE = "case"


@dataclass(frozen=True)
class Study:
    """The grid of a study. ``axes`` holds each varied key's values, then the planets' numbers.

    ``designs`` holds the simulation's keys for each row of the table and each combination of the
    varied keys, and ``stars`` holds the keys for each star, or else one empty item. If the planets
    are simulated, ``runs`` has one item for each place on the grid, in row-major order. The item
    is a key of ``datasets``, or else the reason why that design cannot be observed.
    """

    axes: dict[str, list]
    runs: list[str]
    datasets: dict[str, Dataset]
    designs: list[Config]
    stars: list[Config]
    planets: Planets
    warnings: list[str]


def check_size(name: str, given: Config, cases: int = 1) -> None:
    """Refuse a study with too many runs, before any of them is planned."""
    given = DEFAULTS | given
    designs = cases * math.prod(map(len, given["vary"].values()))
    if designs * given["planets"] > (most := MOST_PLANETS[given["engine"]]):
        raise config_error(
            f"studies.{name}: {designs:,} designs of {given['planets']:,} planets make "
            f"{designs * given['planets']:,}, and the limit is {most:,}. Vary fewer values."
        )


def plan_study(
    name: str,
    config: Config,
    rows: dict[str, Config],
    stars: dict[str, Config],
    checked: EntryChecker,
) -> Study:
    """Plan a study, whose cases are the ``rows`` of its table or the ``stars`` of its catalogue."""
    given, key = merged(DEFAULTS, config["studies"][name]), f"studies.{name}"
    check_size(name, given, len(rows or stars) or 1)
    vary, planets = given["vary"], Planets(given["planets"], given["draw"])
    hosts = [around(star, given["mission_years"]) for star in stars.values()] or [{}]
    base = {"seed": config["cloudless"]["seed"]} | SIMULATION | given["simulation"]
    labels: dict[str, dict[int, Any]] = {one: {} for one in vary}
    places, designs, doubts = [], [], []
    for (case, row), *values in product((rows or {"": {}}).items(), *map(enumerate, vary.values())):
        _check_once(key, [*vary, *given["draw"], *row, *hosts[0]])
        changes = row | {one: value for one, (_, value) in zip(vary, values, strict=True)}
        row_name = f" ({given['table']}, row {case})" if case else ""
        places.append(f"{key}{row_name}.simulation")
        designs.append(checked.typed(changed(base, changes)))
        checked(places[-1], {"seed": designs[-1]["seed"]})
        entry = checked(places[-1], next(planets.entries(designs[-1], hosts[0])))
        fixed = {*entry["orbit"], *entry.get("visits", ())} & {"orbital_period_days", "start_days"}
        if stars and fixed:
            raise config_error(f"{key}: the stars set each orbit and visit. Remove {min(fixed)}.")
        doubts += [(case, *doubt) for doubt in implausible(places[-1], entry)]
        for one, (index, value) in zip(vary, values, strict=True):
            alone = checked.typed(changed({}, {one: value}))
            labels[one][index] = reduce(dict.__getitem__, one.split("."), alone)
    runs, datasets = [], {}
    simulated = hosts * (given["engine"] == "simulation")
    for star, (place, design) in product(simulated, zip(places, designs, strict=True)):
        for own in map(partial(checked, place), planets.entries(design, star)):
            try:
                dataset = simulated_dataset(config, name, place, own, own)
            except Unobservable as error:
                reason = str(error).rpartition("simulation.")[2].strip()
                runs.append(f"The observations do not fit into the orbit: {reason}")
                continue
            runs.append(_fingerprint(dataset))
            datasets[runs[-1]] = dataset
    axes: dict[str, list] = {CASE: list(rows or stars)} if rows or stars else {}
    axes |= {one: _labels(f"{key}.vary.{one}", list(own.values())) for one, own in labels.items()}
    axes["planet"] = list(range(1, 1 + planets.count))
    return Study(axes, runs, datasets, designs, hosts, planets, summarised(key, doubts))


def _check_once(place: str, keys: list[str]) -> None:
    """Refuse a key that is set twice, or both as a whole and through one of its parts."""
    if twice := sorted({a for a, b in permutations(keys, 2) if f"{b}.".startswith(f"{a}.")}):
        raise config_error(
            f"{place}: {twice} are set by two of vary, draw, table and stars. Set each once."
        )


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
    fitting = dataset.size.nside, dataset.method, method.settings, method.components
    return fingerprint((dataset.recipe, *fitting))


def fingerprint(told: Any) -> str:
    """Hash some settings."""
    return hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()[:16]
