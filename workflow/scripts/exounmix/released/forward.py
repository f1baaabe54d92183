"""Released names of ``forward.simulate`` and ``forward.surfaces``."""

import numpy as np
from scipy.special import expit

from exounmix.forward.clouds import WAVES, Clouds
from exounmix.forward.kernel import Kernel
from exounmix.forward.surfaces import cover_of, grouped

CLOUD_WAVES = WAVES


def under_clouds(
    kernel: Kernel, maps: np.ndarray, days: np.ndarray, lat: np.ndarray, lon: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the light curve of each surface and of a drifting cloud, and their mean maps."""
    belts = (-55, 15, 2.5), (55, 12, 1.2), (5, 7, 1.2)
    clouds = Clouds(memory_days=np.inf, belts=belts, strength=2, taper=1)
    log_odds = clouds.log_odds(1 - maps[0], days, 0 * days, (lat, lon), seed)
    curves, mean = np.empty((len(days), len(maps) + 1)), np.zeros(len(lat))
    for span, block in kernel.blocks():
        cover = expit(log_odds(span) - 2)
        curves[span, :-1] = (block * (1 - cover)) @ maps.T
        curves[span, -1] = np.sum(block * cover, axis=1)
        mean += cover.sum(axis=0) / len(days)
    return curves, np.vstack([maps * (1 - mean), mean])


def surface_maps(
    source: str, classes: np.ndarray, groups: dict[str, list[int]], fill: str | None = None
) -> np.ndarray:
    """Return a map of zeros and ones for each group. ``fill`` takes the pixels with no class."""
    return grouped(source, cover_of(classes), groups, fill)
