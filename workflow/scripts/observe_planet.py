"""Simulate, map and score one planet for one design of a study."""

import logging
from functools import partial
from pathlib import Path

from exounmix.job import Job, run
from exounmix.plan.datasets import dataset_from
from exounmix.plan.stages import SPARES
from exounmix.simulation.entry import PlanetFiles, simulate_entry
from exounmix.store import load, save
from exounmix.study_run import scored_run


def main(job: Job) -> None:
    # The study's summary reports the warnings, so they are not printed for every planet.
    logging.getLogger("exounmix").handlers[-1].setLevel(logging.ERROR)
    recipe, output = job.params.recipe, Path(job.output[0])
    # If one job of a SLURM group fails, Snakemake deletes the outputs of all of them. So a spare
    # copy is kept until the study is gathered, under a name that depends on all its inputs.
    spare = output.parent / SPARES / f"{job.params.stamp}.nc"
    if not spare.exists():
        dataset = dataset_from(recipe["dataset"])
        files = PlanetFiles.of(recipe["cover"], recipe["from_files"], job.input)
        simulate = partial(simulate_entry, dataset.name, dataset.recipe, dataset.size.nside, files)
        save(scored_run(dataset, recipe["kernel"], simulate), spare)
    save(load(spare), output)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
