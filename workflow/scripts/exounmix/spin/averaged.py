"""Marginalise the maps over the spin's posterior, with one likelihood for all of its peaks.

Let W(s) be the kernel for the spin s, and let W̄ be its mean over the posterior. The light of a map
a is W̄ a + (W(s) − W̄) a. The second part is treated as Gaussian noise, whose covariance is averaged
over the spins and over the prior on a. Within one narrow peak, that noise is made of the light
curve's derivatives with respect to the spin. Where the axis is unknown, W̄ is blurred in latitude,
and so is the map.

Two things that the light curve cannot fix are first made to agree between the spins. One is the
zero of longitude. The other is the map's handedness: a planet that rotates the opposite way, with
its map mirrored north to south, gives nearly the same light.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.forward.harmonics import degrees_to, pair_indices, real_harmonics
from exounmix.forward.kernel import Kernel
from exounmix.forward.light import BRDF, LAMBERT, Light
from exounmix.gp.maps import DEGREE, harmonic_variances
from exounmix.spin.harmonics import Harmonics, rotated

SCATTER_MODES = 32  # The noise from the spin's uncertainty has this many curves.
MAP_PREFERENCE = 5  # That noise gives way to a change of the map of up to so many σ of its prior.
LEAST_PROGRADE = 0.05  # The map is drawn for a prograde spin, if that is at least this probable.


@dataclass(frozen=True, kw_only=True)
class AveragedLight(Light):
    """Exposures whose kernel is averaged over equally probable ``spins``.

    Their geometry is in the frame of a planet with the ``best`` spin.
    """

    best: Spin
    spins: list[Spin]

    def kernel(self, normals: np.ndarray, law: BRDF = LAMBERT) -> Kernel:
        """Return W̄: the best spin's kernel, corrected up to the degree of the maps' prior."""
        harmonics, sense = self._harmonics(law), self.sense(self.best)
        own = super().kernel(normals * [1, 1, sense], law)
        change = self._mean(harmonics) - self._mirrored(harmonics, self.best)
        change *= harmonics.size / np.sqrt(harmonic_variances(DEGREE))
        maps = real_harmonics(normals, DEGREE).T
        return Kernel(own.shape, lambda span: own.rows(span) + change[span] @ maps)

    def scatter(self) -> np.ndarray:
        """Return curves (time × curve) with the covariance of (W(s) − W̄) a, for a random map a.

        They are on the scale at which the map's whole light curve has an r.m.s. of one. Whatever a
        change of the map could give as well is left to the map. Otherwise this noise, which has the
        surfaces' colours, would explain the light curve in their place.
        """
        harmonics, kept = self._harmonics(LAMBERT), np.zeros((len(self.days), 0))
        mean = self._mean(harmonics)
        for curves in self._aligned(harmonics):
            kept = np.hstack([kept, (curves - mean) / np.sqrt(len(self.spins))])
            kept = kept @ np.linalg.eigh(kept.T @ kept)[1][:, -SCATTER_MODES:]
        both = np.hstack([kept, MAP_PREFERENCE * mean])
        return kept @ np.linalg.lstsq(both, kept, 1e-6)[0][:SCATTER_MODES]

    def sense(self, spin: Spin) -> int:
        """Return −1 if this spin's map is mirrored, because it rotates against the ``pole``."""
        return 1 if spin.axis @ self.pole >= 0 else -1

    @cached_property
    def pole(self) -> np.ndarray:
        """The line that the axes lie along, in its prograde sense unless the data exclude that."""
        axes = np.array([spin.axis for spin in self.spins])
        # The orbit's pole decides where the axes favour no line.
        line = np.linalg.eigh(axes.T @ axes / len(axes) + np.diag([0, 0, 0.3]))[1][:, -1]
        line = line if line[2] >= 0 else -line
        return line if np.mean(axes @ line >= 0) > LEAST_PROGRADE else -line

    def _mirrored(self, harmonics: Harmonics, spin: Spin) -> np.ndarray:
        """Return the harmonics' light curves for a spin, in the handedness of the ``pole``."""
        orders = np.append(np.zeros(DEGREE + 1, int), pair_indices(DEGREE)[1].repeat(2))
        return harmonics.curves(spin) * self.sense(spin) ** (degrees_to(DEGREE) + orders)

    def _harmonics(self, law: BRDF) -> Harmonics:
        """Tabulate the harmonics' light curves, for any spin."""
        orbital = Light(self.days, self.geometry, self.lengths).to_orbital_frame(self.best)
        return Harmonics(orbital, DEGREE, law)

    @cached_property
    def _turns(self) -> list[float]:
        """The angle that best aligns each spin's equatorial dipole with that of the best spin."""
        harmonics, pair = self._harmonics(LAMBERT), slice(DEGREE + 1, DEGREE + 3)
        best, *others = (harmonics.curves(s)[:, pair] @ [1, 1j] for s in (self.best, *self.spins))
        return [float(np.angle(np.vdot(other, best))) for other in others]

    def _aligned(self, harmonics: Harmonics) -> Iterator[np.ndarray]:
        """Yield the harmonics' light curves for each spin, in the best spin's longitudes."""
        for spin, turn in zip(self.spins, self._turns, strict=True):
            phases = np.exp(1j * turn * pair_indices(DEGREE)[1][None])
            yield rotated(self._mirrored(harmonics, spin), phases)

    def _mean(self, harmonics: Harmonics) -> np.ndarray:
        """Average those light curves over the spins."""
        return sum(self._aligned(harmonics), np.zeros(1)) / len(self.spins)
