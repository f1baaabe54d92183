"""The covariance Σ of a light curve's cells (time × band), known by products with its inverse."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from scipy.linalg.lapack import dtrtri


class Basis(NamedTuple):
    """The light curves that are a colour (row) times a curve (column), listed colour by colour."""

    colours: np.ndarray
    curves: np.ndarray

    def overlaps(self, cells: np.ndarray) -> np.ndarray:
        """The plain product of each pattern with a table of cells."""
        return (self.colours @ (cells.mT @ self.curves)).reshape(*cells.shape[:-2], -1)

    def summed(self, amounts: np.ndarray) -> np.ndarray:
        """The table of cells that has these amounts of the patterns."""
        return (
            self.curves
            @ amounts.reshape(*amounts.shape[:-1], len(self.colours), -1).mT
            @ self.colours
        )


class Covariance(Protocol):
    """A missing cell has an infinite variance. Where one table is taken, so is a stack of them."""

    @property
    def log_determinant(self) -> float:
        """Over the cells that are present."""

    def solve(self, cells: np.ndarray) -> np.ndarray:
        """Σ⁻¹ times a table of cells."""

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """pᵀ Σ⁻¹ q, for each pattern p of the first and q of the second."""


class CorrelatedNoise(Protocol):
    """Noise that is correlated in time and wavelength, such as the cloud model of ``gp``."""

    @property
    def ground(self) -> np.ndarray | None:
        """The colours of the static map (colour × band), the one least like the noise first."""

    def scaled(self, factor: float) -> Self:
        """Return the same noise for fluxes that are multiplied by ``factor``."""

    def covariance(self, precision: np.ndarray) -> Covariance:
        """Return its covariance plus that of white noise with these inverse variances."""

    def matvec(self, cells: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band) by its covariance."""

    def draw(self, random: np.random.Generator, count: int) -> Iterator[np.ndarray]:
        """Yield, for each of its terms, ``count`` random light curves."""


@dataclass(frozen=True)
class WhiteNoise:
    """Independent cells, with these inverse variances."""

    precision: np.ndarray

    @property
    def log_determinant(self) -> float:
        """Over the cells that are present."""
        return -float(np.log(self.precision[self.precision > 0]).sum())

    def solve(self, cells: np.ndarray) -> np.ndarray:
        """Σ⁻¹ times a table of cells."""
        return self.precision * cells

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """Summed over time for each band, or for each pair of colours if those are fewer."""
        (left, down), (right, across) = first, second
        if len(left) * len(right) <= self.precision.shape[1]:
            weights = (left[:, None] * right) @ self.precision.T
            return np.block([[down.T @ (w[:, None] * across) for w in row] for row in weights])
        if len(right) > len(left):  # the table below grows with the second's colours
            return self.gram(second, first).T
        by_band = np.array([down.T @ (w[:, None] * across) for w in self.precision.T])
        coloured = by_band[:, :, None, :] * right.T[:, None, :, None]
        return (left @ coloured.reshape(len(by_band), -1)).reshape(len(left) * down.shape[1], -1)


class LowRankCovariance:
    """Another covariance, plus a random amount of each of some patterns, of unit variance.

    By Woodbury's identity, Σ⁻¹ = B⁻¹ − B⁻¹ Z (I + Zᵀ B⁻¹ Z)⁻¹ Zᵀ B⁻¹.
    """

    def __init__(self, base: Covariance, patterns: Basis) -> None:
        self.base, self.patterns = base, patterns
        known = base.gram(patterns, patterns)
        self._whiten = dtrtri(np.linalg.cholesky(np.eye(len(known)) + known), lower=True)[0]
        self.log_determinant = base.log_determinant - 2 * np.log(self._whiten.diagonal()).sum()

    def amounts(self, cells: np.ndarray) -> np.ndarray:
        """The most probable amount of each pattern in a table of cells."""
        return self.patterns.overlaps(self.base.solve(cells)) @ self._whiten.T @ self._whiten

    def solve(self, cells: np.ndarray) -> np.ndarray:
        """Σ⁻¹ times a table of cells."""
        return self.base.solve(cells - self.patterns.summed(self.amounts(cells)))

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """pᵀ Σ⁻¹ q, for each pattern p of the first and q of the second."""
        hidden = self.patterns
        if first is second and first.curves is hidden.curves:  # one call is far cheaper than two
            both = Basis(np.vstack([hidden.colours, first.colours]), first.curves)
            crossed, plain = np.split(self.base.gram(both, first), [len(self._whiten)])
        else:
            crossed, plain = self.base.gram(hidden, second), self.base.gram(first, second)
        right = self._whiten @ crossed
        left = right if first is second else self._whiten @ self.base.gram(hidden, first)
        return plain - left.T @ right
