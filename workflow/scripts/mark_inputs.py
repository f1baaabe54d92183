"""Record which inputs an experiment's figures show, and remove figures of the other inputs."""

from pathlib import Path

from exounmix.atomic import write_text
from exounmix.job import Job, log, run


def main(job: Job) -> None:
    marker = Path(job.output[0])
    results = marker.parents[1]
    for other in marker.parent.glob(f"{job.wildcards.experiment}-is-*.txt"):
        for pattern in job.params.made_from:
            for stale in results.glob(pattern):
                log.info("removing %s, which shows other inputs", stale)
                stale.unlink(missing_ok=True)
        other.unlink()
    write_text(marker, job.params.notice + "\n")


if __name__ == "__main__":
    run(main, globals()["snakemake"])
