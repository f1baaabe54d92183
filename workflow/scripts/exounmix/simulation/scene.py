"""Everything that reflects light on a simulated planet: ground, glint, clouds and atmosphere."""

from dataclasses import dataclass

import numpy as np

from exounmix.forward.geometry import unit_vectors
from exounmix.forward.layers import LayerStack
from exounmix.forward.light import LAMBERT, Light, Reflector
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import pixel_centres
from exounmix.limits import nside_of

AIR_NSIDE = 16  # The resolution of the uniform planets that define the apparent albedos.


@dataclass(frozen=True)
class Scene:
    """The exposures, the bands' centres in µm, the Lambertian ground, and what is added to it."""

    light: Light
    microns: np.ndarray
    ground: Reflector
    glint: Reflector | None = None
    layers: LayerStack | None = None
    atmosphere: RayleighAtmosphere | None = None

    def flux(self) -> np.ndarray:
        """Return the noiseless light curve on the kernel's scale, shape (n_times, n_bands)."""
        reflectors = [self.ground, *filter(None, [self.glint])]
        if self.layers:
            reflectors = self.layers.above(reflectors)
        if self.atmosphere:
            reflectors = self.atmosphere.above(reflectors, self.microns)
        normals = unit_vectors(*pixel_centres(nside_of(self.ground.maps.shape[1])))
        return self.light.flux(normals, reflectors, self.layers.weights if self.layers else None)

    def apparent_albedos(self, spectra: np.ndarray) -> np.ndarray:
        """Return the Lambertian albedos that best mimic these ones under the atmosphere.

        Both have shape (n_surfaces, n_bands). The match is between light curves of uniform planets.
        """
        if self.atmosphere is None:
            return spectra
        days = self.light.days
        light = Light(days, self.light.geometry).at(np.arange(0, len(days), 1 + len(days) // 100))
        normals = unit_vectors(*pixel_centres(AIR_NSIDE))
        white = Reflector(LAMBERT, np.ones((1, len(normals))), np.ones((1, len(self.microns))))
        bare = light.flux(normals, [white])[:, 0]
        black = white._replace(spectra=0 * white.spectra)
        planets = (self.atmosphere.above([one], self.microns) for one in (black, white))
        darkest, brightest = (bare @ light.flux(normals, one) / (bare @ bare) for one in planets)
        return darkest + (brightest - darkest) * spectra
