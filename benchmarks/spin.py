"""Time the search for the spin, beside one ℓ1+TSV fit of the paper's."""

import tempfile
from pathlib import Path

from benchmarks.harness import describe_machine, report, run_workflow
from benchmarks.weather import planet
from exounmix.limits import Size
from exounmix.store import load

# Exposures in each of 25 visits, clouds and glint.
CASES = (40, False, False), (40, True, False), (40, True, True), (160, True, False)


def main() -> None:
    """Run the searches through the workflow, one job at a time."""
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        target = ["results/earth-2019/l1tsv.nc"]
        _, jobs = run_workflow(Path(folder), {"inputs": "bundled"}, target, 1)
    fit = next(job.seconds for job in jobs if job.rule == "fit_point")
    rows = []
    for exposures, clouds, glint in CASES:
        entry = planet(exposures, clouds) | {"hide_spin": True, "glint": glint}
        with tempfile.TemporaryDirectory() as folder:
            config = {"inputs": "bundled", "simulations": {"b": entry}}
            _, jobs = run_workflow(Path(folder), config, ["results/b/spin.nc"], 1)
            found = load(Path(folder, "results/b/spin.nc"))
        job, size = (
            next(j for j in jobs if j.rule == "find_spin"),
            Size(25 * exposures, 10, 16, 512),
        )
        times = f"{job.seconds:.0f}", f"{job.seconds / fit:.1f}"
        estimate = size.memory_mb + size.weather_mb + size.spin_mb
        rows.append(
            [size.times, glint, found.weather, found.status, *times, job.megabytes, estimate]
        )
    headers = ["Times", "Glint", "Weather", "Status", "s", f"Over ℓ1+TSV's {fit:.0f} s"]
    report("The spin", [*headers, "Peak MB", "Estimated MB"], rows)


if __name__ == "__main__":
    main()
