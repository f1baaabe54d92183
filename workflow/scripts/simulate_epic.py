"""Simulate the Earth's surface under moving clouds, as seen from DSCOVR."""

import json
from pathlib import Path

from exounmix.job import Job, run
from exounmix.simulation.epic import simulate_epic
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    cover, orbit = load(job.input.cover), json.loads(Path(job.input.orbit).read_text())
    sources = checksums(job.input.means, job.input.orbit) | json.loads(cover.sources)
    curve, truth = simulate_epic(
        job.params.recipe, cover.classes.values, job.input.means, orbit, job.params.nside, sources
    )
    save(truth, job.output.truth)
    save(curve, job.output.curve)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
