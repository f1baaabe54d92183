"""The model of ocean glint that the posterior, its cloud model and the spin search share.

Glint is a map of strengths, seen through the BRDF of a wind-roughened sea (Cox and Munk 1954) and
dimmed by Rayleigh scattering. A strength of one is a clear sea. The posterior gives each surface
type a strength, and averages over the ``CONDITIONS``. Where the surfaces are not yet known, the map
of strengths has the prior of ``gp.maps``, and the sea is the ``TYPICAL_SEA``.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from exounmix.forward.geometry import unit_vectors
from exounmix.forward.glint import Glint
from exounmix.forward.light import BRDF, Light
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import children, pixel_centres
from exounmix.gp.kalman import Term, Terms
from exounmix.gp.maps import NSIDE
from exounmix.gp.phase import ThinCloud
from exounmix.gp.trends import detrended

WINDS, PRESSURES = (2, 6, 14), (0, 1, 3)  # They are in m/s and in bar.
CONDITIONS = list(product(WINDS, PRESSURES))
ABOVE_CLOUD = 0.5  # This is the pressure at the top of the cloud, in bar.
TYPICAL_SEA = Glint(WINDS[1])
GLINT_MODES, GLINT_COLOURS = 40, 3  # The term `glint` has so many curves and colours.


class BandKernel(NamedTuple):
    """A kernel (time × pixel) whose light is multiplied by a transmission (time × band)."""

    kernel: np.ndarray
    transmission: np.ndarray

    def light_curve(self, strength: np.ndarray) -> np.ndarray:
        """Return the light curve (time × band) of a map of strengths."""
        return self.transmission * (self.kernel @ strength)[:, None]

    def overlaps(self, flux: np.ndarray) -> np.ndarray:
        """Return the inner product of each pixel's light curve with each of these light curves."""
        return np.sum(flux * self.transmission, axis=-1) @ self.kernel


@dataclass(frozen=True)
class GlintModel:
    """The light that maps of glint and of forward scattering add, on the grid of ``gp.maps``.

    Attributes
    ----------
    light : Light
        The exposures and their geometry.
    microns : ndarray, shape (n_bands,)
        The wavelengths, in µm.
    white : float
        The flux from one white Lambertian pixel that faces both the star and the observer.
    """

    light: Light
    microns: np.ndarray
    white: float

    def glint(self, condition: int) -> BandKernel:
        """Return the glint of a clear sea, under one of the ``CONDITIONS``."""
        wind, pressure = CONDITIONS[condition]
        return BandKernel(self._glints[wind], transmission(self.light, self.microns, pressure))

    def modulation(self, condition: int) -> BandKernel:
        """Return the glint's rotational modulation, which is what remains without slow trends."""
        kernel, dimming = self.glint(condition)
        return BandKernel(detrended(kernel, self.light, kernel.sum(axis=1)), dimming)

    @cached_property
    def forward(self) -> BandKernel:
        """The rotational modulation of the light that cloud scatters forwards.

        Without it, cloud that prefers one surface type would be mistaken for glint.
        """
        kernel, dimming = self._kernel(ThinCloud(), NSIDE), transmission(self.light, self.microns)
        return BandKernel(detrended(kernel, self.light, kernel.sum(axis=1)), dimming)

    @cached_property
    def _glints(self) -> dict[float, np.ndarray]:
        """The kernel for each wind. The glint's spot is small, so it is summed on a finer grid."""
        return {wind: self._kernel(Glint(wind), 2 * NSIDE) for wind in WINDS}

    def _kernel(self, brdf: BRDF, nside: int) -> np.ndarray:
        """Evaluate the kernel at ``nside``, and average it over each pixel of the prior's grid."""
        kernel = self.light.kernel(unit_vectors(*pixel_centres(nside)), brdf)
        parts = children(NSIDE, nside)
        return self.white * np.vstack([rows[:, parts].mean(axis=2) for _, rows in kernel.blocks()])


def transmission(light: Light, microns: np.ndarray, bar: float = ABOVE_CLOUD) -> np.ndarray:
    """Return the fraction (time × band) that so much gas transmits, via the specular point."""
    airmass = 2 / np.cos(np.radians(light.geometry.phase_angle_deg) / 2)
    return np.exp(-np.outer(airmass, RayleighAtmosphere(bar).depth(microns)))


def glint_terms(curves: np.ndarray, colours: np.ndarray) -> tuple[Terms, Terms]:
    """Return the covariance terms for the static map of glint, and for the glint's variability.

    The variability comes from clouds and small islands that cross the glint's spot.

    Parameters
    ----------
    curves : ndarray, shape (n_times, n_harmonics)
        The ``harmonic_curves`` of the ``TYPICAL_SEA``.
    colours : ndarray, shape (n_colours, n_bands)
        The principal components of the flux, from which the fit of the amplitudes starts.
    """
    (left, sizes, _), colours = np.linalg.svd(curves, full_matrices=False), colours[:GLINT_COLOURS]
    static = Term(0.3 * colours, (left * sizes)[:, :GLINT_MODES])
    return {"glint": static}, {"glitter": Term(0.1 * colours, curves[:, :1], 0)}


def joint_colours(
    surface: np.ndarray, glint: np.ndarray, band: int, correlation: float
) -> np.ndarray:
    """Return the colours (BRDF × map × band) of random maps that both reflect diffusely and glint.

    A sea is usually the darkest surface. So the map of glint, whose leading colour is taken from
    the colours ``glint``, has this ``correlation`` with the darkness of the ``surface`` in a band.
    """
    _, sizes, axes = np.linalg.svd(glint)
    colour = np.copysign(sizes[0], axes[0].sum()) * axes[0]
    dark = -surface[:, band] / np.linalg.norm(surface[:, band])
    weights = np.append(correlation * dark, np.sqrt(1 - correlation**2))
    return np.array([np.pad(surface, [(0, 1), (0, 0)]), np.outer(weights, colour)])
