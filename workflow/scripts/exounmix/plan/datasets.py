"""Plan every dataset that the config describes: the paper's and the user's."""

import re
from collections import ChainMap, UserDict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exounmix.errors import InputError
from exounmix.lazy import lazily
from exounmix.limits import Size
from exounmix.plan.orbits import flux_of_white_disc, plain_orbit, seeks_spin, split_uncertainties
from exounmix.plan.points import AUTO, MethodPlan
from exounmix.plan.settings import Config, config_error, merged
from exounmix.plan.simulation import simulation_recipe
from exounmix.registry import DEFAULT_METHOD

PAPER_METHODS = ("l1tsv", "trace", "tikhonov")
METHODS = (*PAPER_METHODS, DEFAULT_METHOD)  # the methods that the target robustness compares
NAME = re.compile(r"[^\W_](?:[\w .+-]{0,78}[\w+])?")
RESERVED = re.compile(
    r"earth-2008|earth-2019|dscovr|dscovr-sim|case-\d+|figure_\d+|figures|inputs|sources|logs"
    r"|all|cloudless|epic|robustness|summary\..*|robustness\..*|readme\.md",
    re.IGNORECASE,
)
EPIC_FRAMES = 8991  # complete frames in the DSCOVR/EPIC series from 2016-01-01
# The robustness cases are built from this module, so their own module is imported on first use.
_CASES = "robustness_cases", "case_datasets", "case_inputs"
__getattr__ = of_cases = lazily(__name__, dict.fromkeys(_CASES, "robustness.cases"))


@dataclass(frozen=True)
class Dataset:
    """One light curve, with the methods that may be fitted to it.

    ``kind`` is ``simulation``, ``observation``, ``epic`` or ``epic_simulation``. ``recipe`` holds
    the settings that the light curve is made from. For an observation, whose file has not been read
    yet, ``size`` is only a lower bound. Only a robustness case has a ``series``.
    """

    name: str
    kind: str
    recipe: dict[str, Any]
    size: Size
    methods: dict[str, MethodPlan]
    method: str
    series: str = ""

    @property
    def has_truth(self) -> bool:
        """Whether the workflow simulates the dataset, and so knows its true maps and spectra."""
        return self.kind.endswith("simulation")

    @property
    def seeks_spin(self) -> bool:
        """Whether the rotation period or the spin axis must be inferred before mapping."""
        return "hide_spin" in self.recipe or seeks_spin(self.recipe.get("orbit", {}))


class _Cases(UserDict[str, Dataset]):
    """The robustness cases, which are planned only when one is first looked up."""

    def __init__(self, config: Config) -> None:
        self.config = config

    @cached_property
    def data(self) -> dict[str, Dataset]:  # type: ignore[override]
        return of_cases("case_datasets")(self.config)

    def __missing__(self, name: str) -> Dataset:
        if name.startswith("case-"):
            raise InputError(f"There is no {name}. Raise the number of cases under robustness.")
        raise KeyError(name)


def dataset_from(plain: dict[str, Any]) -> Dataset:
    """Rebuild a dataset from the output of ``dataclasses.asdict``."""
    methods = {name: MethodPlan(**fields) for name, fields in plain["methods"].items()}
    return Dataset(**plain | {"size": Size(**plain["size"]), "methods": methods})


