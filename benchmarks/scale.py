"""Measure the time and the memory from a simulated light curve to a map, as the problem grows."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import ROOT, describe_machine, report, run_workflow
from exounmix.limits import Size
from exounmix.store import load

# Times, bands and nside.
SIZES = [(512, 10, 16), (5120, 10, 16), (512, 100, 16), (25000, 10, 32), (5000, 10, 64)]
ITERATIONS = 100  # of ℓ1+TSV, which all cost the same


def main() -> None:
    """Run each size through the workflow, with one λ and one start of each method."""
    describe_machine()
    rows = []
    for times, bands, nside in SIZES:
        with tempfile.TemporaryDirectory() as name:
            entry = {
                "land_cover": "random",
                "times": times,
                "nside": nside,
                "true_nside": max(nside, 32),
                "band_edges_um": np.linspace(0.425, 0.875, bands + 1).tolist(),
                "spectra": write_spectra(Path(name)),
                "l1tsv": {"starts": [32], "iterations": ITERATIONS},
                "fractional": {"lambda_tsv": 0.15, "purity": 4, "folds": 2, "weather": False},
            }
            targets = ["results/big/l1tsv.nc", "results/big/fractional.nc"]
            _, jobs = run_workflow(Path(name), {"simulations": {"big": entry}}, targets, 1)
            fit = load(Path(name, targets[1]))
        seconds = {j.log.parent.name if j.rule == "fit_point" else j.rule: j.seconds for j in jobs}
        rows.append(
            [
                f"{times} × {bands}, nside {nside}",
                *(f"{seconds[part]:.1f}" for part in ("factor_kernel", "l1tsv", "fractional")),
                f"{fit.mrsa:.3f} / {fit.cpr:.3f}, {fit.status}",
                max(job.megabytes for job in jobs),
                Size(times, bands, nside, 512).memory_mb,
            ]
        )
    headers = ["Times × bands", "Kernel, s", f"{ITERATIONS} ℓ1+TSV iterations, s"]
    headers += ["Fractional with 2 folds, s", "Its MRSA / CPR", "Peak MB", "Estimated MB"]
    report("Growth", headers, rows)


def write_spectra(folder: Path) -> dict[str, str]:
    """Write the bundled band means as spectrum files, so that any bands can be interpolated."""
    means = np.loadtxt(ROOT / "workflow/resources/band_means.csv", delimiter=",", skiprows=3)
    files = {name: f"{name}.txt" for name in ("ocean", "soil", "vegetation")}
    for column, file in enumerate(files.values(), 2):
        np.savetxt(folder / file, np.column_stack([means[:, :2].mean(axis=1), means[:, column]]))
    return files


if __name__ == "__main__":
    main()
