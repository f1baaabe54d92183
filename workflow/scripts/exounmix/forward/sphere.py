"""The HEALPix grid, always in RING order."""

import healpy as hp
import numpy as np


def pixel_centres(nside: int) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and east longitude (−180 to 180) of each pixel, in degrees."""
    lon, lat = hp.pix2ang(nside, np.arange(hp.nside2npix(nside)), lonlat=True)
    return lat, (lon + 180) % 360 - 180


def regrade(maps: np.ndarray, nside: int) -> np.ndarray:
    """Average or repeat each row of ``maps`` onto another resolution."""
    return np.array([hp.ud_grade(row.astype(float), nside) for row in maps])


def children(nside: int, finer: int) -> np.ndarray:
    """For each pixel, those of a finer grid that fill it."""
    count = (finer // nside) ** 2
    first = count * hp.ring2nest(nside, np.arange(hp.nside2npix(nside)))
    return hp.nest2ring(finer, first[:, None] + np.arange(count))


def face_tiles(nside: int) -> np.ndarray:
    """The twelve base faces as squares of pixel numbers, each with a border of its neighbours.

    Every pixel's neighbours are then the eight cells around it. The border holds −1 at the 24
    corners where a pixel has only seven.
    """
    face, x, y = np.indices((12, nside, nside))
    pixels = hp.xyf2pix(nside, x, y, face)
    tiles = np.full((12, nside + 2, nside + 2), -1, dtype=np.int32)
    tiles[:, 1:-1, 1:-1] = pixels
    # healpy lists neighbours as SW, W, NW, N, NE, E, SE, S.
    offsets = [(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)]
    for (dx, dy), found in zip(offsets, hp.get_all_neighbours(nside, pixels.ravel()), strict=True):
        tiles[face, x + 1 + dx, y + 1 + dy] = found.reshape(pixels.shape)
    return tiles


def roughness(maps: np.ndarray) -> float:
    """The maps' total squared variation over their squared norm."""
    pixels = np.arange(maps.shape[1])
    neighbours = hp.get_all_neighbours(hp.npix2nside(len(pixels)), pixels)
    differences = maps[:, np.where(neighbours < 0, pixels, neighbours)] - maps[:, None]
    return float(0.5 * np.sum(differences**2) / np.sum(maps**2))
