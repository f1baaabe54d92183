"""Simulate one entry of the config's ``simulations``, reading its land cover and its spectra."""

import json
from pathlib import Path
from typing import Any, NamedTuple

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


class PlanetFiles(NamedTuple):
    """The files of a simulation.

    ``cover`` is the name of a built-in land cover, or the user's path. A surface that has no file
    in ``spectra`` takes the bundled band ``means``. ``coronagraph`` holds the curves that the
    telescope names, in the order of ``plan.observing.curve_keys``.
    """

    cover: str
    cover_file: str | None
    spectra: dict[str, str]
    means: str
    climate: str | None
    coronagraph: list[str]

    @classmethod
    def of(cls, cover: str, from_files: list[str], inputs: Any) -> "PlanetFiles":
        """Take the files from a job's inputs. The surfaces ``from_files`` have its spectra."""
        spectra = dict(zip(from_files, inputs["spectra"], strict=True))
        cover_file, climate = (next(iter(inputs[role]), None) for role in ("cover", "climate"))
        return cls(cover, cover_file, spectra, inputs["means"], climate, [*inputs["coronagraph"]])


class Planet(NamedTuple):
    """What ``simulate_planet`` takes. The ``recipe`` holds the coronagraph's curves themselves."""

    recipe: dict[str, Any]
    maps: np.ndarray
    spectra: np.ndarray
    labels: dict[str, Any]


def simulate_entry(
    name: str, recipe: dict[str, Any], nside: int, files: PlanetFiles
) -> tuple[xr.Dataset, xr.Dataset]:
    """Return the light curve and the truth."""
    recipe, maps, spectra, labels = read_planet(recipe, files)
    return simulate_planet(recipe, maps, spectra, nside, files.climate, dataset=name, **labels)


def read_planet(recipe: dict[str, Any], files: PlanetFiles) -> Planet:
    """Read the maps, the spectra and the coronagraph's curves that a recipe names."""
    cover, cover_file, spectrum_files, means_file, climate_file, coronagraph_files = files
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
    return Planet(recipe, maps, np.array(spectra), {"origin": origin, "sources": sources})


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
