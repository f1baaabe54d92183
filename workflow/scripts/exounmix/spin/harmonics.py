"""The kernel in spherical harmonics, where a change of spin is a cheap rotation.

Read as a complex number, a pair of harmonics is multiplied by exp(−imα) when longitudes fall by α.
"""

from functools import cache, cached_property, lru_cache

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.glint import Glint
from exounmix.forward.harmonics import pair_indices, quadrature, random_map_curves, real_harmonics
from exounmix.forward.light import BRDF, LAMBERT, Light

OPEN_SEA = 8  # a typical contrast in the share of open sea, over one in albedo


class Harmonics:
    """The light curve of each harmonic of a random map, for any spin.

    ``sky`` is in the orbit's frame. Before exposures blur them, the curves' squares sum to one at
    the average time, once they are divided by their ``size``.
    """

    def __init__(self, sky: Light, degree: int, law: BRDF = LAMBERT) -> None:
        self.sky, self.degree = sky, degree
        table = random_map_curves(sky, degree, law)
        self.size = max(np.sqrt(np.mean(np.sum(table**2, axis=1))), 1e-300)
        self._table = table / self.size
        self._turning = lru_cache(1)(lambda cycles: self.phases(cycles) * self.blur(cycles))

    @cached_property
    def glinting(self) -> "Harmonics":
        """The same for a map of where there is sea."""
        seas = Harmonics(self.sky, self.degree, Glint())
        seas._turning = self._turning
        return seas

    @property
    def uniform(self) -> np.ndarray:
        """The light curve of a uniform planet."""
        return self._table[:, 0]

    def tilted(self, spin: Spin) -> np.ndarray:
        """The curves (time × harmonic) of a planet with this axis, if it did not turn."""
        return self._table @ _tilt(self.degree, spin.obliquity_deg, spin.equinox_phase_deg)

    def phases(self, frequency: float) -> np.ndarray:
        """What the spin multiplies each pair by, in the middle of each exposure."""
        return _factors(self.degree, 2 * np.pi * frequency * self.sky.days)

    def blur(self, frequency: float) -> np.ndarray:
        """What averaging over each exposure then multiplies it by."""
        return self.sky.blur(frequency * np.arange(1, self.degree + 1))[:, _orders(self.degree)]

    def curves(self, spin: Spin) -> np.ndarray:
        """The curves (time × harmonic) for this spin."""
        return spun(self.tilted(spin), self._turning(spin.frequency))

    def wet_curves(self, spin: Spin) -> np.ndarray:
        """Those, and beside them the curves of a typical planet's seas."""
        share = OPEN_SEA * self.glinting.size / self.size
        return np.hstack([self.curves(spin), share * self.glinting.curves(spin)])


def spun(tilted: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """The ``tilted`` curves, once the planet turns. A stack of phases gives a stack."""
    curves, zonal = np.empty((*phases.shape[:-2], *tilted.shape)), -2 * phases.shape[-1]
    curves[..., :zonal] = tilted[:, :zonal]
    np.multiply(tilted[:, zonal:].view(complex), phases, out=curves[..., zonal:].view(complex))
    return curves


def _factors(degree: int, angles: np.ndarray) -> np.ndarray:
    powers = np.cumprod(np.exp(-1j * angles)[:, None].repeat(degree, axis=1), axis=1)
    return powers[:, _orders(degree)]


@cache
def _orders(degree: int) -> np.ndarray:
    """Each pair's order m, less one."""
    return pair_indices(degree)[1] - 1


@lru_cache(1)
def _tilt(degree: int, obliquity_deg: float, equinox_phase_deg: float) -> np.ndarray:
    """The rotation from the orbit's frame to that of the planet's equator."""
    swap, turns = _axis_swap(degree), -np.radians([equinox_phase_deg, obliquity_deg])
    first, second = _factors(degree, turns)[:, None]
    turned = spun(swap.T.copy(), first).T.copy()
    return spun(turned, second) @ swap.T


@cache
def _axis_swap(degree: int) -> np.ndarray:
    """The rotation that makes x the pole, between two of which a turn is a tilt."""
    points, areas = quadrature()
    return (areas[:, None] * real_harmonics(points, degree)).T @ real_harmonics(
        points[:, [1, 2, 0]], degree
    )
