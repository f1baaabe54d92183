"""The truth of a simulation whose spin was hidden."""

from exounmix.evaluate.spin import aligned_truth
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(aligned_truth(load(job.input.truth), load(job.input.spin)), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
