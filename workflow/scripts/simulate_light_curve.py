"""A simulated planet's light curve, and its truth."""

import json

import numpy as np

from exounmix.forward.planet import simulate_planet
from exounmix.forward.surfaces import Cover, cover_of, planned_maps, random_continents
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
    shares, sources = land_shares(job, cover, nside)
    maps = planned_maps(cover, shares, recipe)
    files, spectra = dict(zip(job.params.from_files, job.input.spectra, strict=True)), []
    for surface, given in recipe["spectra"].items():
        if surface not in files:
            spectra.append(bundled_means(job.input.means, given, bands))
            sources |= checksums(job.input.means)
        elif given in job.params.built_in:
            spectra.append(stored_spectrum(files[surface]).band_means(bands))
            sources |= json.loads(load(files[surface]).sources)
        else:
            spectra.append(
                read_spectrum(
                    files[surface], recipe.get("spectra_columns", {}).get(surface)
                ).band_means(bands)
            )
            sources |= checksums(files[surface])
    origin = f"Simulated light curve, from {COVERS.get(cover, cover)}"
    curve, truth = simulate_planet(
        recipe,
        maps,
        np.array(spectra),
        job.params.nside,
        dataset=job.wildcards.dataset,
        origin=origin + (", under simulated clouds" if "clouds" in recipe else ""),
        sources=sources,
    )
    save(truth, job.output.truth)
    save(curve, job.output.curve)


def land_shares(job: Job, cover: str, nside: int) -> tuple[Cover, dict[str, str]]:
    """Each class's share of each pixel, and the checksums of their sources."""
    if cover in COVERS:
        classes, sources = land_classes(job, cover, nside)
        return cover_of(classes), sources
    from exounmix.ingest.land_cover import read_cover  # GDAL is slow to import

    keys = (job.params.recipe.get(f"land_cover_{key}") for key in ("layer", "ordering"))
    return read_cover(job.input.cover[0], nside, *keys), checksums(job.input.cover[0])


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
