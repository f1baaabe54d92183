"""How light leaves the planet during each exposure. Every kernel and simulation comes from here.

A *law* gives each pixel's light: its reflectance factor, which is one for a white Lambertian
surface, times the cosines of the star's and the observer's zenith angles. There is no pixel area
and no 1/π, as the paper's λ assume this scale.

During an exposure the planet turns, and the orbit and the weather are held still.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from exounmix.forward.geometry import Geometry, Spin
from exounmix.forward.kernel import Kernel, spans

# A white disc that faces star and observer gives the number of pixels over the first, and a white
# Lambertian planet at full phase that number over the second.
DISC, SPHERE = 4, 6
CACHED_CELLS = 2**15  # of a kernel, that are worked on at once
MOST_SEASONS = 24
MOST_MOMENTS = 96  # in one exposure, which is enough for several rotations


class View(NamedTuple):
    """Cosines (time × pixel) of the zenith angles, zero below the horizon, and of the phase."""

    lit: np.ndarray
    seen: np.ndarray
    phase: np.ndarray


class BRDF(Protocol):
    """How one kind of surface reflects."""

    @property
    def finest_deg(self) -> float:
        """The turn of the planet over which a pixel's light changes markedly."""

    @property
    def needs_beam(self) -> bool:
        """Whether it is a mirror's, so that light which air scatters on the way is lost to it."""

    def __call__(self, view: View) -> np.ndarray:
        """Each pixel's light."""


@dataclass(frozen=True)
class Lambert:
    """A matt surface, which is equally bright from every side."""

    finest_deg = 15.0
    needs_beam = False

    def __call__(self, view: View) -> np.ndarray:
        """Each pixel's light."""
        return view.lit * view.seen


LAMBERT = Lambert()


class Reflector(NamedTuple):
    """Surfaces that follow one law: their ``maps`` (surface × pixel) and ``spectra``.

    A surface may be in several sources, as the sea is with its colour and its glint. ``layer``
    names the changing share of each pixel in which they show.
    """

    law: BRDF
    maps: np.ndarray
    spectra: np.ndarray
    layer: str = ""


# For a span of times, each layer's share of each pixel.
Layers = Callable[[slice], Mapping[str, np.ndarray]]


@dataclass(frozen=True)
class Light:
    """Exposures, with the time and the geometry of the middle of each.

    The geometry is in the planet's frame, or in the orbit's while the spin is unknown.
    """

    days: np.ndarray
    geometry: Geometry
    exposure_days: np.ndarray | float = 0.0
    turns_per_day: float = 0.0

    def turning(self, spin: Spin) -> "Light":
        """From the orbit's frame to that of a planet with this spin."""
        geometry = self.geometry.turned(spin.frames(self.days))
        return replace(self, geometry=geometry, turns_per_day=spin.frequency)

    def unturned(self, spin: Spin) -> "Light":
        """The inverse of ``turning``."""
        geometry = self.geometry.turned(spin.frames(self.days).mT)
        return replace(self, geometry=geometry, turns_per_day=0.0)

    def at(self, rows: np.ndarray) -> "Light":
        """Some of the exposures."""
        whole = self.geometry
        geometry = Geometry(whole.observer[rows], whole.star[rows], whole.illumination[rows])
        return Light(self.days[rows], geometry, self.lengths[rows], self.turns_per_day)

    @property
    def lengths(self) -> np.ndarray:
        """Of each exposure, in days."""
        return np.broadcast_to(self.exposure_days, self.days.shape)

    @property
    def uniform(self) -> np.ndarray:
        """A uniform Lambertian planet's light, over that at full phase."""
        angle = np.radians(self.geometry.phase_angle_deg)
        return (
            (np.sin(angle) + (np.pi - angle) * np.cos(angle)) / np.pi * self.geometry.illumination
        )

    @property
    def seasons(self) -> np.ndarray:
        """The tents (time × tent) of which any slow change is a sum."""
        count = min(MOST_SEASONS, 1 + len(self.days) // 12)
        peaks = np.linspace(self.days.min(), self.days.max(), count)
        return np.transpose([np.interp(self.days, peaks, row) for row in np.eye(count)])

    def blur(self, cycles_per_day: np.ndarray) -> np.ndarray:
        """What each exposure leaves of a wave of each frequency (time, or one, × frequency)."""
        lengths = self.lengths if np.ptp(self.lengths) else self.lengths[:1]
        return np.sinc(np.outer(lengths, cycles_per_day))

    def kernel(self, normals: np.ndarray, law: BRDF = LAMBERT) -> Kernel:
        """W[i, j]: the light of pixel j, averaged over exposure i by Gauss–Legendre quadrature."""
        turns = 2 * np.pi * self.turns_per_day * self.lengths
        count = 1 + int(np.ceil(np.degrees(np.abs(turns).max()) / law.finest_deg))
        moments, weights = np.polynomial.legendre.leggauss(min(count, MOST_MOMENTS))
        geometry, size = self.geometry, max(4, CACHED_CELLS // len(normals))
        columns, every = np.ascontiguousarray(normals.T), np.arange(len(turns))

        def rows(span: slice) -> np.ndarray:
            times = every[span]
            angles = np.outer(moments / 2, turns[times])
            star, observer = (_turned(v[times], angles) for v in (geometry.star, geometry.observer))
            phase = np.sum(star[0] * observer[0], axis=1, keepdims=True)
            strength = np.multiply.outer(weights / 2, geometry.illumination[times, None])
            found = np.zeros((len(times), len(normals)))
            ends = np.linspace(0, len(times), 2 + len(times) // size).astype(int)
            for part in map(slice, ends[:-1], ends[1:]):
                for moment in range(len(moments)):
                    lit, seen = star[moment, part] @ columns, observer[moment, part] @ columns
                    view = View(lit.clip(0, 2, lit), seen.clip(0, 2, seen), phase[part])
                    light = law(view)
                    light *= strength[moment, part]
                    found[part] += light
            return found

        return Kernel((len(turns), len(normals)), rows)

    def flux(
        self, normals: np.ndarray, sources: Sequence[Reflector], layers: Layers | None = None
    ) -> np.ndarray:
        """The light curve (time × band) of these sources."""
        kernels = {source.law: self.kernel(normals, source.law) for source in sources}
        flux = np.zeros((len(self.days), sources[0].spectra.shape[1]))
        for span in spans(len(flux), len(normals)):
            shown = layers(span) if layers else {}
            for law, alike in groupby(sources, lambda source: source.law):
                rows = kernels[law].rows(span)
                for _, maps, spectra, layer in alike:
                    flux[span] += (rows * shown[layer] if layer else rows) @ maps.T @ spectra
        return flux


def _turned(vectors: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Each time's vector about the pole, by each row of angles."""
    flat = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angles)
    return np.stack([flat.real, flat.imag, np.broadcast_to(vectors[:, 2], flat.shape)], axis=-1)
