"""Fetch one pinned source: from the mirror, or else from its address."""

from pathlib import Path

from exounmix.atomic import atomic_file
from exounmix.ingest.download import Access, Source, obtain
from exounmix.job import Job, run


def main(job: Job) -> None:
    source = Source(Path(job.output[0]).name, **job.config["sources"][job.params.source])
    content = obtain(source, Access.of(job.config))
    with atomic_file(job.output[0]) as file:
        file.write(content)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
