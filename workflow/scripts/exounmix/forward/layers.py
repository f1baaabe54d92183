"""Changing layers of cloud and snow, which hide the ground and reflect in its place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exounmix.forward.clouds import Cover
from exounmix.forward.kernel import spans
from exounmix.forward.light import LAMBERT, Light, Reflector

GROUND = "ground"


class Layer(NamedTuple):
    """One opaque layer. ``maps`` say where it has each of its ``spectra``.

    At new phase it is ``brightening`` times as bright as a Lambertian layer.
    """

    cover: Cover
    maps: np.ndarray
    spectra: np.ndarray
    brightening: float = 1.0


@dataclass(frozen=True)
class LayerStack:
    """Named layers, listed from the top. Each hides those below it."""

    light: Light
    layers: dict[str, Layer]

    def above(self, ground: list[Reflector]) -> list[Reflector]:
        """Return the layers' own reflectors, and those of the ground where it is uncovered."""
        own = [Reflector(LAMBERT, one.maps, one.spectra, name) for name, one in self.layers.items()]
        return own + [reflector._replace(layer=GROUND) for reflector in ground]

    def weights(self, span: slice) -> dict[str, np.ndarray]:
        """Return each layer's visible fraction times its brightening, for ``Light.flux``."""
        fractions = self._fractions(span)
        crescent = (self.light.geometry.phase_angle_deg[span] / 180) ** 2
        for name, layer in self.layers.items():
            fractions[name] *= 1 + (layer.brightening - 1) * crescent[:, None]
        return fractions

    def mean_fractions(self, pixels: int) -> dict[str, np.ndarray]:
        """Return each layer's visible fraction of each pixel, averaged over the exposures."""
        times, totals = len(self.light.days), dict[str, np.ndarray]()
        for span in spans(times, pixels):
            for name, fraction in self._fractions(span).items():
                totals[name] = totals.get(name, 0) + fraction.sum(axis=0) / times
        return totals

    def _fractions(self, span: slice) -> dict[str, np.ndarray]:
        """Return the visible fraction of each layer, and of the ground, at these times."""
        fractions, below = {}, np.ones(1)
        for name, layer in self.layers.items():
            fractions[name] = below * layer.cover(span)
            below = below - fractions[name]
        return fractions | {GROUND: below}
