"""A simulated planet's ground, sea, sky and air, as light."""

from dataclasses import dataclass

import numpy as np

from exounmix.forward.air import Air
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.light import LAMBERT, Light, Reflector
from exounmix.forward.sky import Sky
from exounmix.forward.sphere import pixel_centres
from exounmix.limits import nside_of

AIR_NSIDE = 16  # at which a uniform planet is put under the air


@dataclass(frozen=True)
class Scene:
    """``ground`` is its surfaces' matt light, and ``glint`` the further light of one of them."""

    light: Light
    microns: np.ndarray
    ground: Reflector
    glint: Reflector | None = None
    sky: Sky | None = None
    air: Air | None = None

    def flux(self) -> np.ndarray:
        """The light curve (time × band), on the kernel's scale."""
        sources = [self.ground, *filter(None, [self.glint])]
        if self.sky:
            sources = self.sky.above(sources)
        if self.air:
            sources = self.air.above(sources, self.microns)
        normals = unit_vectors(*pixel_centres(nside_of(self.ground.maps.shape[1])))
        return self.light.flux(normals, sources, self.sky.layers if self.sky else None)

    def through_air(self, spectra: np.ndarray) -> np.ndarray:
        """The albedos that best give, with no air, the light of uniform planets under it."""
        if self.air is None:
            return spectra
        light = Light(self.light.days, self.light.geometry).at(
            np.arange(0, len(self.light.days), 1 + len(self.light.days) // 100)
        )
        normals = unit_vectors(*pixel_centres(AIR_NSIDE))
        white = Reflector(LAMBERT, np.ones((1, len(normals))), np.ones((1, len(self.microns))))
        bare = light.flux(normals, [white])[:, 0]
        black_planet, white_planet = (
            bare @ light.flux(normals, self.air.above([one], self.microns)) / (bare @ bare)
            for one in (white._replace(spectra=0 * white.spectra), white)
        )
        return black_planet + (white_planet - black_planet) * spectra
