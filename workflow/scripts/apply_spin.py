"""A light curve in the planet's frame, for the spin that was found."""

from exounmix.fitting.placing import placed
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(placed(load(job.input.photometry), load(job.input.spin)), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
