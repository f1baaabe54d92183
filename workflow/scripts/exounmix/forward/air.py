"""Air, which scatters by Rayleigh's law: once, in a flat layer above the ground and the clouds.

With the airmass m = 1/μ₀ + 1/μ, its own reflectance factor is P (1 − e^(−τ m)) / (4 (μ₀ + μ)),
where P = ¾ (1 + cos² α). Half of what it takes from a beam goes on forwards, so a matt surface is
dimmed by e^(−τ m / 2), and a mirror by e^(−τ m).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exounmix.forward.light import BRDF, LAMBERT, Reflector, View

TINY = 1e-100  # keeps 1/μ finite at the horizon


@dataclass(frozen=True)
class Air:
    """The keys of a simulation's ``air``."""

    pressure_bar: float = 1.0

    def depth(self, microns: np.ndarray) -> np.ndarray:
        """The optical depth, for the Earth's gases and gravity."""
        return self.pressure_bar * 0.0088 * microns**-4.05

    def above(self, sources: Sequence[Reflector], microns: np.ndarray) -> list[Reflector]:
        """These sources as they are seen through it, and its own light. Each band is apart."""
        everywhere, found = np.ones_like(sources[0].maps[:1]), []
        for band, depth in zip(np.eye(len(microns)), self.depth(microns), strict=True):
            found.append(Reflector(Rayleigh(depth), everywhere, band[None]))
            found += [
                one._replace(law=Dimmed(one.law, depth), spectra=one.spectra * band)
                for one in sources
            ]
        return found


@dataclass(frozen=True)
class Rayleigh:
    """The light of air of this optical depth."""

    depth: float

    finest_deg = LAMBERT.finest_deg
    needs_beam = False

    def __call__(self, view: View) -> np.ndarray:
        """Each pixel's light."""
        airmass = _airmass(view)
        return -3 / 16 * (1 + view.phase**2) * np.expm1(-_clipped(self.depth * airmass)) / airmass


@dataclass(frozen=True)
class Dimmed:
    """A law under air of this optical depth."""

    law: BRDF
    depth: float

    @property
    def finest_deg(self) -> float:
        """The law's."""
        return self.law.finest_deg

    @property
    def needs_beam(self) -> bool:
        """The law's."""
        return self.law.needs_beam

    def __call__(self, view: View) -> np.ndarray:
        """Each pixel's light."""
        depth = self.depth if self.needs_beam else self.depth / 2
        return self.law(view) * np.exp(-_clipped(depth * _airmass(view)))


def _airmass(view: View) -> np.ndarray:
    return 1 / (view.lit + TINY) + 1 / (view.seen + TINY)


def _clipped(depth: np.ndarray) -> np.ndarray:
    """An exponential that underflows is slow."""
    return np.minimum(depth, 50)
