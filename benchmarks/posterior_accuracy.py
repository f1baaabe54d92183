"""The posterior's maps, intervals and mixing on simulated planets, through the workflow.

The Earths need a climate model's file, which is named by $EXOUNMIX_CLIMATE. The results are kept
in results/benchmark, so that a stopped run resumes.
"""

import os
import random
from pathlib import Path

import numpy as np
import xarray as xr

from benchmarks.harness import ROOT, describe_machine, report, run_workflow
from exounmix.evaluate.metrics import skill
from exounmix.evaluate.mixing import has_mixed
from exounmix.evaluate.uncertainty import holds
from exounmix.store import load

PLANETS, EARTHS = 12, 6
BANDS = [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]]
PARSECS = {3: 11, 10: 5, 20: 2.7, 30: 1.9, 100: 0.6}  # at which 8 m give about this S/N in an hour
FOLDER = ROOT / "results/benchmark"


def observed(draw: random.Random, signal: int, **limits: tuple[float, float]) -> dict:
    """The telescope, and a random geometry."""
    limits["equinox_phase_deg"] = 0, 360
    return {
        "telescope": {"diameter_m": 8},
        "star": {"distance_pc": PARSECS[signal]},
        "bands_um": BANDS,
        "seed": draw.randrange(10**6),
        "orbit": {key: round(draw.uniform(*span)) for key, span in limits.items()},
    }


def cloudy_planet(number: int, signal: int) -> dict:
    """Random continents under simple cloud, for 16 days."""
    draw = random.Random(2026 + number)
    return observed(draw, signal, inclination_deg=(20, 70), obliquity_deg=(20, 80)) | {
        "land_cover": "random",
        "visits": {"count": 8, "days": 2, "exposure_hours": 1},
        "clouds": {
            "cover": round(draw.uniform(0.3, 0.6), 2),
            "memory_days": round(1.5 * 4 ** draw.random(), 1),
            "albedo": round(draw.uniform(0.36, 0.6), 2),
            "brightening": (1, 1.5, 2.5)[number % 3],
            "land_preference": round(draw.uniform(-0.7, 0.3), 2),
        },
    }


def earth(number: int, climate: str) -> dict:
    """With its own tilt, glint, air and a climate model's cloud and snow, for 30 days."""
    return observed(random.Random(3026 + number), 10, inclination_deg=(45, 75)) | {
        "land_cover": "modis-2019",
        "visits": {"count": 15, "days": 2, "exposure_hours": 2},
        "air": True,
        "glint": True,
        "clouds": {"file": str(Path(climate).resolve()), "albedo": 0.36, "brightening": 3},
    }


def land_scores(fit: xr.Dataset, truth: xr.Dataset) -> list[float]:
    """The land's r and skill: of all but the sea's match, and then of the best one or two maps."""
    seen = fit.seen.values == 1
    land = 1 - truth.abundance_on_fit_grid.sel(component="ocean").values[seen]
    matched, maps = (
        1 - fit.abundance.sel(component="ocean").values[seen],
        fit.abundance.values[:, seen],
    )
    best = max([*maps, *(1 - maps)], key=lambda one: skill(one[None], land[None]))
    return [
        score
        for one in (matched, best)
        for score in (np.corrcoef(one, land)[0, 1], skill(one[None], land[None]))
    ]


def tabulate(groups: dict[str, list[str]]) -> None:
    """A row for each kind of planet, and one for all."""
    rows: list[list] = []
    earths: list[list[float]] = []
    for title, names in (groups | {"All": [n for own in groups.values() for n in own]}).items():
        fits, truths = (
            [load(FOLDER / f"results/{name}/{file}.nc") for name in names]
            for file in ("posterior", "truth")
        )
        skills = np.array([fit.skill for fit in fits])
        others = [FOLDER / f"results/{name}/fractional.nc" for name in names]
        other = [load(path).skill for path in others] if all(map(Path.exists, others)) else []
        held = np.mean(
            [holds(*pair).mean().to_dataarray() for pair in zip(fits, truths, strict=True)], 0
        )
        rows.append(
            [
                title,
                len(fits),
                f"{skills.mean():.2f} ({skills.min():.2f})",
                f"{np.mean(other):.2f} ({np.min(other):.2f})" if other else "",
                f"{np.median([fit.cpr for fit in fits]):.3f}",
                *(f"{share:.0%}" for share in held),
                sum(map(has_mixed, fits)),
            ]
        )
        if title.startswith("Earth"):
            earths = list(map(land_scores, fits, truths))
    headers = ["Planets", "Count", "Mean skill (least)", "Fractional's", "Median CPR"]
    report("Accuracy", [*headers, "Albedos held", "Shares", "Pixels", "Mixed"], rows)
    if earths:
        table = [
            [f"{value:.2f}" for value in row]
            for row in np.vstack([earths, np.median(earths, axis=0)])
        ]
        report("The Earth's land; medians last", ["r", "Skill", "Best r", "Best skill"], table)


def main() -> None:
    """The faint planets, and then the cases of ``robustness`` with three surfaces and 1% noise."""
    kinds = {
        f"Cloudy, S/N {signal}": {
            f"snr{signal}-{n}": cloudy_planet(n, signal) for n in range(PLANETS)
        }
        for signal in (10, 3)
    }
    if climate := os.environ.get("EXOUNMIX_CLIMATE"):
        kinds["Earths, S/N 10"] = {f"twin-{n}": earth(n, climate) for n in range(EARTHS)}
    groups = {title: list(entries) for title, entries in kinds.items()} | {
        "Cloudy, 1% noise": [f"case-{101 + n}" for n in range(PLANETS)],
        "Clear and pure, 1%": [f"case-{1 + n:02}" for n in range(1, PLANETS, 2)],
        "Clear and mixed, 1%": [f"case-{801 + n}" for n in range(2, PLANETS, 4)],
    }
    simulations = {name: entry for entries in kinds.values() for name, entry in entries.items()}
    FOLDER.mkdir(parents=True, exist_ok=True)
    for title, names in groups.items():
        methods = ["posterior"] + ["fractional"] * (title == "Cloudy, S/N 10")
        targets = [f"results/{name}/{method}.nc" for name in names for method in methods]
        run_workflow(FOLDER, {"inputs": "bundled", "simulations": simulations}, targets, 2)
    tabulate(groups)


if __name__ == "__main__":
    describe_machine()
    main()
