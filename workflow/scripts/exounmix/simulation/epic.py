"""``dscovr-sim``: the Earth under simulated clouds, seen from DSCOVR in EPIC's bands.

Its cloud is high over the three regions of tropical storms, and low elsewhere, so that oxygen dims
it by more in some places than in others. That gives the fixed map a fourth colour, as on the real
Earth. With only three, four spectra can become dependent at no cost in the fit, their volume then
lets them grow without limit, and Tikhonov's objective has no minimum.
"""

from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_curve, truth_dataset
from exounmix.forward.air import Air
from exounmix.forward.clouds import Clouds
from exounmix.forward.ephemeris import days_of, dscovr_geometry
from exounmix.forward.geometry import lat_lon, unit_vectors
from exounmix.forward.light import LAMBERT, Light, Reflector
from exounmix.forward.simulate import add_noise
from exounmix.forward.sky import GROUND, Deck, Sky
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import ICE, cover_of, grouped, turned
from exounmix.ingest.published.bundled import bundled_means
from exounmix.ingest.published.epic import WAVELENGTH
from exounmix.plan.simulation import IGBP_SURFACES, PAPER_BANDS
from exounmix.simulation.scene import Scene

# These were set by the real series' mean spectrum, seasons and residual, and by the maps they give.
CLOUDS = Clouds(
    cover=0.4,
    belts=((-57, 16, 3.0), (62, 13, 2.2), (5, 7, 0.6)),
    land_preference=1.0,
    strength=0.95,
    taper=1,
)
CLOUD_ALBEDO = 0.42
LAND_SHARE = 0.6  # of a laboratory's leaves and soil, that a landscape with its shadows reflects
OXYGEN = np.array([0, 0, 0, 0, 0.62, 1.35, 0])  # each band's optical depth, down and up again
TOPS = np.array([[0.5], [0.8]])  # the share of the air that is above high and low cloud
STORMS = (0, 125, 35), (-5, -60, 20), (0, 22, 10)  # latitude, longitude and width


def simulate_epic(
    recipe: dict[str, Any],
    classes: np.ndarray,
    means_file: str,
    orbit: dict[str, Any],
    nside: int,
    sources: dict[str, str],
) -> tuple[xr.Dataset, xr.Dataset]:
    """The light curve, on the fit's own scale like the real series, and its truth.

    The true components are the surfaces as far as they show, and the cloud with the ice.
    """
    first, last = (
        np.datetime64(recipe[key], "s").astype(int) for key in ("first_date", "last_date")
    )
    dates = np.linspace(first, last, recipe["times"]).astype("datetime64[s]")
    light = Light(days_of(dates), dscovr_geometry(dates, orbit))
    centres, names = pixel_centres(recipe["true_nside"]), [*IGBP_SURFACES, "cloud"]
    land = cover_of(turned(classes, recipe["true_nside"], [0, 0, 0]))
    ground = grouped("MODIS 2019", land, IGBP_SURFACES, None)
    bands = np.clip(np.column_stack([WAVELENGTH] * 2), PAPER_BANDS[0][0], None)
    spectra = np.array([bundled_means(means_file, name, bands) for name in names])
    spectra[0] = spectra[0].min()  # the blue of the bundled ocean is its air's
    spectra[1:-1] *= LAND_SHARE
    spectra[:-1] *= np.exp(-OXYGEN)
    high = _high_share(unit_vectors(*centres))
    liked = high / 2 - ground[names.index("soil")]
    deck = Deck(
        CLOUDS.over(liked, light.days, lat_lon(light.geometry.star)[0], centres, recipe["seed"]),
        np.array([high, 1 - high]),
        CLOUD_ALBEDO * spectra[-1] / spectra[-1].mean() * np.exp(-OXYGEN * TOPS),
    )
    ice = np.nan_to_num(land.get(ICE, 0 * high))
    snow = Deck(lambda span: ice, np.ones((1, len(ice))), spectra[-1:] * np.exp(-OXYGEN))
    sky = Sky(light, {"cloud": deck, "snow": snow})
    scene = Scene(light, WAVELENGTH, Reflector(LAMBERT, ground, spectra[:-1]), sky=sky, air=Air())
    shares = sky.mean_shares(len(high))
    maps = np.vstack([ground * shares[GROUND], 1 - shares[GROUND]])
    spectra[-1] = np.average(deck.spectra, axis=0, weights=deck.maps @ shares["cloud"])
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
    return curve, truth_dataset(curve, names, scene.through_air(spectra), maps, coarse, centres)


def _high_share(normals: np.ndarray) -> np.ndarray:
    lat, lon, width = np.transpose(STORMS)
    apart = np.degrees(np.arccos(np.clip(normals @ unit_vectors(lat, lon).T, -1, 1)))
    return np.minimum(np.exp(-0.5 * (apart / width) ** 2).sum(axis=1), 1)
