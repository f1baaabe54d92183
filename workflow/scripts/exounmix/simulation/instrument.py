"""The telescope of a simulation, together with the star and the orbit that it observes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exounmix.forward.geometry import Geometry
from exounmix.forward.light import Light
from exounmix.forward.star import Star
from exounmix.forward.telescope import Telescope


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
        """Describe the planet's separations, and the working angles in the two bluest bands."""
        mas = 1e3 * self._projected_au(geometry) / self.star.distance_pc
        microns, (inner, outer) = self.bands[:2].mean(axis=1), self.telescope.working_angles
        bluer, redder = 1e3 * self.telescope.resolution_arcsec(microns)
        if mas.max() > outer * bluer:
            return (
                f"the planet is {mas.min():.0f}–{mas.max():.0f} mas from its star, and the working "
                f"angles leave {inner * redder:.0f}–{outer * bluer:.0f} mas. That is too little "
                "time in two bands. Widen the working angles, change the star, or observe less."
            )
        return (
            f"the planet is at most {mas.max():.0f} mas from its star, and the inner working angle "
            f"is {inner * redder:.0f} mas at {microns[1]:g} µm. That leaves too little time in two "
            "bands. Take a larger telescope, a nearer star or bluer bands, or observe less."
        )

    def noise(self, light: Light, ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the photon noise of the planet-to-star flux ``ratio``, and the noise floor.

        Both have the shape (n_times, n_bands). The floor is the part of the leaked starlight that
        post-processing fails to subtract, and it does not average down within a visit.
        """
        counts = self.telescope.counts(self.star, self.bands, self._projected_au(light.geometry))
        seconds = 86400 * light.lengths[:, None] / self.telescope.overhead_factor
        floor = self.telescope.noise_floor * counts.leak / counts.planet
        return counts.error(ratio, seconds), np.broadcast_to(floor, ratio.shape)

    def days_needed(self, light: Light, recipe: dict[str, Any]) -> float:
        """Return the telescope's time for these exposures, with the overhead of each visit."""
        visits = recipe.get("visits", {}).get("count", len(light.days))
        return float(light.lengths.sum() + visits * self.telescope.overhead_seconds / 86400)

    def _projected_au(self, geometry: Geometry) -> np.ndarray:
        """Return the planet's projected separation from its star."""
        distance = self.semi_major_axis_au / np.sqrt(geometry.illumination)
        return distance * np.sin(np.radians(geometry.phase_angle_deg))
