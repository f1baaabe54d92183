"""Everything that reflects light on a simulated planet: ground, glint, clouds and atmosphere."""

from dataclasses import dataclass

import numpy as np

from exounmix.forward.geometry import unit_vectors
from exounmix.forward.layers import GROUND, LayerStack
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

    def mean_state(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Return each surface's albedo under its mean cloud, and each layer's mean cover."""
        _, maps, bare, _ = self.ground
        if not (stack := self.layers):
            return self.apparent_albedos(bare), {}
        fractions = stack.mean_fractions(maps.shape[1])
        albedos = {name: layer.spectra for name, layer in stack.layers.items()} | {GROUND: bare}
        means = {name: maps @ fractions[name] / maps.sum(axis=1) for name in albedos}
        spectra = sum(means[name][:, None] * albedos[name] for name in albedos)
        return self.apparent_albedos(spectra), {name: fractions[name] for name in stack.layers}

    def apparent_albedos(self, spectra: np.ndarray) -> np.ndarray:
        """Return the Lambertian albedos that best mimic these ones under the atmosphere.

        Both have shape (n_surfaces, n_bands). The match is between light curves of uniform planets.
        """
        if self.atmosphere is None:
            return spectra
        light, normals = some_exposures(self.light), unit_vectors(*pixel_centres(AIR_NSIDE))
        white = Reflector(LAMBERT, np.ones((1, len(normals))), np.ones((1, len(self.microns))))
        bare = light.flux(normals, [white])[:, 0]
        black = white._replace(spectra=0 * white.spectra)
        planets = (self.atmosphere.above([one], self.microns) for one in (black, white))
        darkest, brightest = (bare @ light.flux(normals, one) / (bare @ bare) for one in planets)
        return darkest + (brightest - darkest) * spectra


def some_exposures(light: Light) -> Light:
    """Select up to a hundred evenly spread exposures, and make them instantaneous."""
    count = len(light.days)
    return Light(light.days, light.geometry).at(np.arange(0, count, 1 + count // 100))
