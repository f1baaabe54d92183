"""The kernel in spherical harmonics, where a change of spin is a cheap rotation.

Read as a complex number, a pair of harmonics is multiplied by exp(−imα) when longitudes fall by α.
"""

from functools import cache, cached_property

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.glint import Glint
from exounmix.forward.harmonics import pair_indices, quadrature, random_map_curves, real_harmonics
from exounmix.forward.light import LAMBERT, Law, Light

OPEN_SEA = 8  # a typical contrast in the share of open sea, over one in albedo


class Harmonics:
    """The light curve of each harmonic of a random map, for any spin.

    ``sky`` is in the orbit's frame. Before exposures blur them, the curves' squares sum to one at
    the average time, once they are divided by their ``size``.
    """

    def __init__(self, sky: Light, degree: int, law: Law = LAMBERT) -> None:
        self.sky, self.degree = sky, degree
        self._orders, table = pair_indices(degree)[1], random_map_curves(sky, degree, law)
        self.size = max(np.sqrt(np.mean(np.sum(table**2, axis=1))), 1e-300)
        self._table = table / self.size

    @cached_property
    def glinting(self) -> "Harmonics":
        """The same for a map of where there is sea."""
        return Harmonics(self.sky, self.degree, Glint())

    @property
    def uniform(self) -> np.ndarray:
        """The light curve of a uniform planet."""
        return self._table[:, 0]

    def tilted(self, spin: Spin) -> np.ndarray:
        """The curves (time × harmonic) of a planet with this axis, if it did not turn."""
        swap = _axis_swap(self.degree)
        equinox, tilt = np.radians([spin.equinox_phase_deg, spin.obliquity_deg])
        turned = self._turned(np.eye(len(swap)), equinox) @ swap
        return self._table @ (self._turned(turned, -tilt) @ swap.T)

    def phases(self, frequency: float) -> np.ndarray:
        """What the spin multiplies each pair by, in the middle of each exposure."""
        return self._factors(2 * np.pi * frequency * self.sky.days)

    def blur(self, frequency: float) -> np.ndarray:
        """What averaging over each exposure then multiplies it by."""
        return self.sky.blur(frequency * np.arange(1, self.degree + 1))[:, self._orders - 1]

    def spun(self, tilted: np.ndarray, phases: np.ndarray) -> np.ndarray:
        """The curves of ``tilted``, once the planet turns. A stack of phases gives a stack."""
        curves = np.tile(tilted, (*phases.shape[:-2], 1, 1))
        curves[..., self.degree + 1 :].view(complex)[:] *= phases
        return curves

    def curves(self, spin: Spin) -> np.ndarray:
        """The curves (time × harmonic) for this spin."""
        return self.spun(self.tilted(spin), self.phases(spin.frequency) * self.blur(spin.frequency))

    def wet_curves(self, spin: Spin) -> np.ndarray:
        """Those, and beside them the curves of a typical planet's seas."""
        share = OPEN_SEA * self.glinting.size / self.size
        return np.hstack([self.curves(spin), share * self.glinting.curves(spin)])

    def _turned(self, table: np.ndarray, angle: float) -> np.ndarray:
        return self.spun(table, self._factors(np.array([angle])))

    def _factors(self, angles: np.ndarray) -> np.ndarray:
        powers = np.cumprod(np.tile(np.exp(-1j * angles)[:, None], self.degree), axis=1)
        return powers[:, self._orders - 1]


@cache
def _axis_swap(degree: int) -> np.ndarray:
    """The rotation that makes x the pole, between two of which a turn is a tilt."""
    points, areas = quadrature()
    return (areas[:, None] * real_harmonics(points, degree)).T @ real_harmonics(
        points[:, [1, 2, 0]], degree
    )
