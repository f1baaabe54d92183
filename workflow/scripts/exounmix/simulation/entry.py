"""An entry under ``simulations``, from its files."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from exounmix.forward.surfaces import Cover, cover_of, planned_maps, random_continents
from exounmix.ingest.published.bundled import bundled_means, read_class_map
from exounmix.ingest.spectra.reader import read_spectrum, stored_spectrum
from exounmix.plan.simulation import BUILT_IN_SPECTRA
from exounmix.simulation.planet import simulate_planet
from exounmix.store import checksums, load

COVERS = {
    "modis-2008": "the paper's MODIS 2008 map",
    "modis-2019": "the bundled MODIS 2019 map, not the paper's input",
    "random": "random continents",
}


def simulate_entry(
    name: str,
    recipe: dict[str, Any],
    nside: int,
    cover: str,
    cover_file: str | None,
    spectrum_files: dict[str, str],
    means_file: str,
    climate_file: str | None,
) -> tuple[xr.Dataset, xr.Dataset]:
    """The light curve and the truth. ``cover`` is a built-in land cover's name, or the user's path.

    A surface that has no file in ``spectrum_files`` takes the bundled means.
    """
    shares, sources = _land(recipe, cover, str(cover_file))
    bands, spectra = np.array(recipe["bands_um"]), []
    for surface, given in recipe["spectra"].items():
        if (file := spectrum_files.get(surface)) is None:
            spectra.append(bundled_means(means_file, given, bands))
            sources |= checksums(means_file)
        elif given in BUILT_IN_SPECTRA:
            spectra.append(stored_spectrum(file).band_means(bands))
            sources |= json.loads(load(file).sources)
        else:
            column = recipe.get("spectra_columns", {}).get(surface)
            spectra.append(read_spectrum(file, column).band_means(bands))
            sources |= checksums(file)
    origin = f"Simulated light curve, from {COVERS.get(cover, cover)}"
    if "clouds" in recipe:
        origin += (
            f", under the clouds of {Path(climate_file).name}"
            if climate_file
            else ", under simulated clouds"
        )
    return simulate_planet(
        recipe,
        planned_maps(cover, shares, recipe),
        np.array(spectra),
        nside,
        climate_file,
        dataset=name,
        origin=origin,
        sources=sources | checksums(*filter(None, [climate_file])),
    )


def _land(recipe: dict[str, Any], cover: str, file: str) -> tuple[Cover, dict[str, str]]:
    """Each class's share of each pixel, and the checksums of their sources."""
    if cover == "random":
        return cover_of(random_continents(recipe["true_nside"], recipe["seed"])), {}
    if cover not in COVERS:
        from exounmix.ingest.land_cover.reader import read_cover  # GDAL is slow to import

        keys = (recipe.get(f"land_cover_{key}") for key in ("layer", "ordering"))
        return read_cover(file, recipe["true_nside"], *keys), checksums(file)
    if file.endswith(".txt"):
        return cover_of(read_class_map(file)), checksums(file)
    stored = load(file)
    return cover_of(stored.classes.values.astype(float)), json.loads(stored.sources)
