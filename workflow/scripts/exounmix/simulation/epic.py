"""``dscovr-sim``: the Earth under simulated clouds, seen from DSCOVR in the bands of its camera.

The cloud is high over three regions of tropical storms and low elsewhere, so oxygen absorption dims
it more in some places than in others. That gives the static map a fourth independent spectrum, as
on the real Earth. With only three, four fitted spectra could become linearly dependent at no cost,
and Tikhonov's objective would have no minimum.
"""

from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_curve, truth_dataset
from exounmix.forward.clouds import Clouds
from exounmix.forward.ephemeris import days_of, dscovr_geometry
from exounmix.forward.geometry import lat_lon, unit_vectors
from exounmix.forward.layers import GROUND, Layer, LayerStack
from exounmix.forward.light import LAMBERT, Light, Reflector
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.simulate import add_noise
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import ICE, cover_of, grouped, turned
from exounmix.ingest.published.bundled import bundled_means
from exounmix.ingest.published.epic import WAVELENGTH
from exounmix.plan.simulation import IGBP_SURFACES, PAPER_BANDS
from exounmix.simulation.scene import Scene

# These were tuned to the real series' mean spectrum, seasons and residual, and to its fitted maps.
CLOUDS = Clouds(
    cover=0.4,
    belts=((-57, 16, 3.0), (62, 13, 2.2), (5, 7, 0.6)),
    land_preference=1.0,
    strength=0.95,
    taper=1,
)
CLOUD_ALBEDO = 0.42
LAND_DIMMING = 0.6  # A landscape with shadows reflects this fraction of a laboratory sample.
OXYGEN = np.array([0, 0, 0, 0, 0.62, 1.35, 0])  # Each band's optical depth, down and up again.
TOPS = np.array([[0.5], [0.8]])  # The fraction of the atmosphere above high and low cloud.
STORMS = (0, 125, 35), (-5, -60, 20), (0, 22, 10)  # Latitude, longitude and width, in degrees.


def simulate_epic(
    recipe: dict[str, Any],
    classes: np.ndarray,
    means_file: str,
    orbit: dict[str, Any],
    nside: int,
    sources: dict[str, str],
) -> tuple[xr.Dataset, xr.Dataset]:
    """Return the light curve, on the scale of the fit's kernel like the real one, and its truth.

    The true components are the visible parts of the surfaces, and the cloud together with the ice.
    """
    first, last = np.array([recipe["first_date"], recipe["last_date"]], "datetime64[s]").astype(int)
    dates = np.linspace(first, last, recipe["times"]).astype("datetime64[s]")
    light = Light(days_of(dates), dscovr_geometry(dates, orbit))
    centres, names = pixel_centres(recipe["true_nside"]), [*IGBP_SURFACES, "cloud"]
    land = cover_of(turned(classes, recipe["true_nside"], [0, 0, 0]))
    ground = grouped("MODIS 2019", land, IGBP_SURFACES, None)
    bands = np.clip(np.column_stack([WAVELENGTH] * 2), PAPER_BANDS[0][0], None)
    spectra = np.array([bundled_means(means_file, name, bands) for name in names])
    spectra[0] = spectra[0].min()  # The bundled ocean's blue comes from Rayleigh scattering.
    spectra[1:-1] *= LAND_DIMMING
    spectra[:-1] *= np.exp(-OXYGEN)
    high = _high_fraction(unit_vectors(*centres))
    preferred = high / 2 - ground[names.index("soil")]
    star_lat = lat_lon(light.geometry.star)[0]
    cover = CLOUDS.over(preferred, light.days, star_lat, centres, recipe["seed"])
    tops = CLOUD_ALBEDO * spectra[-1] / spectra[-1].mean() * np.exp(-OXYGEN * TOPS)
    cloud = Layer(cover, np.array([high, 1 - high]), tops)
    ice = np.nan_to_num(land.get(ICE, 0 * high))
    snow = Layer(lambda span: ice, np.ones((1, len(ice))), spectra[-1:] * np.exp(-OXYGEN))
    layers = LayerStack(light, {"cloud": cloud, "snow": snow})
    surface = Reflector(LAMBERT, ground, spectra[:-1])
    scene = Scene(light, WAVELENGTH, surface, None, layers, RayleighAtmosphere())
    fractions = layers.mean_fractions(len(high))
    maps = np.vstack([ground * fractions[GROUND], 1 - fractions[GROUND]])
    spectra[-1] = np.average(cloud.spectra, axis=0, weights=cloud.maps @ fractions["cloud"])
    coarse = regrade(maps, nside)
    curve = light_curve(
        light.days,
        WAVELENGTH,
        add_noise(scene.flux() * coarse.shape[1] / maps.shape[1], recipe["noise"], recipe["seed"]),
        light,
        dataset="dscovr-sim",
        simulated=True,
        origin="Simulated clouds over the bundled MODIS 2019 map: not real DSCOVR data",
        sources=sources,
        parameters=recipe,
        reference_pixels=coarse.shape[1],
        epoch="2016-01-01T00:00:00Z",
    )
    apparent = scene.apparent_albedos(spectra)
    return curve, truth_dataset(curve, names, apparent, maps, coarse, centres)


def _high_fraction(normals: np.ndarray) -> np.ndarray:
    """Return the fraction of each pixel's cloud that is high."""
    lat, lon, width = np.transpose(STORMS)
    apart = np.degrees(np.arccos(np.clip(normals @ unit_vectors(lat, lon).T, -1, 1)))
    return np.minimum(np.exp(-0.5 * (apart / width) ** 2).sum(axis=1), 1)
