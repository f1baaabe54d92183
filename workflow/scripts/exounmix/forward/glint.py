"""Ocean glint: the star's specular reflection in waves whose slopes are Gaussian.

A wave facet reflects the star to the observer if its normal bisects the angle between them. With β
the facet's tilt, σ² the variance of the slopes and F the Fresnel reflectance, the reflectance
factor times μ₀ μ is (Cox and Munk 1954)

    F exp(−tan² β / σ²) / (4 σ² cos⁴ β),

multiplied by the fraction of the facets that are neither shadowed nor hidden (Smith 1967).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from exounmix.forward.light import View

FAINTEST = 20  # The glint is negligible where tan² β / σ² exceeds this.


@dataclass(frozen=True)
class Glint:
    """The reflection of a rough ocean. The fields are keys of a simulation's ``glint``."""

    wind_m_per_s: float = 7.0
    refractive_index: float = 1.33

    specular = True

    @property
    def slope_variance(self) -> float:
        """σ², the variance of the slopes summed over both directions."""
        return 0.003 + 0.00512 * self.wind_m_per_s

    @property
    def finest_deg(self) -> float:
        """The typical slope of the waves."""
        return float(np.degrees(np.sqrt(self.slope_variance)))

    def fresnel(self, cosine: np.ndarray) -> np.ndarray:
        """Return the Fresnel reflectance for unpolarised light, at this cosine of incidence."""
        square = self.refractive_index**2
        inside = np.sqrt(square - 1 + cosine**2)
        across = (cosine - inside) / (cosine + inside)
        along = (square * cosine - inside) / (square * cosine + inside)
        return (across**2 + along**2) / 2

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""
        variance, incidence = self.slope_variance, np.sqrt(np.maximum(1 + view.phase, 1e-12) / 2)
        upright = (view.lit + view.seen) / (2 * incidence)  # cos β
        spot = (upright > (1 + FAINTEST * variance) ** -0.5) & (view.lit * view.seen > 0)
        secant2, light = upright[spot] ** -2, np.zeros(spot.shape)
        shown = 1 / (1 + self._hidden(view.lit[spot]) + self._hidden(view.seen[spot]))
        light[spot] = shown * secant2**2 * np.exp((1 - secant2) / variance) / (4 * variance)
        return light * self.fresnel(incidence)

    def _hidden(self, cosine: np.ndarray) -> np.ndarray:
        """Return Smith's Λ, the ratio of hidden to visible facets at this zenith cosine."""
        steep = cosine / np.sqrt(self.slope_variance * np.maximum(1 - cosine**2, 1e-12))
        return (np.exp(-(steep**2)) / (steep * np.sqrt(np.pi)) - erfc(steep)) / 2
