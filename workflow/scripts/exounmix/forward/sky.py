"""Cloud and snow, which hide the ground and shine in its place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exounmix.forward.clouds import Cover
from exounmix.forward.kernel import spans
from exounmix.forward.light import LAMBERT, Light, Reflector

GROUND = "ground"


class Deck(NamedTuple):
    """One changing layer. ``maps`` say where it has each of its ``spectra``.

    At new phase it is ``brightening`` times as bright as a Lambertian one.
    """

    cover: Cover
    maps: np.ndarray
    spectra: np.ndarray
    brightening: float = 1.0


@dataclass(frozen=True)
class Sky:
    """``decks`` are listed by name, from the top. Each hides those below it."""

    light: Light
    decks: dict[str, Deck]

    def above(self, ground: list[Reflector]) -> list[Reflector]:
        """Its own sources, and these where they show."""
        own = [
            Reflector(LAMBERT, deck.maps, deck.spectra, name) for name, deck in self.decks.items()
        ]
        return own + [source._replace(layer=GROUND) for source in ground]

    def layers(self, span: slice) -> dict[str, np.ndarray]:
        """For ``Light.flux``."""
        shares, crescent = (
            self._shares(span),
            (self.light.geometry.phase_angle_deg[span] / 180) ** 2,
        )
        for name, deck in self.decks.items():
            shares[name] *= 1 + (deck.brightening - 1) * crescent[:, None]
        return shares

    def mean_shares(self, pixels: int) -> dict[str, np.ndarray]:
        """Each layer's share of each pixel, on average over the exposures."""
        times, totals = len(self.light.days), dict[str, np.ndarray]()
        for span in spans(times, pixels):
            for name, share in self._shares(span).items():
                totals[name] = totals.get(name, 0) + share.sum(axis=0) / times
        return totals

    def _shares(self, span: slice) -> dict[str, np.ndarray]:
        shares, below = {}, np.ones(1)
        for name, deck in self.decks.items():
            shares[name] = below * deck.cover(span)
            below = below - shares[name]
        return shares | {GROUND: below}
