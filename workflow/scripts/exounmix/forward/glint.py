"""The star's reflection in a sea, whose waves are small mirrors with Gaussian slopes.

A facet reflects the star to the observer if its normal halves the angle between them. With β its
tilt, σ² the slopes' variance and F Fresnel's reflectance, a pixel's light is (Cox and Munk 1954)

    F exp(−tan² β / σ²) / (4 σ² cos⁴ β)

times the share of the facets that no wave hides from either (Smith 1967).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from exounmix.forward.light import View

FAINTEST = 20  # tan² β / σ², beyond which there is no light to speak of


@dataclass(frozen=True)
class Glint:
    """The keys of a simulation's ``glint``, but for its surface."""

    wind_m_per_s: float = 7.0
    refractive_index: float = 1.33

    needs_beam = True

    @property
    def slope_variance(self) -> float:
        """Summed over both directions."""
        return 0.003 + 0.00512 * self.wind_m_per_s

    @property
    def finest_deg(self) -> float:
        """The waves' typical slope."""
        return float(np.degrees(np.sqrt(self.slope_variance)))

    def fresnel(self, cosine: np.ndarray) -> np.ndarray:
        """The reflectance for unpolarised light, at this cosine of incidence."""
        square = self.refractive_index**2
        inside = np.sqrt(square - 1 + cosine**2)
        across = (cosine - inside) / (cosine + inside)
        along = (square * cosine - inside) / (square * cosine + inside)
        return (across**2 + along**2) / 2

    def __call__(self, view: View) -> np.ndarray:
        """Each pixel's light."""
        variance, incidence = self.slope_variance, np.sqrt(np.maximum(1 + view.phase, 1e-12) / 2)
        upright = (view.lit + view.seen) / (2 * incidence)  # cos β
        spot = (upright > (1 + FAINTEST * variance) ** -0.5) & (view.lit * view.seen > 0)
        secant2, light = upright[spot] ** -2, np.zeros(spot.shape)
        shown = 1 / (1 + self._hidden(view.lit[spot]) + self._hidden(view.seen[spot]))
        light[spot] = shown * secant2**2 * np.exp((1 - secant2) / variance) / (4 * variance)
        return light * self.fresnel(incidence)

    def _hidden(self, cosine: np.ndarray) -> np.ndarray:
        """Smith's Λ: the facets that are hidden from this zenith angle, over those that are not."""
        steep = cosine / np.sqrt(self.slope_variance * np.maximum(1 - cosine**2, 1e-12))
        return (np.exp(-(steep**2)) / (steep * np.sqrt(np.pi)) - erfc(steep)) / 2
