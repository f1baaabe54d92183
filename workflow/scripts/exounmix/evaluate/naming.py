"""Names for the components of a cloudy Earth, by a rule that needs no truth."""

import numpy as np


def name_earth_components(
    wavelength: np.ndarray, lat: np.ndarray, abundance: np.ndarray, spectrum: np.ndarray
) -> list[str]:
    """``ocean``, ``cloud``, and ``land 1``, ``land 2``, … in the components' own order.

    The ocean is the bluest, by its ratio of 0.78 to 0.44 µm. The cloud is bright and lies in belts:
    of the others that reflect at least half as much light as any of them, it has the largest share
    of its map's power in its zonal means. The rest are land, in order of their red edge (0.76 over
    0.68 µm), so that land 1 is the most like soil.
    """
    blue, red, edge, infrared = _bands(wavelength, spectrum)
    ocean, *rest = np.argsort(np.arctan2(infrared, blue))
    _, ring, pixels = np.unique(lat.round(6), return_inverse=True, return_counts=True)
    zonal = np.array([np.sum(np.bincount(ring, row) ** 2 / pixels) for row in abundance])
    belted = zonal / np.maximum(np.sum(abundance**2, axis=1), 1e-300)
    light = abundance.mean(axis=1) * spectrum.mean(axis=1)
    cloud = max(rest, key=lambda k: (light[k] >= light[rest].max() / 2, belted[k]))
    lands = [k for k in np.argsort(np.arctan2(edge, red)) if k not in (ocean, cloud)]
    names = {ocean: "ocean", cloud: "cloud"} | {k: f"land {n}" for n, k in enumerate(lands, 1)}
    return [names[k] for k in range(len(spectrum))]


def name_sea_and_land(
    wavelength: np.ndarray, abundance: np.ndarray, spectrum: np.ndarray
) -> list[str]:
    """The names where the cloud is weather, and so no component.

    Land is redder than the planet's mean, by its ratio of 0.78 to 0.44 µm. The rest is ``ocean``,
    then ``ocean 2``, … from the bluest.
    """
    blue, red, edge, infrared = _bands(wavelength, spectrum)
    redness, shares = np.arctan2(infrared, blue), abundance.mean(axis=1)
    is_land = redness > np.arctan2(shares @ infrared, shares @ blue)
    seas = [k for k in np.argsort(redness) if not is_land[k]]
    lands = [k for k in np.argsort(np.arctan2(edge, red)) if is_land[k]]
    names = {k: f"ocean {n}" if n > 1 else "ocean" for n, k in enumerate(seas, 1)}
    names |= {k: f"land {n}" for n, k in enumerate(lands, 1)}
    return [names[k] for k in range(len(spectrum))]


def _bands(wavelength: np.ndarray, spectrum: np.ndarray) -> list[np.ndarray]:
    return [spectrum[:, np.abs(wavelength - at).argmin()] for at in (0.44, 0.68, 0.76, 0.78)]
