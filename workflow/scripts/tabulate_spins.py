"""Write results/spins.md, the table of the spin search on simulated planets."""

from exounmix.atomic import write_text
from exounmix.job import Job, run
from exounmix.robustness.spins import spin_table
from exounmix.store import load


def main(job: Job) -> None:
    results = {role: list(map(load, paths)) for role, paths in job.input.items()}
    write_text(job.output[0], spin_table(job.params.titles, **results))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
