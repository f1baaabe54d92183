"""The light that the planet reflects during each exposure: the source of every kernel.

This evaluates equations 1 to 5 of Kuwata et al. (2022) on the pixels, for any bidirectional
reflectance distribution function (BRDF). A pixel's light is its reflectance factor, which is one
for a white Lambertian surface, times μ₀ μ, the cosines of the star's and the observer's zenith
angles. The pixel area and the factor 1/π are left out, because the paper's λ assume this scale.

During an exposure the planet rotates, while the orbit and the clouds are held still.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from exounmix.forward.geometry import Geometry, Spin
from exounmix.forward.kernel import Kernel, spans

# On this scale, a white disc that faces the star and the observer gives n_pixels / DISC, and a
# white Lambertian planet at full phase gives n_pixels / SPHERE.
DISC, SPHERE = 4, 6
CACHED_CELLS = 2**15  # The number of kernel entries that are computed at once, to fit in the cache.
MOST_NODES = 96  # The most quadrature nodes in one exposure, which suffice for several rotations.


class View(NamedTuple):
    """μ₀ (``lit``) and μ (``seen``), shape (n_times, n_pixels), and the phase angle's cosine.

    μ₀ and μ are zero where the star or the observer is below the horizon.
    """

    lit: np.ndarray
    seen: np.ndarray
    phase: np.ndarray


class BRDF(Protocol):
    """The bidirectional reflectance distribution function of one kind of surface."""

    @property
    def finest_deg(self) -> float:
        """The angle of rotation over which a pixel's light changes markedly."""

    @property
    def specular(self) -> bool:
        """Whether the reflection is specular, so that light scattered on the way is lost to it."""

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""


@dataclass(frozen=True)
class Lambert:
    """A white Lambertian surface, which is equally bright from every direction (equation 2)."""

    finest_deg = 15.0
    specular = False

    def __call__(self, view: View) -> np.ndarray:
        """Return μ₀ μ = (e_S · e_R)(e_O · e_R) of equation 4, shape (n_times, n_pixels)."""
        return view.lit * view.seen


LAMBERT = Lambert()


class Reflector(NamedTuple):
    """Surfaces that share one BRDF.

    A surface may be in several reflectors, as the ocean is with its colour and its glint.

    Attributes
    ----------
    law : BRDF
    maps : ndarray, shape (n_surfaces, n_pixels)
        The area fractions.
    spectra : ndarray, shape (n_surfaces, n_bands)
        The albedos.
    layer : str
        The name of the layer whose changing visibility multiplies the maps, if there is one.
    """

    law: BRDF
    maps: np.ndarray
    spectra: np.ndarray
    layer: str = ""


# A function from a slice of the times to each layer's weight, shape (n_times, n_pixels).
Layers = Callable[[slice], Mapping[str, np.ndarray]]


