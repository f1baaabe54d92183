"""The HEALPix grid, always in RING order."""

import healpy as hp
import numpy as np


def pixel_centres(nside: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres of the HEALPix pixels, in RING order.

    Parameters
    ----------
    nside : int
        The resolution. There are 12 nside² pixels, and the paper's fits use nside 16.

    Returns
    -------
    lat, lon : ndarray, shape (n_pixels,)
        Latitude and east longitude (−180 to 180) in degrees.
    """
    lon, lat = hp.pix2ang(nside, np.arange(hp.nside2npix(nside)), lonlat=True)
    return lat, (lon + 180) % 360 - 180


def regrade(maps: np.ndarray, nside: int) -> np.ndarray:
    """Average or repeat each row of ``maps`` onto another resolution."""
    return np.array([hp.ud_grade(row.astype(float), nside) for row in maps])


def children(nside: int, finer: int) -> np.ndarray:
    """Return the pixels at nside ``finer`` that fill each pixel, shape (n_pixels, n_children)."""
    count = (finer // nside) ** 2
    first = count * hp.ring2nest(nside, np.arange(hp.nside2npix(nside)))
    return hp.nest2ring(finer, first[:, None] + np.arange(count))


def face_tiles(nside: int) -> np.ndarray:
    """Return the neighbours of every pixel, which the total squared variation needs.

    This holds the same information as the adjacency matrix N of Kuwata et al. (2022), equation C6.

    Parameters
    ----------
    nside : int
        The HEALPix resolution.

    Returns
    -------
    ndarray of int, shape (12, nside + 2, nside + 2)
        The twelve base faces as squares of RING pixel numbers, each with a border of its
        neighbours. A pixel's neighbours are the eight entries around it. The border holds −1 at the
        24 corners where a pixel has only seven.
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
    """Return the maps' total squared variation divided by their squared norm."""
    pixels = np.arange(maps.shape[1])
    neighbours = hp.get_all_neighbours(hp.npix2nside(len(pixels)), pixels)
    differences = maps[:, np.where(neighbours < 0, pixels, neighbours)] - maps[:, None]
    return float(0.5 * np.sum(differences**2) / np.sum(maps**2))
