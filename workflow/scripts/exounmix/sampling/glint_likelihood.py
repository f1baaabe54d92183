"""Reduce the likelihood of the glint's rotational modulation to a small quadratic form.

Only the modulation counts as evidence: it arises as surfaces that glint differently rotate through
the glint's spot. For a given wind and pressure it is linear in each surface's strength.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exounmix.gp.glint import CONDITIONS, PRESSURES, BandKernel, GlintModel
from exounmix.gp.kalman import MAX_ELEMENTS
from exounmix.sampling.prior import FORWARD, GLINT
from exounmix.solvers.covariance import Basis, Covariance

MODES = 24  # The maps of strength are reduced to this many modes.


class ReducedGlint(NamedTuple):
    """For each of the ``CONDITIONS``, log L gains y · (overlaps − cross · Z) − ½ y · gram · y.

    Z holds the coefficients of the Lambertian light, as in ``ReducedLikelihood``. The vector y
    holds the coefficients of the ``modes`` in the map of glint strength, and then those in the map
    of forward scattering, each in units of its prior's standard deviation.
    """

    modes: np.ndarray
    gram: np.ndarray
    overlaps: np.ndarray
    cross: np.ndarray


def reduce_glint(
    model: GlintModel, covariance: Covariance, lambertian: Basis, departure: np.ndarray
) -> ReducedGlint:
    """Compute the quadratic form. ``departure`` is the flux minus that of the uniform planet."""
    modes, alpha = _leading_modes(model), covariance.solve(departure)
    forward = model.forward._replace(kernel=FORWARD * model.forward.kernel @ modes.T)
    parts, (scattered, scattered_cross) = [], _products(forward, [forward], covariance, lambertian)
    for modulation in map(model.modulation, range(len(CONDITIONS))):
        glint = modulation._replace(kernel=GLINT * modulation.kernel @ modes.T)
        own, both, cross = _products(glint, [glint, forward], covariance, lambertian)
        gram = np.block([[own, both], [both.T, scattered]])
        overlaps = np.concatenate([glint.overlaps(alpha), forward.overlaps(alpha)])
        parts.append((gram, overlaps, np.vstack([cross, scattered_cross])))
    return ReducedGlint(modes, *map(np.array, zip(*parts, strict=True)))


def no_glint(pixels: int, coefficients: int) -> ReducedGlint:
    """Return a form that is zero, for a user's own kernel, which does not locate the glint."""
    shapes = (4, pixels), (1, 8, 8), (1, 8), (1, 8, coefficients)
    return ReducedGlint(*map(np.zeros, shapes))


def _leading_modes(model: GlintModel) -> np.ndarray:
    """Find the orthonormal maps that produce most of the modulation, under all the winds."""
    winds = [model.modulation(n).kernel for n in range(0, len(CONDITIONS), len(PRESSURES))]
    gram = sum(one.T @ one for one in [model.forward.kernel * FORWARD, *winds])
    return np.linalg.eigh(gram)[1].T[::-1][:MODES].copy()


def _products(
    own: BandKernel, others: list[BandKernel], covariance: Covariance, lambertian: Basis
) -> Iterator[np.ndarray]:
    """Compute pᵀΣ⁻¹q between its light curves and each of the others', then the Lambertian ones."""
    rows, parts = [], min(MODES, 1 + MODES * own.transmission.size // MAX_ELEMENTS)
    for part in np.array_split(own.kernel.T, parts):
        alphas = covariance.solve(part[:, :, None] * own.transmission)
        rows.append([*(other.overlaps(alphas) for other in others), lambertian.overlaps(alphas)])
    return map(np.vstack, zip(*rows, strict=True))
