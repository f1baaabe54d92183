"""Compare exposures of a fifth of a rotation with instantaneous ones, in time and in accuracy."""

import random
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from benchmarks.harness import describe_machine, least_seconds, report, run_workflow
from exounmix.declaration import IterativeMethod
from exounmix.extensions.weather_run import WeatherRun
from exounmix.fitting.kernel import kernel_dataset
from exounmix.notebook import simulate
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from exounmix.registry import fit_by
from exounmix.store import load

PLANETS, VISITS, EXPOSURES = 12, 24, 20
SHARE = 1 / 5  # of the day


def pair(day: float, visits: int, **orbit: float) -> tuple[dict, dict]:
    """Describe a clear planet twice: in instantaneous exposures, and in long ones."""
    length, span = SHARE * day, 350 * visits / VISITS
    days, plan = 1.08 * EXPOSURES * length, {"count": visits, "exposures": EXPOSURES}
    planet = {"land_cover": "random", "orbit": orbit | {"spin_period_days": day}}
    sharp = {"visits": plan | {"days": days}, "first_day": 0, "duration_days": span}
    long = {"visits": plan | {"days": days + length, "exposure_hours": 24 * length}}
    return planet | sharp, planet | long | {
        "first_day": -length / 2,
        "duration_days": span + length,
    }


def fit(method: IterativeMethod, curve: xr.Dataset, kernel: xr.Dataset) -> xr.Dataset:
    """Run one fit from start to end."""
    return WeatherRun(method, curve, kernel).complete()


def cost() -> None:
    """Time the kernel's job, and a fit by the paper's method and by the default one."""
    config, rows, methods = shipped_settings({"simulations": {"b": {}}}), [], {}
    for name, changes in (("l1tsv", {"iterations": 200}), ("fractional", {"lambda_tsv": 0.08})):
        plan = plan_datasets(config)["b"].methods[name]
        methods[name] = fit_by(
            name, plan.solver_settings | plan.at() | changes | {"weather": False}
        )
    for visits in (VISITS, 150):
        tasks: dict[str, Callable] = {}
        for kind, entry in zip(("instants", "exposures"), pair(1, visits), strict=True):
            curve = simulate(**entry)[0]
            tasks[f"kernel {kind}"] = factor = partial(kernel_dataset, curve, 16, config["kernel"])
            tasks |= {f"{n} {kind}": partial(fit, m, curve, factor()) for n, m in methods.items()}
        seconds = least_seconds(tasks, rounds=3)
        for part in ("kernel", *methods):
            sharp, long = seconds[f"{part} instants"], seconds[f"{part} exposures"]
            rows.append(
                [visits * EXPOSURES, part, f"{sharp:.2f}", f"{long:.2f}", f"{long / sharp:.2f}"]
            )
    report("Time", ["Times", "", "Instants, s", "Exposures, s", "Ratio"], rows)


def accuracy() -> None:
    """Score random simulated planets with 1% noise, through the workflow."""
    draw, entries = random.Random(2026), {}
    limits = {"inclination_deg": (10, 80), "obliquity_deg": (15, 90), "equinox_phase_deg": (0, 360)}
    for number in range(PLANETS):
        orbit = {key: round(draw.uniform(*span)) for key, span in limits.items()}
        sharp, long = pair(round(draw.uniform(0.7, 2), 3), VISITS, **orbit)
        for name, entry in (
            ("sharp", sharp),
            ("long", long),
            ("blind", long | {"hide_spin": True}),
        ):
            entries[f"{name}-{number}"] = entry | {"seed": 100 + number}
    results = {"sharp": "fractional", "long": "fractional", "blind": "truth"}
    targets = [f"results/{name}/{results[name.partition('-')[0]]}.nc" for name in entries]
    with tempfile.TemporaryDirectory() as folder:
        run_workflow(Path(folder), {"inputs": "bundled", "simulations": entries}, targets, 2)
        found = [load(Path(folder, target)) for target in targets]
        statuses = [load(path).status for path in sorted(Path(folder).glob("results/*/spin.nc"))]
    table = np.reshape([one.get("skill", one.get("axis_error_deg")) for one in found], (-1, 3))
    rows = [
        [*(f"{value:.3f}" for value in row), status]
        for row, status in zip(table, statuses, strict=True)
    ]
    rows.append([*(f"{value:.3f}" for value in np.median(table, axis=0)), "(medians)"])
    report("Accuracy", ["Skill, instants", "Skill, exposures", "Axis error, °", "Spin"], rows)


if __name__ == "__main__":
    describe_machine()
    cost()
    accuracy()
