"""Convert the bundled spectra, which are averaged in bands, to netCDF."""

from exounmix.ingest.published.bundled import spectrum_library
from exounmix.job import Job, run
from exounmix.store import save


def main(job: Job) -> None:
    save(spectrum_library(job.input[0]), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
