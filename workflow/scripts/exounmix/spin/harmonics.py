"""The kernel in spherical harmonics, in which a change of spin is a cheap rotation.

A pair of real harmonics of order m can be read as one complex number. It is multiplied by exp(−imα)
when the longitudes decrease by α.
"""

from functools import cache, cached_property, lru_cache

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.harmonics import RINGS, pair_indices, quadrature, real_harmonics
from exounmix.forward.light import BRDF, LAMBERT, Light
from exounmix.gp.glint import TYPICAL_SEA
from exounmix.gp.kalman import rms
from exounmix.gp.maps import harmonic_curves
from exounmix.spin.settings import SEARCH


class Harmonics:
    """The light curve of each harmonic of a random map, for any spin.

    The curves are divided by their ``size``, so that they have an r.m.s. of one before the
    exposures smear them.

    Parameters
    ----------
    light : Light
        The exposures, with their geometry in the frame of the orbit.
    degree : int
        The highest degree l.
    brdf : BRDF
        How the surface reflects.
    rough : bool
        Whether to save time with a coarser grid, and with one geometry for every 3° of the orbit.
    """

    def __init__(
        self, light: Light, degree: int, brdf: BRDF = LAMBERT, rough: bool = False
    ) -> None:
        self.light, self.degree = light, degree
        if rough:
            steps = np.degrees(np.linalg.norm(np.diff(light.geometry.star, axis=0), axis=1))
            _, some, rows = np.unique(np.append(0, steps).cumsum() // 3, True, True)
            table = harmonic_curves(light.at(some), degree, brdf, RINGS // 2)[rows]
        else:
            table = harmonic_curves(light, degree, brdf)
        self.size = max(rms(table), 1e-300)
        self._table = table / self.size
        self._rotation = lru_cache(1)(lambda cycles: self.phases(cycles) * self.blur(cycles))

    @cached_property
    def glint(self) -> "Harmonics":
        """The same light curves for a map of glint."""
        glint = Harmonics(self.light, self.degree, TYPICAL_SEA)
        glint._rotation = self._rotation
        return glint

    @property
    def uniform(self) -> np.ndarray:
        """The light curve of a uniform planet."""
        return self._table[:, 0]

    def tilted(self, spin: Spin) -> np.ndarray:
        """Return the curves (time × harmonic) of a planet with this axis, if it did not rotate."""
        return self._table @ _tilt(self.degree, spin.obliquity_deg, spin.equinox_phase_deg)

    def phases(self, frequency: float) -> np.ndarray:
        """Return the phase factors (time × pair) of a rotation at so many cycles a day."""
        return _factors(self.degree, 2 * np.pi * frequency * self.light.days)

    def blur(self, frequency: float) -> np.ndarray:
        """Return the factors by which averaging over each exposure damps each pair."""
        return self.light.blur(frequency * np.arange(1, self.degree + 1))[:, _orders(self.degree)]

    def curves(self, spin: Spin) -> np.ndarray:
        """Return the curves (time × harmonic) for this spin."""
        return rotated(self.tilted(spin), self._rotation(spin.frequency))

    def curves_with_glint(self, spin: Spin) -> np.ndarray:
        """Return the same, followed by the curves of a typical planet's glint."""
        amplitude = SEARCH.glint_contrast * self.glint.size / self.size
        return np.hstack([self.curves(spin), amplitude * self.glint.curves(spin)])


def rotated(tilted: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """Multiply each pair of ``tilted`` curves by its phase factor, or by a stack of factors."""
    curves, zonal = np.empty((*phases.shape[:-2], *tilted.shape)), -2 * phases.shape[-1]
    curves[..., :zonal] = tilted[:, :zonal]
    np.multiply(tilted[:, zonal:].view(complex), phases, out=curves[..., zonal:].view(complex))
    return curves


def _factors(degree: int, angles: np.ndarray) -> np.ndarray:
    """Compute exp(−imα) for each angle α and each pair."""
    powers = np.cumprod(np.exp(-1j * angles)[:, None].repeat(degree, axis=1), axis=1)
    return powers[:, _orders(degree)]


@cache
def _orders(degree: int) -> np.ndarray:
    """List m − 1 for each pair."""
    return pair_indices(degree)[1] - 1


@lru_cache(1)
def _tilt(degree: int, obliquity_deg: float, equinox_phase_deg: float) -> np.ndarray:
    """Build the rotation of the harmonics from the orbit's frame to the equator's."""
    swap, turns = _axis_swap(degree), -np.radians([equinox_phase_deg, obliquity_deg])
    first, second = _factors(degree, turns)[:, None]
    turned = rotated(swap.T.copy(), first).T.copy()
    return rotated(turned, second) @ swap.T


@cache
def _axis_swap(degree: int) -> np.ndarray:
    """Build the rotation that makes x the pole, so that a change of longitude becomes a tilt."""
    points, areas = quadrature()
    swapped = real_harmonics(points[:, [1, 2, 0]], degree)
    return (areas[:, None] * real_harmonics(points, degree)).T @ swapped
