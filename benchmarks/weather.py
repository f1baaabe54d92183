"""Time the cloud model: on a cloudy planet beside a clear one, and as the exposures multiply."""

import tempfile
from pathlib import Path

from benchmarks.harness import describe_machine, report, run_workflow
from exounmix.limits import Size
from exounmix.store import load

PLANET = {"land_cover": "random", "orbit": {"obliquity_deg": 50}}
EXPOSURES = (100, 1000)  # in each of 25 visits


def planet(exposures: int, clouds: bool) -> dict:
    """Return the keys of a simulation with 25 visits of four days."""
    return PLANET | {"clouds": clouds, "visits": {"count": 25, "days": 4, "exposures": exposures}}


def entries() -> None:
    """Time the whole target of an entry with 1,000 exposures, on two cores."""
    rows, first = [], 0.0
    for clouds in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            config = {"inputs": "bundled", "simulations": {"b": planet(40, clouds)}}
            wall, jobs = run_workflow(Path(folder), config, ["b"], 2)
            found = load(Path(folder, "results/b/weather.nc")).weather
        first = first or wall
        seconds = [
            sum(j.seconds for j in jobs if j.rule == r) for r in ("fit_weather", "fit_point")
        ]
        rows.append([found, *(f"{s:.0f}" for s in (*seconds, wall)), f"{wall / first:.2f}"])
    report("An entry", ["Weather", "Finding it, s", "Fits, s", "Wall time, s", "Ratio"], rows)


def growth() -> None:
    """Time the cloud model, and one fit with two folds of cross-validation."""
    rows = []
    for exposures in EXPOSURES:
        entry = planet(exposures, True) | {
            "fractional": {"lambda_tsv": 0.08, "purity": 4, "folds": 2}
        }
        with tempfile.TemporaryDirectory() as folder:
            config = {"inputs": "bundled", "simulations": {"b": entry}}
            _, jobs = run_workflow(Path(folder), config, ["results/b/fractional.nc"], 1)
        seconds = {job.rule: job.seconds for job in jobs}
        size = Size(25 * exposures, 10, 16, 512)
        rows.append(
            [
                25 * exposures,
                *(f"{seconds[rule]:.0f}" for rule in ("fit_weather", "fit_point")),
                max(job.megabytes for job in jobs),
                size.memory_mb + size.weather_mb,
            ]
        )
    report(
        "Growth", ["Times", "Weather, s", "Fit with 2 folds, s", "Peak MB", "Estimated MB"], rows
    )


if __name__ == "__main__":
    describe_machine()
    entries()
    growth()
