"""Factor a dataset's kernel, and record what its geometry sees."""

from exounmix.fitting.kernel import kernel_dataset
from exounmix.job import Job, run
from exounmix.store import load, save


def main(job: Job) -> None:
    save(kernel_dataset(load(job.input[0]), job.params.nside, job.params.settings), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
