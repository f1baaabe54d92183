"""Names for the components of a cloudy Earth, by a rule that needs no truth."""

import numpy as np

from exounmix.evaluate.uncertainty import LEVEL


def name_earth_components(
    wavelength: np.ndarray, lat: np.ndarray, abundance: np.ndarray, spectrum: np.ndarray
) -> list[str]:
    """Name the components ``ocean``, ``cloud``, ``land 1``, ``land 2``, …, in their own order.

    The ocean is the bluest, by its ratio of 0.78 to 0.44 µm. The cloud is bright and lies in belts:
    of the others, its light varies most with latitude. The rest are land, in order of their red
    edge (0.76 over 0.68 µm), so that land 1 is the most like soil.
    """
    blue, red, edge, infrared = _bands(wavelength, spectrum)
    ocean, *rest = np.argsort(np.arctan2(infrared, blue))
    light = (abundance - abundance.mean(axis=1, keepdims=True)) * spectrum.mean(axis=1)[:, None]
    cloud = rest[np.argmax((_zonal_power(lat, light) * light.var(axis=1))[rest])]
    lands = [k for k in np.argsort(np.arctan2(edge, red)) if k not in (ocean, cloud)]
    names = {ocean: "ocean", cloud: "cloud"} | {k: f"land {n}" for n, k in enumerate(lands, 1)}
    return [names[k] for k in range(len(spectrum))]


def name_under_weather(
    wavelength: np.ndarray, lat: np.ndarray, abundance: np.ndarray, spectrum: np.ndarray
) -> list[str]:
    """Name the components of a fit with a cloud model, none of which need be cloud.

    The ocean is bluer than the planet's mean, by its ratio of 0.78 to 0.44 µm. Of the rest, a map
    that varies mostly with latitude is cloud, and the others are land.
    """
    blue, red, edge, infrared = _bands(wavelength, spectrum)
    redness, areas = np.arctan2(infrared, blue), abundance.mean(axis=1)
    is_sea = redness <= np.arctan2(areas @ infrared, areas @ blue)
    is_cloud = ~is_sea & (_zonal_power(lat, abundance - areas[:, None]) > 0.5)
    lands = [k for k in np.argsort(np.arctan2(edge, red)) if not is_sea[k] and not is_cloud[k]]
    names = {k: f"land {n}" for n, k in enumerate(lands, 1)}
    for word, members in (("ocean", is_sea), ("cloud", is_cloud)):
        ordered = [k for k in np.argsort(redness) if members[k]]
        names |= {k: f"{word} {n}" if n > 1 else word for n, k in enumerate(ordered, 1)}
    return [names[k] for k in range(len(spectrum))]


def name_by_redness(wavelength: np.ndarray, draws: np.ndarray) -> list[str]:
    """Name the components of posterior draws (draw × component × band), given darkest first.

    Land is brighter at 0.78 µm than at 0.44 µm in 95% of the draws. Of the rest, the darkest is
    ocean, and the others are cloud.
    """
    blue, _, _, infrared = _bands(wavelength, draws)
    is_land = np.mean(infrared > blue, axis=0) > (1 + LEVEL) / 2
    lands, rest = np.flatnonzero(is_land).tolist(), np.flatnonzero(~is_land).tolist()
    names = {k: f"land {n}" for n, k in enumerate(lands, 1)}
    names |= {k: f"cloud {n}" if n > 1 else ("ocean", "cloud")[n] for n, k in enumerate(rest)}
    return [names[k] for k in range(len(is_land))]


def _zonal_power(lat: np.ndarray, maps: np.ndarray) -> np.ndarray:
    """Return the fraction of each map's power that is in its zonal means."""
    _, ring, pixels = np.unique(lat.round(6), return_inverse=True, return_counts=True)
    zonal = np.array([np.sum(np.bincount(ring, row) ** 2 / pixels) for row in maps])
    return zonal / np.maximum(np.sum(maps**2, axis=1), 1e-300)


def _bands(wavelength: np.ndarray, spectrum: np.ndarray) -> list[np.ndarray]:
    """Pick the bands nearest to 0.44, 0.68, 0.76 and 0.78 µm."""
    return [spectrum[..., np.abs(wavelength - at).argmin()] for at in (0.44, 0.68, 0.76, 0.78)]
