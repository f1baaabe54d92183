"""Convert the paper's MODIS map of 2008 to netCDF, with its three values as land-cover classes."""

import numpy as np

from exounmix.forward.surfaces import BARREN, GRASSLAND, WATER, class_map
from exounmix.job import Job, run
from exounmix.store import checksums, save

CLASSES = {0: WATER, 100: BARREN, 30: GRASSLAND}


def main(job: Job) -> None:
    values = np.load(job.input[0])["arr_0"]
    classes = np.array([CLASSES[value] for value in values])
    save(class_map(classes, checksums(job.input[0])), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
