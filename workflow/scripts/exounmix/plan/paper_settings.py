"""List the settings that the paper's figures depend on, for comparison with the paper's own.

The paper's values are kept in workflow/resources/paper_settings.yaml. The defaults in
config/config.yaml cannot serve as that record, because a user may edit them in place.
"""

from collections.abc import Iterator
from typing import Any

from exounmix.plan.context import Plan
from exounmix.plan.datasets import PAPER_METHODS

# The methods that the paper applies in each of its two experiments.
APPLIED = {"cloudless": PAPER_METHODS, "epic": ("l1tsv", "tikhonov")}


def reproduction_fits(plan: Plan) -> list[str]:
    """Return the files of the adopted fits that the paper's claims rest on."""
    return [f"results/{plan.inputs.dataset(e)}/{name}.nc" for e in APPLIED for name in APPLIED[e]]


def reproduction_settings(plan: Plan) -> dict[str, str]:
    """Return the value in effect for each key, as text under a name such as ``epic.stride``."""
    config = plan.config
    used = {key: config[key] for key in ("nside", "kernel")}
    used["inputs"] = " and ".join(dict.fromkeys(map(plan.inputs.mode, APPLIED)))
    ignored = [*config["methods"], "simulation"]
    for experiment, names in APPLIED.items():
        methods = plan.datasets[plan.inputs.dataset(experiment)].methods
        used[experiment] = {key: v for key, v in config[experiment].items() if key not in ignored}
        used[experiment] |= {name: methods[name].settings for name in names}
    return dict(_flattened("", used))


def _flattened(place: str, value: Any) -> Iterator[tuple[str, str]]:
    """Yield each value of a nested mapping as text, under its dotted key."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(f"{place}.{key}".removeprefix("."), inner)
    else:
        items = (value or ["none"]) if isinstance(value, list) else [value]
        yield place, ", ".join(f"{one:.10g}" if type(one) is float else str(one) for one in items)
