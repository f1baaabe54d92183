"""Store the spectra of the built-in materials and of the user's, averaged in bands."""

from exounmix.ingest.spectra.library import materials_library
from exounmix.job import Job, run
from exounmix.store import save


def main(job: Job) -> None:
    files = dict(zip(job.params.names, job.input.materials, strict=True))
    save(materials_library(job.input.means, files), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
