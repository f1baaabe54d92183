"""Write the table of the paper's claims from many random starts."""

from exounmix.atomic import write_text
from exounmix.claims.random_starts import random_starts_page
from exounmix.job import Job, run
from exounmix.store import load


def main(job: Job) -> None:
    write_text(job.output[0], random_starts_page(load(job.input[0])))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