@dataclass(frozen=True)
class Light:
    """A series of exposures, each with the time and the geometry of its middle.

    Parameters
    ----------
    days : ndarray, shape (n_times,)
    geometry : Geometry
        It is in the planet's frame, or in the orbital frame while the spin is unknown.
    exposure_days : float or ndarray, shape (n_times,)
        The length of each exposure.
    turns_per_day : float
        The planet's rotation rate.
    """

    days: np.ndarray
    geometry: Geometry
    exposure_days: np.ndarray | float = 0.0
    turns_per_day: float = 0.0

    def to_planet_frame(self, spin: Spin) -> "Light":
        """Transform from the orbital frame to the frame of a planet with this spin."""
        geometry = self.geometry.turned(spin.frames(self.days))
        return replace(self, geometry=geometry, turns_per_day=spin.frequency)

    def to_orbital_frame(self, spin: Spin) -> "Light":
        """Transform from the frame of a planet with this spin to the orbital frame."""
        geometry = self.geometry.turned(spin.frames(self.days).mT)
        return replace(self, geometry=geometry, turns_per_day=0.0)

    def at(self, rows: np.ndarray) -> "Light":
        """Select some of the exposures."""
        whole = self.geometry
        geometry = Geometry(whole.observer[rows], whole.star[rows], whole.illumination[rows])
        return Light(self.days[rows], geometry, self.lengths[rows], self.turns_per_day)

    @property
    def lengths(self) -> np.ndarray:
        """The length of each exposure in days, shape (n_times,)."""
        return np.broadcast_to(self.exposure_days, self.days.shape)

    @property
    def uniform(self) -> np.ndarray:
        """Lambert's phase function times the relative stellar flux, shape (n_times,)."""
        angle = np.radians(self.geometry.phase_angle_deg)
        phase_function = (np.sin(angle) + (np.pi - angle) * np.cos(angle)) / np.pi
        return phase_function * self.geometry.illumination

    def blur(self, cycles_per_day: np.ndarray) -> np.ndarray:
        """Return the factor by which each exposure attenuates a sinusoid of each frequency.

        The shape is (n_times, n_frequencies), or (1, n_frequencies) if all lengths are equal.
        """
        lengths = self.lengths if np.ptp(self.lengths) else self.lengths[:1]
        return np.sinc(np.outer(lengths, cycles_per_day))

    def kernel(self, normals: np.ndarray, law: BRDF = LAMBERT) -> Kernel:
        """Return the kernel W of equations 4 to 6, averaged over each exposure.

        The average over the planet's rotation uses Gauss–Legendre quadrature.

        Parameters
        ----------
        normals : ndarray, shape (n_pixels, 3)
            The unit normal of each pixel.
        law : BRDF
            The surface's reflection. The paper's is Lambertian.

        Returns
        -------
        Kernel
            The dimensionless W, shape (n_times, n_pixels).
        """
        turns = 2 * np.pi * self.turns_per_day * self.lengths
        count = 1 + int(np.ceil(np.degrees(np.abs(turns).max()) / law.finest_deg))
        nodes, weights = np.polynomial.legendre.leggauss(min(count, MOST_NODES))
        geometry, size = self.geometry, max(4, CACHED_CELLS // len(normals))
        columns, every = np.ascontiguousarray(normals.T), np.arange(len(turns))

        def rows(span: slice) -> np.ndarray:
            times = every[span]
            angles = np.outer(nodes / 2, turns[times])
            star, observer = (_turned(v[times], angles) for v in (geometry.star, geometry.observer))
            phase = np.sum(star[0] * observer[0], axis=1, keepdims=True)
            strength = np.multiply.outer(weights / 2, geometry.illumination[times, None])
            found = np.zeros((len(times), len(normals)))
            ends = np.linspace(0, len(times), 2 + len(times) // size).astype(int)
            for part in map(slice, ends[:-1], ends[1:]):
                for node in range(len(nodes)):
                    lit, seen = star[node, part] @ columns, observer[node, part] @ columns
                    view = View(lit.clip(0, 2, lit), seen.clip(0, 2, seen), phase[part])
                    light = law(view)
                    light *= strength[node, part]
                    found[part] += light
            return found

        return Kernel((len(turns), len(normals)), rows)

    def flux(
        self, normals: np.ndarray, reflectors: Sequence[Reflector], layers: Layers | None = None
    ) -> np.ndarray:
        """Return the noiseless light curve: W A X of equation 11, summed over the reflectors.

        Parameters
        ----------
        normals : ndarray, shape (n_pixels, 3)
            The unit normal of each pixel.
        reflectors : sequence of Reflector
            The maps and the spectra, with their BRDF.
        layers : callable, optional
            The changing weight of each layer that a reflector names.

        Returns
        -------
        ndarray, shape (n_times, n_bands)
            The flux on the kernel's scale.
        """
        kernels = {reflector.law: self.kernel(normals, reflector.law) for reflector in reflectors}
        flux = np.zeros((len(self.days), reflectors[0].spectra.shape[1]))
        for span in spans(len(flux), len(normals)):
            shown = layers(span) if layers else {}
            for law, alike in groupby(reflectors, lambda reflector: reflector.law):
                rows = kernels[law].rows(span)
                for _, maps, spectra, layer in alike:
                    flux[span] += (rows * shown[layer] if layer else rows) @ maps.T @ spectra
        return flux


def _turned(vectors: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Rotate each time's vector about the pole by each row of angles."""
    flat = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angles)
    return np.stack([flat.real, flat.imag, np.broadcast_to(vectors[:, 2], flat.shape)], axis=-1)
