"""The real surface under simulated moving clouds, seen from DSCOVR."""

import json
from pathlib import Path

import numpy as np

from exounmix.curves import light_curve, truth_dataset
from exounmix.forward.ephemeris import days_of, dscovr_geometry
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.kernel import lambert_kernel
from exounmix.forward.simulate import add_noise, under_clouds
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import surface_maps, turned
from exounmix.ingest.bundled import bundled_means
from exounmix.job import Job, run
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    recipe, bands = job.params.recipe, np.array(job.params.bands)
    first, last = (np.datetime64(recipe[key], "s") for key in ("first_date", "last_date"))
    dates = np.linspace(first.astype(int), last.astype(int), recipe["times"]).astype(
        "datetime64[s]"
    )
    geometry = dscovr_geometry(dates, json.loads(Path(job.input.orbit).read_text()))
    centres = pixel_centres(recipe["true_nside"])
    classes = turned(load(job.input.cover).classes.values, recipe["true_nside"], [0, 0, 0])
    surface = surface_maps("MODIS 2019", classes, job.params.classes)
    kernel = lambert_kernel(geometry, unit_vectors(*centres))
    curves, maps = under_clouds(kernel, surface, days_of(dates), *centres, recipe["seed"])
    names = [*job.params.classes, "cloud"]
    spectra = np.array([bundled_means(job.input.means, name, bands) for name in names])
    coarse = regrade(maps, job.params.nside)
    # On the fit's own scale, like the real series.
    flux = curves @ spectra * coarse.shape[1] / maps.shape[1]
    curve = light_curve(
        days_of(dates),
        bands.mean(axis=1).round(9),
        add_noise(flux, recipe["noise"], recipe["seed"]),
        geometry,
        dataset="dscovr-sim",
        simulated=True,
        origin="Simulated clouds over the bundled MODIS 2019 map: not real DSCOVR data",
        sources=checksums(job.input.means, job.input.orbit)
        | json.loads(load(job.input.cover).sources),
        parameters=recipe,
        reference_pixels=coarse.shape[1],
        epoch="2016-01-01T00:00:00Z",
    )
    save(truth_dataset(curve, names, spectra, maps, coarse, centres), job.output.truth)
    save(curve, job.output.curve)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