def plan_datasets(config: Config) -> ChainMap[str, Dataset]:
    """Return the datasets by name. The first mapping holds all but the robustness cases."""
    paper, epic = config["cloudless"], config["epic"]
    span = {key: epic[key] for key in ("first_date", "last_date")}
    observed = span | {"stride": epic["stride"]}
    cloudy = span | epic["simulation"] | {"true_nside": paper["true_nside"]}
    found = [
        paper_simulation(config, "earth-2008", {"land_cover": "modis-2008"}),
        paper_simulation(config, "earth-2019", {"land_cover": "modis-2019"}),
        _dataset(config, "dscovr", "epic", observed, epic, EPIC_FRAMES // epic["stride"], 7),
        _dataset(config, "dscovr-sim", "epic_simulation", cloudy, epic, cloudy["times"], 7),
    ]
    _check_names([*config["observations"], *config["simulations"], *config["studies"]])
    for name, entry in config["simulations"].items():
        found.append(simulated_dataset(config, name, f"simulations.{name}", entry, entry))
    for name, entry in config["observations"].items():
        apart = (*config["methods"], "method", "nside")
        recipe = {"components": 3} | {key: v for key, v in entry.items() if key not in apart}
        if "orbit" in recipe:
            recipe["orbit"] = plain_orbit(f"observations.{name}", recipe["orbit"])
        recipe |= split_uncertainties(recipe, recipe.get("orbit", {}))
        _add_flux_scale(f"observations.{name}", recipe)
        found.append(_dataset(config, name, "observation", recipe, entry, 1, 1))
    return ChainMap({dataset.name: dataset for dataset in found}, _Cases(config))


def _add_flux_scale(key: str, recipe: Config) -> None:
    """Compute an observation's ``flux_of_white_disc`` from its radius, if it has one, in place."""
    distance = recipe.get("orbit", {}).pop("semi_major_axis_au", None)
    if "radius_earths" not in recipe:
        return
    if "flux_of_white_disc" in recipe or distance is None:
        raise config_error(
            f"{key}.radius_earths: replaces flux_of_white_disc, together with "
            "orbit.semi_major_axis_au. Give those two, or flux_of_white_disc alone."
        )
    recipe["flux_of_white_disc"] = flux_of_white_disc(recipe["radius_earths"], distance)


def paper_simulation(config: Config, name: str, changes: Config) -> Dataset:
    """Plan a simulation that is fitted with the paper's settings, starting from its own seed."""
    paper = config["cloudless"]
    starts = {method: {"starts": [changes.get("seed", paper["seed"])]} for method in PAPER_METHODS}
    return simulated_dataset(config, name, "cloudless", changes, merged(starts, paper))


def simulated_dataset(
    config: Config, name: str, key: str, entry: Config, fitting: Config
) -> Dataset:
    """Plan a simulation. ``key`` is its place in the config; ``fitting`` has its methods' keys."""
    recipe = simulation_recipe(key, config["cloudless"], entry)
    fitting = {"components": len(recipe["classes"])} | fitting
    times, bands = recipe["times"], len(recipe["bands_um"])
    return _dataset(config, name, "simulation", recipe, fitting, times, bands)


def _dataset(
    config: Config, name: str, kind: str, recipe: Config, entry: Config, times: int, bands: int
) -> Dataset:
    """Plan a dataset, with the entry's settings for each method laid over the defaults."""
    components = entry.get("components", 3)
    if kind != "observation" and components != AUTO and components > bands:
        raise config_error(f"{name}.components: {components} are more than its {bands} bands.")
    methods = {}
    for method, defaults in config["methods"].items():
        settings = merged({"sweep": {}} | defaults, entry.get(method, {}))
        folder = f"results/{name}/fits/{method}"
        methods[method] = plan = MethodPlan(folder, settings, components, method)
        if plan.automatic and len(settings["sweep"].get(plan.automatic, [])) < 2:
            raise config_error(
                f"{method}.{plan.automatic}: is auto for {name}, so "
                f"{method}.sweep.{plan.automatic} needs at least two values to choose from."
            )
    size = Size(times, bands, (config | entry)["nside"], config["kernel"]["max_rank"])
    return Dataset(name, kind, recipe, size, methods, entry.get("method", DEFAULT_METHOD))


def _check_names(names: list[str]) -> None:
    """Refuse entry names that are reserved, repeated or unfit to name a folder."""
    folded = [name.casefold() for name in names]
    for name in names:
        if not NAME.fullmatch(name):
            raise config_error(
                f"{name!r}: cannot name an entry, because the name is also a folder and a target. "
                "Use up to 80 letters, digits, spaces and . _ + -, starting with a letter or digit."
            )
        if RESERVED.fullmatch(name) or folded.count(name.casefold()) > 1:
            raise config_error(f"{name!r}: this name is already in use. Rename the entry.")
