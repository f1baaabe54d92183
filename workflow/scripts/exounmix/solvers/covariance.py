"""The covariance Σ of a light curve's measurements (time × band).

Σ is never formed. Each class gives the products with its inverse that a fit needs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from scipy.linalg.lapack import dtrtri


class Basis(NamedTuple):
    """The light curves that are the product of one colour and one curve, listed colour by colour.

    Attributes
    ----------
    colours : ndarray, shape (n_colours, n_bands)
    curves : ndarray, shape (n_times, n_curves)
    """

    colours: np.ndarray
    curves: np.ndarray

    def overlaps(self, flux: np.ndarray) -> np.ndarray:
        """Return the inner product of each basis function with a light curve (time × band)."""
        return (self.colours @ (flux.mT @ self.curves)).reshape(*flux.shape[:-2], -1)

    def light_curve(self, coefficients: np.ndarray) -> np.ndarray:
        """Return the light curve (time × band) that has these coefficients."""
        return (
            self.curves
            @ coefficients.reshape(*coefficients.shape[:-1], len(self.colours), -1).mT
            @ self.colours
        )


class Covariance(Protocol):
    """A covariance of the measurements, in which a missing one has infinite variance."""

    @property
    def log_determinant(self) -> float:
        """The logarithm of det Σ, over the measurements that are present."""

    def solve(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band), or each of a stack of them, by Σ⁻¹."""

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """Return pᵀ Σ⁻¹ q for each light curve p of the first basis and q of the second."""


class CorrelatedNoise(Protocol):
    """Noise that is correlated in time and wavelength, such as the cloud model of ``gp``."""

    @property
    def ground(self) -> np.ndarray | None:
        """The colours of the static map (colour × band), the one least like the noise first."""

    def scaled(self, factor: float) -> Self:
        """Return the same noise for fluxes that are multiplied by ``factor``."""

    def covariance(self, precision: np.ndarray) -> Covariance:
        """Return its covariance plus that of white noise with these inverse variances."""

    def matvec(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band) by its covariance."""

    def draw(self, random: np.random.Generator, count: int) -> Iterator[np.ndarray]:
        """Yield, for each of its terms, ``count`` random light curves."""


@dataclass(frozen=True)
class WhiteNoise:
    """Independent measurements, with these inverse variances (time × band)."""

    precision: np.ndarray

    @property
    def log_determinant(self) -> float:
        """The logarithm of det Σ, over the measurements that are present."""
        return -float(np.log(self.precision[self.precision > 0]).sum())

    def solve(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band), or each of a stack of them, by Σ⁻¹."""
        return self.precision * flux

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """Return pᵀ Σ⁻¹ q, by summing over time for each band or for each pair of colours."""
        (left, down), (right, across) = first, second
        if len(left) * len(right) <= self.precision.shape[1]:
            weights = (left[:, None] * right) @ self.precision.T
            return np.block([[down.T @ (w[:, None] * across) for w in row] for row in weights])
        if len(right) > len(left):  # The array below grows with the second's colours.
            return self.gram(second, first).T
        by_band = np.array([down.T @ (w[:, None] * across) for w in self.precision.T])
        coloured = by_band[:, :, None, :] * right.T[:, None, :, None]
        return (left @ coloured.reshape(len(by_band), -1)).reshape(len(left) * down.shape[1], -1)


class LowRankCovariance:
    """A covariance B, plus some basis functions Z with independent standard normal coefficients.

    By Woodbury's identity, Σ⁻¹ = B⁻¹ − B⁻¹ Z (I + Zᵀ B⁻¹ Z)⁻¹ Zᵀ B⁻¹.
    """

    def __init__(self, base: Covariance, basis: Basis) -> None:
        self.base, self.basis = base, basis
        known = base.gram(basis, basis)
        self._whiten = dtrtri(np.linalg.cholesky(np.eye(len(known)) + known), lower=True)[0]
        self.log_determinant = base.log_determinant - 2 * np.log(self._whiten.diagonal()).sum()

    def coefficients(self, flux: np.ndarray) -> np.ndarray:
        """Return the conditional mean of the coefficients, given a light curve."""
        return self.basis.overlaps(self.base.solve(flux)) @ self._whiten.T @ self._whiten

    def solve(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band), or each of a stack of them, by Σ⁻¹."""
        return self.base.solve(flux - self.basis.light_curve(self.coefficients(flux)))

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """Return pᵀ Σ⁻¹ q for each light curve p of the first basis and q of the second."""
        hidden = self.basis
        if first is second and first.curves is hidden.curves:  # One call is far cheaper than two.
            both = Basis(np.vstack([hidden.colours, first.colours]), first.curves)
            crossed, plain = np.split(self.base.gram(both, first), [len(self._whiten)])
        else:
            crossed, plain = self.base.gram(hidden, second), self.base.gram(first, second)
        right = self._whiten @ crossed
        left = right if first is second else self._whiten @ self.base.gram(hidden, first)
        return plain - left.T @ right
