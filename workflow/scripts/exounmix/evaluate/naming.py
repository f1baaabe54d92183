"""Names for the components of a cloudy Earth, by a rule that needs no truth."""

import numpy as np


def name_earth_components(
    wavelength: np.ndarray,
    lat: np.ndarray,
    abundance: np.ndarray,
    spectrum: np.ndarray,
    *,
    absolute: bool,
) -> list[str]:
    """``ocean``, ``cloud``, and ``land 1``, ``land 2``, … in the components' own order.

    A component's redness is its reflectance near 0.78 µm over that near 0.44 µm. The bluest is
    the ocean. Of the others, the one whose map lies most in belts of latitude is the cloud: it has
    the largest share of its power in its zonal means. Where the spectra share one
    ``absolute`` scale, the cloud is simply the brightest. The rest are land, from the reddest.
    """
    blue, red = (spectrum[:, np.abs(wavelength - at).argmin()] for at in (0.44, 0.78))
    ocean, *rest = np.argsort(np.arctan2(red, blue))
    _, ring, pixels = np.unique(lat.round(6), return_inverse=True, return_counts=True)
    zonal = np.array([np.sum(np.bincount(ring, row) ** 2 / pixels) for row in abundance])
    belted = zonal / np.maximum(np.sum(abundance**2, axis=1), 1e-300)
    cloudiness = spectrum.mean(axis=1) if absolute else belted
    cloud = max(rest, key=lambda k: cloudiness[k])
    lands = [k for k in reversed(rest) if k != cloud]
    names = {ocean: "ocean", cloud: "cloud"} | {k: f"land {n}" for n, k in enumerate(lands, 1)}
    return [names[k] for k in range(len(spectrum))]
