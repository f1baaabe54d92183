"""Fetch one published input file, from the mirror folder or else from its URL."""

from pathlib import Path

from exounmix.download import Access, Source, deliver
from exounmix.job import Job, run


def main(job: Job) -> None:
    source = Source(Path(job.output[0]).name, **job.config["sources"][job.params.source])
    deliver(source, Access.of(job.config), Path(job.output[0]))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
