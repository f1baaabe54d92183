"""Choose an automatic λ from its sweep, without the truth."""

from exounmix.fitting.selection import choose_lambda
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(choose_lambda([load(path) for path in job.input], job.params.key), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
