"""Time the search for the spin, beside one ℓ1+TSV fit of the paper's."""

import json
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import describe_machine, least_seconds, report, run_workflow
from benchmarks.weather import planet
from exounmix.extensions.spin import spin_dataset
from exounmix.limits import Size
from exounmix.notebook import simulate, unmix
from exounmix.store import load

CASES = (40, False), (40, True), (160, True)  # These are the exposures in each visit, and clouds.
EARTH: dict = {"land_cover": "modis-2019", "orbit": {"inclination_deg": 60}, "hide_spin": True}
EARTH |= {"atmosphere": True, "clouds": True, "glint": True, "method": "posterior"}
EARTH["telescope"] = {"diameter_m": 8}
EARTH["bands_um"] = [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
VISITS = {"count": 15, "days": 2, "exposure_hours": 2, "uneven": True}


def paper_fit() -> float:
    """Time one ℓ1+TSV fit."""
    with tempfile.TemporaryDirectory() as folder:
        target = ["results/earth-2019/l1tsv.nc"]
        _, jobs = run_workflow(Path(folder), {"inputs": "bundled"}, target, 1)
    return next(job.seconds for job in jobs if job.rule == "fit_point")


def faint_earths(fit: float) -> None:
    """Time the search, and a whole blind ``unmix``, for 360 exposures of a realistic Earth."""
    rows = []
    for distance in (9, 4.4):
        curve = simulate(**EARTH | {"star": {"distance_pc": distance}}, visits=VISITS)[0]
        search = least_seconds({"": partial(spin_dataset, curve)}, 2)[""]
        started, found = time.perf_counter(), unmix(curve, method="posterior")
        whole = time.perf_counter() - started
        ratios = [f"{seconds:.0f} ({seconds / fit:.1f})" for seconds in (search, whole)]
        rows.append([distance, *ratios, found.status, json.loads(found.parameters)["draws"]])
    headers = ["Distance, pc", "The search", "unmix", "Status", "Draws"]
    report(f"Seconds, and their ratio to ℓ1+TSV's {fit:.1f}", headers, rows)


def bright_planets(fit: float) -> None:
    """Run the searches through the workflow, one job at a time."""
    rows = []
    for exposures, clouds in CASES:
        entry = planet(exposures, clouds) | {"hide_spin": True}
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
        rows.append([size.times, found.weather, found.status, *times, job.megabytes, estimate])
    headers = ["Times", "Weather", "Status", "s", f"Over ℓ1+TSV's {fit:.0f} s"]
    report("The spin", [*headers, "Peak MB", "Estimated MB"], rows)


if __name__ == "__main__":
    describe_machine()
    faint_earths(seconds := paper_fit())
    bright_planets(seconds)
