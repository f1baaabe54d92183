"""Time a forecast in closed form beside a full simulation, and the yield beside the paper."""

import tempfile
from pathlib import Path

import yaml

from benchmarks.harness import ROOT, describe_machine, report, run_workflow
from exounmix.plan.settings import merged
from exounmix.store import load

SHIPPED = yaml.safe_load((ROOT / "config/studies/hwo-yield.yaml").read_text())["studies"]
YIELD = SHIPPED["hwo-yield"]
EARTH = {"telescope": {"diameter_m": 8}, "star": {"distance_pc": 6}, "visits": {"days": 2}}


def one_planet() -> None:
    """Simulate and fit two Earths, and forecast 500 of them."""
    simulation, seconds = merged(YIELD["simulation"], EARTH), {}
    for engine, planets, rule in (("simulation", 2, "observe"), ("analytic", 500, "forecast")):
        study = {"simulation": simulation, "engine": engine, "planets": planets}
        with tempfile.TemporaryDirectory() as folder:
            config = {"inputs": "bundled", "studies": {"b": study}}
            _, jobs = run_workflow(Path(folder), config, ["results/b/study.nc"], 1)
        seconds[engine] = sum(job.seconds for job in jobs if job.rule.startswith(rule)) / planets
    rows = [[k, f"{s:.3g}", f"{seconds['simulation'] / s:.0f}"] for k, s in seconds.items()]
    report("One planet with 360 exposures", ["Engine", "s", "Times cheaper"], rows)


def yields() -> None:
    """Run the shipped yield to two distances, and then the paper's reproduction."""
    rows, mirror = [], {"mirror": str(ROOT / "results/sources")}
    for distance in (12.5, 25):
        study = merged(YIELD, {"cuts": {"distance_pc": [0, distance]}})
        with tempfile.TemporaryDirectory() as folder:
            wall, jobs = run_workflow(Path(folder), mirror | {"studies": {"b": study}}, ["b"], 2)
            found = load(Path(folder, "results/b/study.nc"))
        counts = found.sizes["case"], int((found.status == "forecast").sum())
        rows.append([*counts, f"{wall:.0f}", max(job.megabytes for job in jobs)])
    with tempfile.TemporaryDirectory() as folder:
        wall, jobs = run_workflow(Path(folder), mirror, ["all"], 2)
    rows.append(["The paper", "", f"{wall:.0f}", max(job.megabytes for job in jobs)])
    report(found.origin, ["Stars", "Observable planets", "Wall time, s", "Peak MB"], rows)


if __name__ == "__main__":
    describe_machine()
    one_planet()
    yields()
