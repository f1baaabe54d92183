"""Write the bundled land-cover map and band means, which ship in workflow/resources."""

import json
from pathlib import Path

import numpy as np

from exounmix.atomic import write_text
from exounmix.ingest.published.bundled import band_means_text, class_map_text
from exounmix.ingest.spectra.reader import stored_spectrum
from exounmix.job import Job, run
from exounmix.store import load


def main(job: Job) -> None:
    cover = load(job.input.cover)
    (sha256,) = json.loads(cover.sources).values()
    write_text(job.output.cover, class_map_text(cover.classes.values, sha256))
    bands = np.array(job.params.bands)
    means = {
        Path(path).stem.removesuffix("_spectrum"): stored_spectrum(path).band_means(bands)
        for path in job.input.spectra
    }
    write_text(job.output.means, band_means_text(bands, means))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
