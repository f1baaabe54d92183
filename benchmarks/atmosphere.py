"""What a simulation costs with ``atmosphere``, against one with ``air``, once its tables exist."""

from collections.abc import Callable
from functools import partial

import yaml

from benchmarks.harness import ROOT, describe_machine, least_seconds, report
from exounmix.notebook import simulate

EXAMPLE = ROOT / "config/examples/telescope.yaml"


def main() -> None:
    """Simulate the example's Earth, with its clouds and glint, under each of the two models."""
    describe_machine()
    entry = yaml.safe_load(EXAMPLE.read_text())["simulations"]["earth-at-5pc"]
    tasks: dict[str, Callable] = {
        "air": partial(simulate, **entry | {"atmosphere": False, "air": True}),
        "atmosphere": partial(simulate, **entry),
    }
    seconds = least_seconds(tasks, rounds=3)  # The first round builds the tables if need be.
    rows = [[name, f"{s:.1f}", f"{s / seconds['air']:.2f}"] for name, s in seconds.items()]
    report("A simulation", ["Key", "s", "Ratio"], rows)


if __name__ == "__main__":
    main()
