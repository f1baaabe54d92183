"""The search for the spin on simulated planets, as a table."""

from exounmix.atomic import write_text
from exounmix.evaluate.spin_table import spin_table
from exounmix.job import Job, run
from exounmix.store import load


def main(job: Job) -> None:
    results = {role: list(map(load, paths)) for role, paths in job.input.items()}
    write_text(job.output[0], spin_table(job.params.titles, **results))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
