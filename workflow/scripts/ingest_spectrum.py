"""Convert one of the published reflectance spectra to netCDF."""

import logging

import xarray as xr

from exounmix.ingest.spectra.reader import read_spectrum
from exounmix.job import Job, run
from exounmix.store import checksums, save


def main(job: Job) -> None:
    # These files name no units, but they are pinned, so the inferred ones need no warning.
    logging.getLogger("exounmix.ingest").setLevel(logging.ERROR)
    spectrum = read_spectrum(job.input[0])
    dataset = xr.Dataset(
        {"reflectance": ("wavelength", spectrum.reflectance, {"units": "1"})},
        coords={"wavelength": spectrum.wavelength},
        attrs={"sources": checksums(job.input[0])},
    )
    save(dataset, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
