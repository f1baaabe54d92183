"""Released names of the rules' scripts."""

import json

import numpy as np

from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import choose_lambda
from exounmix.forward.surfaces import random_continents
from exounmix.ingest.land_cover.reader import read_land_cover
from exounmix.job import Job
from exounmix.simulation.entry import COVERS
from exounmix.store import checksums, load, save


def choose_lambda_main(job: Job) -> None:
    """Stand in for ``choose_lambda.main``."""
    save(choose_lambda([load(path) for path in job.input], job.params.key), job.output[0])


def combine_replicates_main(job: Job) -> None:
    """Stand in for ``combine_replicates.main``."""
    replicates = [load(path) for path in job.input.replicates]
    save(combine_replicates(load(job.input.fit), replicates), job.output[0])


def factor_kernel_main(job: Job) -> None:
    """Stand in for ``factor_kernel.main``."""
    save(kernel_dataset(load(job.input[0]), job.params.nside, job.params.settings), job.output[0])


def land_classes(job: Job, cover: str, nside: int) -> tuple[np.ndarray, dict[str, str]]:
    """Return the map of land-cover classes, and the checksums of its sources."""
    if cover == "random":
        return random_continents(nside, job.params.recipe["seed"]), {}
    if cover in COVERS:
        stored = load(job.input.cover[0])
        return stored.classes.values.astype(float), json.loads(stored.sources)
    return read_land_cover(job.input.cover[0], nside), checksums(job.input.cover[0])
