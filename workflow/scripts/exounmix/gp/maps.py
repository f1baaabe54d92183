"""The prior on a surface map: an isotropic Gaussian random field on the sphere.

Its angular power spectrum is C_l ∝ (l + 1)⁻ˢ, with s = 2 as for the Earth's continents. The
posterior, its cloud model and the spin search all use this prior. ``fractional`` instead has
``roughness_prior_curves``, which matches the total squared variation that it penalises.
"""

from functools import cache

import numpy as np

from exounmix.forward.geometry import unit_vectors
from exounmix.forward.harmonics import RINGS, degrees_to, quadrature, real_harmonics
from exounmix.forward.light import BRDF, Light
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.gp.kalman import rms
from exounmix.solvers.laplacian import roughness_of
from exounmix.solvers.problem import Problem

SLOPE = 2.0  # This is s in the power spectrum.
DEGREE = 11  # The sampler needs the number of harmonics, (DEGREE + 1)², to be a multiple of four.
NSIDE = 8  # A map's light is summed on the HEALPix grid of this resolution.
KERNEL_MODES = 96  # This many of the kernel's singular vectors carry a map's light.
SURFACE_MODES = 80  # The static map has this many curves in the fit of the hyperparameters.


def harmonic_variances(degree: int) -> np.ndarray:
    """Return the prior variance, (l + 1)⁻ˢ, of each real spherical harmonic up to ``degree``."""
    return (degrees_to(degree) + 1.0) ** -SLOPE


def harmonics_at(points: np.ndarray) -> np.ndarray:
    """Evaluate the harmonics (harmonic × point) at unit vectors, with a mean square of one."""
    return np.ascontiguousarray(np.sqrt(4 * np.pi) * real_harmonics(points, DEGREE).T, "f4")


@cache
def grid_harmonics() -> np.ndarray:
    """Evaluate the harmonics (harmonic × pixel) on the grid of ``NSIDE``."""
    return harmonics_at(unit_vectors(*pixel_centres(NSIDE)))


def grid_modes(problem: Problem) -> np.ndarray:
    """Sum the kernel's leading right singular vectors over each pixel of the grid of ``NSIDE``."""
    modes = regrade(problem.right[:KERNEL_MODES], NSIDE)
    return modes * problem.right.shape[1] / modes.shape[1]


def harmonic_curves(light: Light, degree: int, brdf: BRDF, rings: int = RINGS) -> np.ndarray:
    """Return the light curve of each spherical harmonic, times its prior standard deviation.

    Parameters
    ----------
    light : Light
        The exposures and their geometry.
    degree : int
        The highest degree l.
    brdf : BRDF
        How the surface reflects.
    rings : int
        The number of latitudes at which the light is summed.

    Returns
    -------
    ndarray, shape (n_times, (degree + 1)²)
        The curves Φ, such that ΦΦᵀ is the covariance of a random map's light curve. The first is
        the light curve of a uniform map.
    """
    return light.kernel(quadrature(rings)[0], brdf).times(_weighted_harmonics(degree, rings))


def prior_curves(problem: Problem) -> np.ndarray:
    """Return curves (time × curve) with the covariance of a random map's light, and unit ``rms``.

    They come from the factored kernel, so they are available for a user's own kernel too.
    """
    modes = grid_modes(problem) @ grid_harmonics().T * np.sqrt(harmonic_variances(DEGREE))
    axes, sizes, _ = np.linalg.svd(problem.singular[: len(modes), None] * modes, False)
    curves = problem.left[:, : len(modes)] @ (axes * sizes)[:, :SURFACE_MODES]
    return curves / rms(curves)


def roughness_prior_curves(problem: Problem) -> np.ndarray:
    """Return the same for ``fractional``'s prior, in which a mode's power is 1 / its roughness."""
    curves = (problem.left * problem.singular)[:, :SURFACE_MODES]
    curves = curves / np.sqrt(roughness_precision(problem, SURFACE_MODES))
    return curves / rms(curves)


def roughness_precision(problem: Problem, count: int) -> np.ndarray:
    """Return the inverse variance of the first ``count`` modes under that prior, up to a factor."""
    rough = roughness_of(problem.tiles, problem.right[:count])
    return rough + rough.min() + 1e-9


@cache
def _weighted_harmonics(degree: int, rings: int) -> np.ndarray:
    """Tabulate the harmonics on the quadrature grid, times its areas and the prior's widths."""
    points, areas = quadrature(rings)
    return areas[:, None] * real_harmonics(points, degree) * np.sqrt(harmonic_variances(degree))
