"""Intervals from the errors of the refits."""

from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    replicates = [load(path) for path in job.input.replicates]
    save(combine_replicates(load(job.input.fit), replicates), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
