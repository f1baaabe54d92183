"""Rayleigh scattering: single scattering in a plane-parallel layer above the ground and clouds.

Let μ₀ and μ be the cosines of the star's and the observer's zenith angles, m = 1/μ₀ + 1/μ the
airmass, τ the optical depth and α the phase angle. The layer's own reflectance factor is P (1 −
e^(−τ m)) / (4 (μ₀ + μ)), with the phase function P = ¾ (1 + cos² α). Half of the light that it
removes from a beam is scattered forwards, so a Lambertian surface is dimmed by e^(−τ m / 2), and a
specular reflection by e^(−τ m).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exounmix.forward.light import BRDF, LAMBERT, Reflector, View

TINY = 1e-100  # This keeps 1/μ finite at the horizon.


@dataclass(frozen=True)
class RayleighAtmosphere:
    """A Rayleigh-scattering atmosphere. The field is the key of a simulation's ``air``."""

    pressure_bar: float = 1.0

    def depth(self, microns: np.ndarray) -> np.ndarray:
        """Return the optical depth at these wavelengths (µm), for the Earth's gases and gravity."""
        return self.pressure_bar * 0.0088 * microns**-4.05

    def above(self, reflectors: Sequence[Reflector], microns: np.ndarray) -> list[Reflector]:
        """Return the reflectors as seen through the atmosphere, with its own scattered light.

        The optical depth varies with wavelength, so each band gets reflectors of its own.
        """
        everywhere, found = np.ones_like(reflectors[0].maps[:1]), []
        for band, depth in zip(np.eye(len(microns)), self.depth(microns), strict=True):
            found.append(Reflector(Rayleigh(depth), everywhere, band[None]))
            found += [
                one._replace(law=Attenuated(one.law, depth), spectra=one.spectra * band)
                for one in reflectors
            ]
        return found


@dataclass(frozen=True)
class Rayleigh:
    """The reflection of a Rayleigh-scattering layer of this optical depth."""

    depth: float

    finest_deg = LAMBERT.finest_deg
    specular = False

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""
        airmass = _airmass(view)
        return -3 / 16 * (1 + view.phase**2) * np.expm1(-_clipped(self.depth * airmass)) / airmass


@dataclass(frozen=True)
class Attenuated:
    """A surface's reflection, attenuated by an atmosphere of this optical depth."""

    law: BRDF
    depth: float

    @property
    def finest_deg(self) -> float:
        """That of the surface."""
        return self.law.finest_deg

    @property
    def specular(self) -> bool:
        """That of the surface."""
        return self.law.specular

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""
        depth = self.depth if self.specular else self.depth / 2
        return self.law(view) * np.exp(-_clipped(depth * _airmass(view)))


def _airmass(view: View) -> np.ndarray:
    """Return 1/μ₀ + 1/μ."""
    return 1 / (view.lit + TINY) + 1 / (view.seen + TINY)


def _clipped(depth: np.ndarray) -> np.ndarray:
    """Limit an optical depth, because an exponential that underflows is slow."""
    return np.minimum(depth, 50)
