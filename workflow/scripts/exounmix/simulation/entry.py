"""Simulate one entry of the config's ``simulations``, reading its land cover and its spectra."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from exounmix.forward.atmosphere import sea_albedo
from exounmix.forward.surfaces import Cover, cover_of, planned_maps, random_continents
from exounmix.ingest.coronagraph import read_curve
from exounmix.ingest.published.bundled import bundled_means, read_class_map
from exounmix.ingest.spectra.reader import read_spectrum, stored_spectrum
from exounmix.plan.observing import curve_keys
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
    coronagraph_files: list[str],
) -> tuple[xr.Dataset, xr.Dataset]:
    """Return the light curve and the truth.

    ``cover`` is the name of a built-in land cover, or the user's path. A surface that has no file
    in ``spectrum_files`` takes the bundled band means. ``coronagraph_files`` hold the curves that
    the telescope names, in the order of ``plan.observing.curve_keys``.
    """
    fractions, sources = _land(recipe, cover, str(cover_file))
    bands, spectra = np.array(recipe["bands_um"]), []
    for surface, given in recipe["spectra"].items():
        if given == "ocean" and "atmosphere" in recipe:
            # The built-in spectrum is that of an ocean under a clear sky, as seen from space.
            spectra.append(sea_albedo(bands.mean(axis=1)))
        elif (file := spectrum_files.get(surface)) is None:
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
        clouds = f"the clouds of {Path(climate_file).name}" if climate_file else "simulated clouds"
        origin += f", under {clouds}"
    maps = planned_maps(cover, fractions, recipe)
    sources |= checksums(*filter(None, [climate_file]), *coronagraph_files)
    for key, file in zip(curve_keys(recipe), coronagraph_files, strict=True):
        recipe = recipe | {"telescope": recipe["telescope"] | {key: read_curve(file, key)}}
    labels: dict[str, Any] = {"dataset": name, "origin": origin, "sources": sources}
    return simulate_planet(recipe, maps, np.array(spectra), nside, climate_file, **labels)


def _land(recipe: dict[str, Any], cover: str, file: str) -> tuple[Cover, dict[str, str]]:
    """Return each class's area fractions, and the checksums of the files that they came from."""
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
