"""A cloudless planet's light curve, and its truth."""

import json

import numpy as np

from exounmix.curves import light_curve, truth_dataset
from exounmix.forward.geometry import Orbit, unit_vectors
from exounmix.forward.kernel import lambert_kernel
from exounmix.forward.simulate import add_noise
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import random_continents, surface_maps, turned
from exounmix.ingest.bundled import bundled_means
from exounmix.ingest.spectra import read_spectrum, stored_spectrum
from exounmix.job import Job, run
from exounmix.store import checksums, load, save

COVERS = {
    "modis-2008": "the paper's MODIS 2008 map",
    "modis-2019": "the bundled MODIS 2019 map, not the paper's input",
    "random": "random continents",
}


def main(job: Job) -> None:
    recipe, cover = job.params.recipe, job.params.cover
    nside, bands = recipe["true_nside"], np.array(recipe["bands_um"])
    classes, sources = land_classes(job, cover, nside)
    classes = turned(classes, nside, recipe["rotation_deg"])
    maps = surface_maps(cover, classes, recipe["classes"], recipe["fill"])
    files, spectra = dict(zip(job.params.from_files, job.input.spectra, strict=True)), []
    for surface, given in recipe["spectra"].items():
        if surface not in files:
            spectra.append(bundled_means(job.input.means, given, bands))
            sources |= checksums(job.input.means)
        elif given in job.params.built_in:
            spectra.append(stored_spectrum(files[surface]).band_means(bands))
            sources |= json.loads(load(files[surface]).sources)
        else:
            spectra.append(read_spectrum(files[surface]).band_means(bands))
            sources |= checksums(files[surface])
    days = recipe["first_day"] + np.linspace(0, recipe["duration_days"], recipe["times"])
    geometry = Orbit(**recipe["orbit"]).geometry(days)
    centres = pixel_centres(nside)
    flux = lambert_kernel(geometry, unit_vectors(*centres)).times(maps.T) @ np.array(spectra)
    curve = light_curve(
        days,
        bands.mean(axis=1).round(9),
        add_noise(flux, recipe["noise"], recipe["seed"]),
        geometry,
        dataset=job.wildcards.dataset,
        simulated=True,
        origin=f"Simulated light curve, from {COVERS.get(cover, cover)}",
        sources=sources,
        parameters=recipe,
        reference_pixels=maps.shape[1],
    )
    coarse = regrade(maps, job.params.nside)
    truth = truth_dataset(curve, list(recipe["classes"]), np.array(spectra), maps, coarse, centres)
    save(truth, job.output.truth)
    save(curve, job.output.curve)


def land_classes(job: Job, cover: str, nside: int) -> tuple[np.ndarray, dict[str, str]]:
    """The class map, and the checksums of its sources."""
    if cover == "random":
        return random_continents(nside, job.params.recipe["seed"]), {}
    if cover in COVERS:
        stored = load(job.input.cover[0])
        return stored.classes.values.astype(float), json.loads(stored.sources)
    from exounmix.ingest.land_cover import read_land_cover  # GDAL is slow to import

    return read_land_cover(job.input.cover[0], nside), checksums(job.input.cover[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
