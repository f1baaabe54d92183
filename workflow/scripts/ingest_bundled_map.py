"""Convert the bundled MODIS land-cover map of 2019 to netCDF."""

from exounmix.forward.surfaces import class_map
from exounmix.ingest.published.bundled import read_class_map
from exounmix.job import Job, run
from exounmix.store import checksums, save


def main(job: Job) -> None:
    save(class_map(read_class_map(job.input[0]), checksums(job.input[0])), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
