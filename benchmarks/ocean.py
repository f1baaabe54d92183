"""Which simulated planets are found to glint, and the Earth's spin, through the workflow.

The Earths need a climate model's file, which is named by $EXOUNMIX_CLIMATE. The results are kept
in results/benchmark, so that a stopped run resumes.
"""

import os
import random

import numpy as np
import pandas as pd

from benchmarks.harness import describe_machine, report, run_workflow
from benchmarks.posterior_accuracy import FOLDER, earth, observed
from exounmix.curves import kernel_of
from exounmix.evaluate.ocean import ocean_text
from exounmix.forward.sphere import pixel_centres
from exounmix.notebook import simulate, unmix
from exounmix.report.study_summary import study_table
from exounmix.store import load

SHORTER = {"posterior": {"chains": 2, "draws": 700}}
GLINT = ["ocean", "ocean_surface", "glint_significance", "glint_limit", "skill", "r_hat", "ess"]
ICY = {
    "classes": {"ocean": [0], "ice": [15], "land": [*range(1, 15), 16]},
    "spectra": {"ice": "cloud", "land": "soil"},
    "air": True,
}


def wet(number: int) -> dict:
    """Under simple cloud, for 32 days."""
    draw = random.Random(4026 + number)
    return observed(draw, 10, inclination_deg=(70, 70), obliquity_deg=(15, 75)) | {
        "land_cover": "random",
        "phase_angle_deg": [0, 150],
        "visits": {"count": 16, "days": 2, "exposure_hours": 2},
        "clouds": {"cover": round(draw.uniform(0.3, 0.6), 2), "albedo": 0.5},
        "glint": {"wind_m_per_s": round(draw.uniform(3, 12))},
    }


def dry(number: int, climate: str) -> dict:
    """Six kinds in turn, each at four levels of noise."""
    draw, signal = random.Random(5026 + number), (10, 30, 100, 100)[number // 6]
    planet = observed(draw, signal, inclination_deg=(40, 80), obliquity_deg=(15, 75)) | {
        "land_cover": "random",
        "visits": {"count": 16, "days": 2, "exposure_hours": 2},
    }
    sky = {"cover": round(draw.uniform(0.3, 0.6), 2), "brightening": 3}
    real = earth(number, climate) | planet | {"land_cover": "modis-2019", "glint": False}
    kinds: list[dict] = [
        {"clouds": sky | {"brightening": 5}},
        {"clouds": sky | {"land_preference": -0.9}},
        ICY | {"ice_caps_deg": round(draw.uniform(40, 60)), "clouds": sky},
        {"air": {"pressure_bar": 5}},
        {"air": {"pressure_bar": 3}, "clouds": sky | {"land_preference": -0.9}},
        real | {"orbit": planet["orbit"] | {"obliquity_deg": 23.4}},
    ]
    return planet | kinds[number % 6]


def full_earth(number: int, climate: str, signal: int, days: int) -> dict:
    """The same three geometries, for each S/N and length."""
    visits = {"count": 15, "days": days / 15, "exposure_hours": 2}
    tilted = observed(random.Random(6026 + number), signal, inclination_deg=(55, 75))
    return earth(number, climate) | tilted | {"visits": visits}


def scores(title: str, entries: dict[str, dict], names: list[str]) -> None:
    """A row for each planet, which is a study of its own."""
    studies = {n: {"simulation": entry | SHORTER, "planets": 1} for n, entry in entries.items()}
    targets = [f"results/{name}/study.nc" for name in entries]
    run_workflow(FOLDER, {"inputs": "bundled", "studies": studies}, targets, 2)
    table = pd.concat([study_table(load(FOLDER / path)) for path in targets])
    rows = table.assign(planet=list(entries)).reindex(columns=["planet", *names]).round(2)
    report(title, list(rows), rows.values.tolist())


def seas() -> None:
    """The wet planets are entries, so that their figures can be drawn."""
    entries = {f"wet-{n}": wet(n) | {"posterior": {"draws": 400}} for n in range(12)}
    targets = [f"results/{name}/posterior.nc" for name in entries]
    run_workflow(FOLDER, {"inputs": "bundled", "simulations": entries}, targets, 2)
    fits = [load(FOLDER / path) for path in targets]
    report("Wet", ["Planet", "Answer"], [[fit.dataset, ocean_text(fit)] for fit in fits])


def gibbous() -> None:
    """Planets that are never crescents, fitted with glint, and from a kernel, which has none."""
    rows = []
    for number in range(4):
        keys = wet(number) | observed(random.Random(11026 + number), 10, obliquity_deg=(30, 80))
        curve, truth = simulate(**keys | {"phase_angle_deg": [0, 85]})
        np.save(
            path := FOLDER / "kernel.npy", kernel_of(curve, *pixel_centres(16)).rows(slice(None))
        )
        rows.append(
            [
                f"{unmix(curve, method='posterior', truth=truth, **SHORTER, **more).skill:.3f}"
                for more in ({}, {"kernel": path, "kernel_ordering": "ring"})
            ]
        )
    report("Skill at gibbous phases", ["With glint in the model", "Without"], rows)


def spins(climate: str) -> None:
    """Twelve Earths, whose spin is sought blind."""
    entries = {
        f"spin-{n}": earth(n, climate)
        | observed(random.Random(10026 + n), (10, 20, 30)[n % 3], inclination_deg=(30, 80))
        | {"hide_spin": True}
        for n in range(12)
    }
    targets = [[f"results/{name}/{file}.nc" for file in ("spin", "truth")] for name in entries]
    config = {"inputs": "bundled", "simulations": entries}
    run_workflow(FOLDER, config, [path for pair in targets for path in pair], 2)
    rows = [
        [
            found.dataset,
            (10, 20, 30)[n % 3],
            entries[found.dataset]["orbit"]["inclination_deg"],
            found.status,
            *np.round([truth.axis_error_deg, found.peak_radius_deg[0], found.peak_odds[0]], 2),
            bool(truth.axis_in_region),
        ]
        for n, (found, truth) in enumerate([load(FOLDER / p) for p in pair] for pair in targets)
    ]
    headers = ["Planet", "S/N", "Inclination", "Status", "Error, °", "Radius, °", "Odds", "Held"]
    report("The Earth's spin", headers, rows)


def earths(climate: str) -> None:
    """What it takes to detect the Earth's own glint."""
    plans = (10, 30), (20, 30), (30, 30), (10, 90)
    entries = {
        f"earth{n}-snr{signal}-days{days}": full_earth(n, climate, signal, days)
        for signal, days in plans
        for n in range(3)
    }
    scores("The Earth", entries, GLINT)


if __name__ == "__main__":
    describe_machine()
    FOLDER.mkdir(parents=True, exist_ok=True)
    seas()
    gibbous()
    model = os.environ["EXOUNMIX_CLIMATE"]
    spins(model)
    scores("Dry", {f"dry-{n}": dry(n, model) for n in range(24)}, GLINT)
    earths(model)
