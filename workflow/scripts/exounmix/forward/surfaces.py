"""From land-cover classes to maps of surfaces, for real and for made-up planets."""

import healpy as hp
import numpy as np
import xarray as xr
from scipy.spatial.transform import Rotation

from exounmix.errors import InputError
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres

WATER, GRASSLAND, ICE, BARREN = 0, 10, 15, 16  # IGBP classes


def class_map(classes: np.ndarray, sources: dict[str, str]) -> xr.Dataset:
    """Label a map of IGBP classes."""
    lat, lon = pixel_centres(hp.npix2nside(len(classes)))
    return xr.Dataset(
        {"classes": ("pixel", classes.astype("i2"), {"long_name": "IGBP land cover class"})},
        coords={"lat": ("pixel", lat), "lon": ("pixel", lon)},
        attrs={"sources": sources},
    )


def ice_free_land(classes: np.ndarray) -> np.ndarray:
    """Land as the paper counts it: soil or vegetation."""
    return ~np.isin(classes, (WATER, ICE))


def surface_maps(
    source: str, classes: np.ndarray, groups: dict[str, list[int]], fill: str | None = None
) -> np.ndarray:
    """One map of zeros and ones for each group. ``fill`` takes the pixels with no class."""
    maps = np.array([np.isin(classes, members) for members in groups.values()])
    empty = np.isnan(classes)
    stray = np.unique(classes[~maps.any(axis=0) & ~empty])
    if stray.size:
        raise InputError(
            f"{source}: the classes {stray.astype(int).tolist()[:20]} belong to no surface. "
            "Add each to a surface under the simulation's classes."
        )
    if empty.any():
        if fill is None:
            raise InputError(
                f"{source}: has no data for {empty.mean():.1%} of the planet. "
                "Name the surface for those places with the simulation's key fill."
            )
        maps[list(groups).index(fill), empty] = True
    for name, pixels in zip(groups, maps, strict=True):
        if not pixels.any():
            raise InputError(f"{source}: has no '{name}'. Take it out of the simulation's classes.")
    return maps.astype(float)


def turned(classes: np.ndarray, nside: int, rotation_deg: list[float]) -> np.ndarray:
    """A class map at ``nside``, after Euler rotations about the fixed z, y and z axes."""
    rotation = Rotation.from_euler("zyz", rotation_deg, degrees=True)
    before = rotation.apply(unit_vectors(*pixel_centres(nside)), inverse=True)
    return classes[hp.vec2pix(hp.npix2nside(len(classes)), *before.T)]


def random_continents(nside: int, seed: int) -> np.ndarray:
    """IGBP classes for a planet that is 35% land, of which 35% is barren."""
    random = np.random.default_rng(seed)
    points = unit_vectors(*pixel_centres(nside))

    def relief() -> np.ndarray:
        """Plane waves with 1.5 to 15 crests around the planet; the long ones are stronger."""
        crests = np.exp(random.uniform(np.log(1.5), np.log(15), 200))
        waves = Rotation.random(200, random).apply([0, 0, 1]) * crests[:, None]
        shifts = random.uniform(0, 2 * np.pi, 200)
        parts = zip(waves, shifts, crests**-0.7, strict=True)
        return np.add.reduce([size * np.cos(points @ wave + shift) for wave, shift, size in parts])

    height, dryness = relief(), relief()
    land = height > np.quantile(height, 0.65)
    barren = dryness > np.quantile(dryness[land], 0.65)
    return np.where(land, np.where(barren, BARREN, GRASSLAND), WATER).astype(float)
