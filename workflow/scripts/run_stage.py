"""Run one step of exounmix/plan/stages.py that writes a single netCDF file."""

from exounmix.job import Job, run
from exounmix.stage_job import result_of
from exounmix.store import save


def main(job: Job) -> None:
    save(result_of(job), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
