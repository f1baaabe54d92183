"""The telescope of a simulation, together with the star and the orbit that it observes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exounmix.forward.geometry import Geometry
from exounmix.forward.light import Light
from exounmix.forward.telescope import Star, Telescope


@dataclass(frozen=True)
class Instrument:
    """A telescope and its target. ``bands`` holds each band's edges in µm, from the bluest."""

    telescope: Telescope
    star: Star
    semi_major_axis_au: float
    bands: np.ndarray

    @classmethod
    def of(cls, recipe: dict[str, Any]) -> "Instrument | None":
        """Return the recipe's instrument, or None if it has no telescope."""
        if "telescope" not in recipe:
            return None
        given = Telescope(**recipe["telescope"]), Star(**recipe["star"])
        return cls(*given, recipe["semi_major_axis_au"], np.array(recipe["bands_um"]))

    def hides(self, geometry: Geometry, bands: slice = slice(None)) -> np.ndarray:
        """Mark where the coronagraph hides the planet, shape (n_times, n_bands)."""
        microns = self.bands[bands].mean(axis=1)
        return self.telescope.hides(self.star, self._projected_au(geometry), microns)

    def reach(self, geometry: Geometry) -> str:
        """Describe the planet's widest separation, and the second band's inner working angle."""
        widest = self._projected_au(geometry).max() / self.star.distance_pc
        microns = self.bands[1].mean()
        least = self.telescope.inner_working_angle * self.telescope.resolution_arcsec(microns)
        return (
            f"the planet is at most {1e3 * widest:.0f} mas from its star, and the inner working "
            f"angle is {1e3 * least:.0f} mas at {microns:g} µm."
        )

    def error(self, light: Light, ratio: np.ndarray) -> np.ndarray:
        """Return the uncertainty of the planet-to-star flux ratio, shape (n_times, n_bands)."""
        counts = self.telescope.counts(self.star, self.bands, self._distance_au(light.geometry))
        return counts.error(ratio, 86400 * light.lengths[:, None])

    def _distance_au(self, geometry: Geometry) -> np.ndarray:
        """Return the planet's distance from its star."""
        return self.semi_major_axis_au / np.sqrt(geometry.illumination)

    def _projected_au(self, geometry: Geometry) -> np.ndarray:
        """Return the planet's projected separation from its star."""
        return self._distance_au(geometry) * np.sin(np.radians(geometry.phase_angle_deg))
