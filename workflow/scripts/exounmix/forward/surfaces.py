"""Turn land-cover classes into maps of area fraction, for the Earth and for random planets."""

from typing import Any

import healpy as hp
import numpy as np
import xarray as xr
from scipy.spatial.transform import Rotation

from exounmix.errors import InputError
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres
from exounmix.lazy import released

WATER, GRASSLAND, ICE, BARREN = 0, 10, 15, 16  # Classes of the IGBP land-cover scheme.
MOST_CLASSES = 256
# Each class's area fraction in each pixel, with NaN where there is no data.
Cover = dict[int, np.ndarray]


def class_map(classes: np.ndarray, sources: dict[str, str]) -> xr.Dataset:
    """Label a map of IGBP classes."""
    lat, lon = pixel_centres(hp.npix2nside(len(classes)))
    return xr.Dataset(
        {"classes": ("pixel", classes.astype("i2"), {"long_name": "IGBP land cover class"})},
        coords={"lat": ("pixel", lat), "lon": ("pixel", lon)},
        attrs={"sources": sources},
    )


def ice_free_land(classes: np.ndarray) -> np.ndarray:
    """Mark the pixels that the paper counts as land, which are soil or vegetation."""
    return ~np.isin(classes, (WATER, ICE))


def cover_of(classes: np.ndarray) -> Cover:
    """Convert a map of classes, with NaN where there is no data, to each class's area fractions."""
    empty = np.isnan(classes)
    kinds = np.unique(classes[~empty]) if not empty.all() else [0]
    if len(kinds) > MOST_CLASSES:
        raise InputError(
            f"The land cover has {len(kinds)} different values, and the limit is {MOST_CLASSES}. "
            "Give classes, not heights or counts."
        )
    return {int(kind): np.where(empty, np.nan, classes == kind).astype("f2") for kind in kinds}


def grouped(
    source: str, cover: Cover, groups: dict[str, list[int]], fill: str | None
) -> np.ndarray:
    """Sum the classes of each group into area fractions, shape (n_groups, n_pixels).

    The group named ``fill`` takes the pixels that have no data. ``source`` names the file in
    errors.
    """
    empty = np.isnan(next(iter(cover.values())))
    maps = np.zeros((len(groups), len(empty)))
    for row, members in zip(maps, groups.values(), strict=True):
        row += np.nan_to_num(sum(cover[kind] for kind in set(members) & set(cover)))
    members = [kind for group in groups.values() for kind in group]
    stray = sorted(k for k, part in cover.items() if k not in members and np.any(part > 1e-3))
    if stray:
        raise InputError(
            f"{source}: the classes {stray[:20]} belong to no surface. "
            "Add each to a surface under the simulation's classes."
        )
    if empty.any():
        if fill is None:
            raise InputError(
                f"{source}: has no data for {empty.mean():.1%} of the planet. "
                "Name the surface for those places with the simulation's key fill."
            )
        maps[list(groups).index(fill), empty] = 1
    for name, pixels in zip(groups, maps, strict=True):
        if not pixels.any():
            raise InputError(f"{source}: has no '{name}'. Take it out of the simulation's classes.")
    return maps


def turned(classes: np.ndarray, nside: int, rotation_deg: list[float]) -> np.ndarray:
    """Resample a map at ``nside``, after Euler rotations about the fixed z, y and z axes."""
    return classes[hp.vec2pix(hp.npix2nside(len(classes)), *origins(nside, rotation_deg).T)]


def origins(nside: int, rotation_deg: list[float]) -> np.ndarray:
    """Return where each pixel was before those rotations, as unit vectors, shape (n_pixels, 3)."""
    rotation = Rotation.from_euler("zyz", rotation_deg, degrees=True)
    return rotation.apply(unit_vectors(*pixel_centres(nside)), inverse=True)


def with_ice_caps(cover: Cover, nside: int, lat_deg: float) -> Cover:
    """Cover everything poleward of this latitude with ice."""
    cap = np.abs(pixel_centres(nside)[0]) > lat_deg
    cover = {ICE: 0 * next(iter(cover.values()))} | cover
    return {kind: np.where(cap, kind == ICE, part) for kind, part in cover.items()}


def blurred(maps: np.ndarray, width_deg: float) -> np.ndarray:
    """Smooth area fractions with a Gaussian of this full width at half maximum."""
    smooth = np.maximum([hp.smoothing(row, np.radians(width_deg)) for row in maps], 0)
    return smooth / smooth.sum(axis=0)


def planned_maps(source: str, cover: Cover, recipe: dict[str, Any]) -> np.ndarray:
    """Return the area fractions that a simulation asks for, shape (n_surfaces, n_pixels)."""
    nside = recipe["true_nside"]
    cover = {kind: turned(part, nside, recipe["rotation_deg"]) for kind, part in cover.items()}
    if "ice_caps_deg" in recipe:
        cover = with_ice_caps(cover, nside, recipe["ice_caps_deg"])
    maps = grouped(source, cover, recipe["classes"], recipe["fill"])
    return blurred(maps, recipe["blur_deg"]) if "blur_deg" in recipe else maps


def random_continents(nside: int, seed: int) -> np.ndarray:
    """Draw the IGBP classes of a planet that is 35% land, of which 35% is barren."""
    random = np.random.default_rng(seed)
    points = unit_vectors(*pixel_centres(nside))

    def relief() -> np.ndarray:
        """Sum plane waves with 1.5 to 15 crests around the planet, the longest the strongest."""
        crests = np.exp(random.uniform(np.log(1.5), np.log(15), 200))
        waves = Rotation.random(200, random).apply([0, 0, 1]) * crests[:, None]
        shifts = random.uniform(0, 2 * np.pi, 200)
        parts = zip(waves, shifts, crests**-0.7, strict=True)
        return np.add.reduce([size * np.cos(points @ wave + shift) for wave, shift, size in parts])

    height, dryness = relief(), relief()
    land = height > np.quantile(height, 0.65)
    barren = dryness > np.quantile(dryness[land], 0.65)
    return np.where(land, np.where(barren, BARREN, GRASSLAND), WATER).astype(float)


__getattr__ = released(__name__, "forward", "surface_maps")
