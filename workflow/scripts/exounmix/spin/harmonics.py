"""The kernel in spherical harmonics, where a change of spin is a cheap rotation.

Read as a complex number, a pair of harmonics is multiplied by exp(−imα) when longitudes fall by α.
"""

from functools import cache

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.harmonics import degrees_to, pair_indices, real_harmonics
from exounmix.forward.light import Light

RINGS = 48  # of the Gauss–Legendre grid


class Harmonics:
    """The light curve of each harmonic of a random map, for any spin.

    ``sky`` is in the orbit's frame. The map's power falls as 1 / l(l + 1), as that of continents
    does. Before exposures blur them, the curves' squares sum to one at the average time.
    """

    def __init__(self, sky: Light, degree: int) -> None:
        self.sky, self.degree = sky, degree
        points, areas = _grid()
        degrees, self._orders = degrees_to(degree), pair_indices(degree)[1]
        sizes = 1 / np.sqrt(degrees * (degrees + 1) + 1.5)
        table = sky.kernel(points).times(areas[:, None] * _on_grid(degree) * sizes)
        self._table = table / max(np.sqrt(np.mean(np.sum(table**2, axis=1))), 1e-300)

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

    def _turned(self, table: np.ndarray, angle: float) -> np.ndarray:
        return self.spun(table, self._factors(np.array([angle])))

    def _factors(self, angles: np.ndarray) -> np.ndarray:
        powers = np.cumprod(np.tile(np.exp(-1j * angles)[:, None], self.degree), axis=1)
        return powers[:, self._orders - 1]


@cache
def _grid() -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors, and the area of each."""
    z, weights = np.polynomial.legendre.leggauss(RINGS)
    ring = np.outer(np.sqrt(1 - z**2), np.exp(1j * np.pi * np.arange(2 * RINGS) / RINGS)).ravel()
    points = np.column_stack([ring.real, ring.imag, np.repeat(z, 2 * RINGS)])
    return points, np.repeat(weights, 2 * RINGS) * np.pi / RINGS


@cache
def _on_grid(degree: int) -> np.ndarray:
    return real_harmonics(_grid()[0], degree)


@cache
def _axis_swap(degree: int) -> np.ndarray:
    """The rotation that makes x the pole, between two of which a turn is a tilt."""
    points, areas = _grid()
    return (areas[:, None] * _on_grid(degree)).T @ real_harmonics(points[:, [1, 2, 0]], degree)
