"""One light curve's spin."""

from exounmix.fitting.spin import spin_dataset
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(spin_dataset(load(job.input[0])), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
