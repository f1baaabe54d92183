"""The blink: what changes in a day as surfaces that glint unlike each other cross the glint's spot.

It is linear in each surface's strength, for a wind and a pressure. Slow changes are taken out of
it, so that smooth brightening can never count. Each surface may also brighten towards crescent as
cloud does, by a strength of its own, or such cloud over one surface would pass for glint.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from exounmix.forward.air import Air
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.glint import Glint
from exounmix.forward.light import BRDF, LAMBERT, Light
from exounmix.forward.sphere import children, pixel_centres
from exounmix.gp.kalman import MOST_CELLS
from exounmix.sampling.prior import FORWARD, GLINT, NSIDE, PRESSURES, WINDS
from exounmix.solvers.covariance import Basis, Covariance

SKIES = list(product(WINDS, PRESSURES))
MODES, FINE_NSIDE = 24, 16


class Blink(NamedTuple):
    """For each of the ``SKIES``, log L gains y · (overlaps − cross · Z) − ½ y · gram · y.

    Z is the matt light's table. y lists the amounts of the ``modes`` in the map of the glint's
    strength, and then in that of the forward scattering's, each over its prior's spread.
    """

    modes: np.ndarray
    gram: np.ndarray
    overlaps: np.ndarray
    cross: np.ndarray


class Shine(NamedTuple):
    """A map's light is ``dimming`` (time × band) times ``kernel`` (time × pixel) times the map."""

    kernel: np.ndarray
    dimming: np.ndarray

    def of(self, strength: np.ndarray) -> np.ndarray:
        """The table of cells."""
        return self.dimming * (self.kernel @ strength)[:, None]


@dataclass(frozen=True)
class Seas:
    """``white`` is the flux of a white pixel of the prior's grid, that faces star and observer."""

    light: Light
    microns: np.ndarray
    white: float

    def glint(self, sky: int) -> Shine:
        """That of a clear sea, under one of the ``SKIES``."""
        wind, pressure = SKIES[sky]
        airmass = 2 / np.cos(np.radians(self.light.geometry.phase_angle_deg) / 2)
        depth = Air(pressure).depth(self.microns)
        return Shine(self._glints[wind], np.exp(-np.outer(airmass, depth)))

    def blink(self, sky: int) -> Shine:
        """The part of it that is not slow."""
        glint = self.glint(sky)
        return glint._replace(
            kernel=without_slow(glint.kernel, glint.kernel.sum(axis=1), self.light)
        )

    @cached_property
    def forward(self) -> Shine:
        """The blink of an albedo that rises to one at new phase."""
        kernel = self._kernel(LAMBERT, NSIDE)
        kernel *= (self.light.geometry.phase_angle_deg[:, None] / 180) ** 4
        grey = np.ones((len(kernel), len(self.microns)))
        return Shine(without_slow(kernel, kernel.sum(axis=1), self.light), grey)

    def reduced(self, covariance: Covariance, matt: Basis, left: np.ndarray) -> Blink:
        """``left`` is the flux less the uniform planet's."""
        modes, pull = self._modes(), covariance.solve(left)
        forward = Shine(FORWARD * self.forward.kernel @ modes.T, self.forward.dimming)
        parts, (scattered, scattered_cross) = [], _products(forward, [forward], covariance, matt)
        for blink in map(self.blink, range(len(SKIES))):
            glint = Shine(GLINT * blink.kernel @ modes.T, blink.dimming)
            own, both, cross = _products(glint, [glint, forward], covariance, matt)
            gram = np.block([[own, both], [both.T, scattered]])
            overlaps = np.concatenate([_overlaps(pull, one) for one in (glint, forward)])
            parts.append((gram, overlaps, np.vstack([cross, scattered_cross])))
        return Blink(modes, *map(np.array, zip(*parts, strict=True)))

    def _modes(self) -> np.ndarray:
        """The orthonormal maps that hold most of what blinks."""
        shines = [
            self.forward.kernel * FORWARD,
            *(self.blink(n).kernel for n in range(0, len(SKIES), len(PRESSURES))),
        ]
        return np.linalg.eigh(sum(one.T @ one for one in shines))[1].T[::-1][:MODES].copy()

    @cached_property
    def _glints(self) -> dict[float, np.ndarray]:
        return {wind: self._kernel(Glint(wind), FINE_NSIDE) for wind in WINDS}

    def _kernel(self, law: BRDF, nside: int) -> np.ndarray:
        kernel = self.light.kernel(unit_vectors(*pixel_centres(nside)), law)
        parts = children(NSIDE, nside)
        return self.white * np.vstack([rows[:, parts].mean(axis=2) for _, rows in kernel.blocks()])


def without_slow(curves: np.ndarray, uniform: np.ndarray, light: Light) -> np.ndarray:
    """What is left of each curve once slow changes of the ``uniform`` one are fitted to it."""
    slow = orth(uniform[:, None] * light.seasons)
    return curves - slow @ (slow.T @ curves)


def no_blink(pixels: int, table: int) -> Blink:
    """For a ready kernel, which does not say where the glint is."""
    return Blink(
        np.zeros((4, pixels)), np.zeros((1, 8, 8)), np.zeros((1, 8)), np.zeros((1, 8, table))
    )


def _overlaps(cells: np.ndarray, shine: Shine) -> np.ndarray:
    return np.sum(cells * shine.dimming, axis=-1) @ shine.kernel


def _products(
    shine: Shine, others: list[Shine], covariance: Covariance, matt: Basis
) -> Iterator[np.ndarray]:
    """Of its light curves with each of the others' and then with the matt ones, through Σ⁻¹."""
    rows, parts = [], min(MODES, 1 + MODES * shine.dimming.size // MOST_CELLS)
    for part in np.array_split(shine.kernel.T, parts):
        pulls = covariance.solve(part[:, :, None] * shine.dimming)
        rows.append([*(_overlaps(pulls, other) for other in others), matt.overlaps(pulls)])
    return map(np.vstack, zip(*rows, strict=True))
