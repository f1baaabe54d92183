"""A simulated planet under an atmosphere with multiple scattering."""

from dataclasses import dataclass, replace

import numpy as np

from exounmix.forward.atmosphere import Atmosphere, column_fractions
from exounmix.forward.clouds import Cover
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.kernel import spans
from exounmix.forward.layers import GROUND, Layer
from exounmix.forward.light import LAMBERT, Light, Reflector
from exounmix.forward.sphere import pixel_centres
from exounmix.limits import nside_of
from exounmix.simulation.scene import AIR_NSIDE, some_exposures


@dataclass(frozen=True)
class ScatteringScene:
    """The same as a ``Scene``, except that the cloud is a part of the atmosphere.

    ``cloud`` gives its cover, and ``snow`` is a Lambertian layer that hides the ground.
    """

    light: Light
    microns: np.ndarray
    ground: Reflector
    glint: Reflector | None
    atmosphere: Atmosphere
    cloud: Cover | None = None
    snow: Layer | None = None

    def flux(self) -> np.ndarray:
        """Return the noiseless light curve on the kernel's scale, shape (n_times, n_bands)."""
        normals = unit_vectors(*pixel_centres(nside_of(self.ground.maps.shape[1])))
        return self.light.flux(normals, self._reflectors(), self._fractions)

    def mean_state(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return each surface's apparent albedo, and the mean cover of cloud and snow by pixel.

        A surface's apparent albedo is that of the Lambertian planet which best mimics a planet
        that is covered by the surface, under the surface's mean cloud and snow, without glint.
        """
        (_, maps, spectra, _), times = self.ground, len(self.light.days)
        means: dict[str, np.ndarray] = {}
        for span in spans(times, maps.shape[1]):
            for name, fraction in self._fractions(span).items():
                means[name] = means.get(name, 0) + fraction.sum(axis=0) / times
        light, normals = some_exposures(self.light), unit_vectors(*pixel_centres(AIR_NSIDE))
        everywhere, albedos = np.ones((1, len(normals))), []
        white = light.flux(normals, [Reflector(LAMBERT, everywhere, np.ones((1, 1)))])[:, 0]
        snow = self.snow and self.snow._replace(maps=everywhere)
        for surface, spectrum in zip(maps, spectra, strict=True):
            ground = Reflector(LAMBERT, everywhere, spectrum[None])
            uniform = []
            for one in replace(self, ground=ground, glint=None, snow=snow)._reflectors():
                fraction = np.average(means[one.layer], weights=surface)
                uniform.append(one._replace(maps=one.maps * fraction, layer=""))
            albedos.append(white @ light.flux(normals, uniform) / (white @ white))
        covers = {"cloud": 1 - means["clear"]} if self.cloud else {}
        return np.array(albedos), covers | ({"snow": means["clear snow"]} if self.snow else {})

    def _reflectors(self) -> list[Reflector]:
        """List the light of every column of the atmosphere, and of the ground under each."""
        below = [one._replace(layer=GROUND) for one in (self.ground, self.glint) if one]
        if self.snow:
            below.append(Reflector(LAMBERT, self.snow.maps, self.snow.spectra, "snow"))
        columns = column_fractions(np.zeros(1)) if self.cloud else ["clear"]
        return [one for name in columns for one in self.atmosphere.above(below, self.microns, name)]

    def _fractions(self, span: slice) -> dict[str, np.ndarray]:
        """Return the fraction of each pixel that each of the reflectors' layers fills."""
        shape = len(self.light.days[span]), self.ground.maps.shape[1]
        columns = column_fractions(self.cloud(span)) if self.cloud else {"clear": np.ones(shape)}
        if not self.snow:
            return columns | {f"{name} {GROUND}": part for name, part in columns.items()}
        snow = self.snow.cover(span)
        below = {"snow": snow, GROUND: 1 - snow}
        return columns | {f"{a} {b}": columns[a] * below[b] for a in columns for b in below}
