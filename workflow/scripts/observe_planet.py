"""Simulate, map and score one planet for one design of a study."""

import logging
from functools import partial

from exounmix.job import Job, run
from exounmix.plan.datasets import dataset_from
from exounmix.simulation.entry import simulate_entry
from exounmix.store import save
from exounmix.study_run import scored_run


def main(job: Job) -> None:
    # The study's summary reports the warnings, so they are not printed for every planet.
    logging.getLogger("exounmix").handlers[-1].setLevel(logging.ERROR)
    recipe = job.params.recipe
    dataset = dataset_from(recipe["dataset"])
    simulate = partial(
        simulate_entry,
        dataset.name,
        dataset.recipe,
        dataset.size.nside,
        recipe["cover"],
        next(iter(job.input.cover), None),
        dict(zip(recipe["from_files"], job.input.spectra, strict=True)),
        job.input.means,
        next(iter(job.input.climate), None),
        list(job.input.coronagraph),
    )
    save(scored_run(dataset, recipe["kernel"], simulate), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
