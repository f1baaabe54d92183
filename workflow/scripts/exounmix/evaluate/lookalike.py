"""Simulated planets that resemble a fitted one, for the parametric bootstrap of its intervals.

Each adds detail that the data could not have resolved. The data do not constrain how rough or how
gradual the boundaries are, nor how pure a surface's purest patch is, so the replicates cover a
range of each evenly. The ranges were tuned on simulated planets: see docs/accuracy.md.
"""

import numpy as np
from scipy.special import softmax

from exounmix.evaluate.resampling import evenly
from exounmix.solvers.laplacian import SPHERE_DEG2, Stencil, diffused, make_stencil
from exounmix.solvers.problem import Factors

DETAIL_DEG = np.array([5, 10, 20, 40, 80])  # widths, whose amplitudes rise as their square root
MOST_DETAIL = 0.6  # the largest amplitude of the detail, in area fraction
REACH_DEG = 15  # how far from its fitted place a surface is likely to be found
SHARPNESS = 12  # of the softmax, low enough to leave coastal pixels mixed
WELL_SEEN = 0.2  # of the greatest visibility
# Each pair is for a planet fitted with pure pixels, and for one fitted with mixed pixels.
MOST_BLUR = 1.0, 1.5  # in resolved patches
MOST_DILUTION = 0.12, 0.5  # of a surface whose patches are all far too small to resolve


def lookalike(
    fitted: Factors,
    tiles: np.ndarray,
    visibility: np.ndarray,
    known: np.ndarray,
    mixed: bool,
    number: int,
) -> Factors:
    """Simulate the planet of one bootstrap replicate.

    Parameters
    ----------
    fitted : Factors
        The area fractions (n_components, n_pixels) and the spectra (n_components, n_bands).
    tiles : ndarray, shape (12, nside + 2, nside + 2)
        The pixel numbers on each HEALPix face, with a border of neighbours.
    visibility : ndarray, shape (n_pixels,)
        Each pixel's kernel weight over the largest.
    known : ndarray, shape (n_modes, n_pixels)
        The orthonormal modes of the map that the data resolve. No detail is added in them.
    mixed : bool
        Whether the planet may have mixed pixels, which widens the ranges.
    number : int
        The replicate's number, which is also its seed.

    Returns
    -------
    Factors
        Maps and spectra with the shapes and units of ``fitted``.
    """
    stencil, random, maps = make_stencil(tiles), np.random.default_rng(number), fitted.abundance
    patch_deg = np.sqrt(SPHERE_DEG2 / max(len(known), 4))
    rough, gradual, impure = (evenly(number, step) for step in (0.618, 0.414, 0.732))
    detail = _detail(stencil, maps.shape, random)
    detail -= detail @ known.T @ known
    sight = np.minimum(visibility / WELL_SEEN, 1)
    areas = np.average(maps, axis=1, weights=sight, keepdims=True)
    near = diffused(stencil, maps, REACH_DEG) + rough * MOST_DETAIL * detail
    relief = sight * near + (1 - sight) * (areas + MOST_DETAIL * detail)
    pure = _leading(relief, areas, sight)
    smallness = np.clip(1 - diffused(stencil, maps, 2 * patch_deg).max(axis=1), 0, 1)
    mixing = _mixing(impure * MOST_DILUTION[mixed] * np.cbrt(smallness), random)
    # Diluted maps of more extreme spectra give the same light.
    return Factors(
        mixing @ diffused(stencil, pure, gradual * MOST_BLUR[mixed] * patch_deg),
        np.maximum(np.linalg.solve(mixing.T, fitted.spectrum), 0),
    )


def _detail(stencil: Stencil, shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    """Draw random maps of unit variance, with structure on every scale."""
    fields = np.array([diffused(stencil, random.normal(size=shape), w) for w in DETAIL_DEG])
    variances = np.mean(fields**2, axis=(1, 2))
    return np.tensordot(np.sqrt(DETAIL_DEG / DETAIL_DEG.sum() / variances), fields, 1)


def _leading(relief: np.ndarray, areas: np.ndarray, sight: np.ndarray) -> np.ndarray:
    """Give each pixel to the surface whose field is highest, keeping the visible areas fixed."""
    heights = SHARPNESS * relief
    for _ in range(30):
        pure = softmax(heights, axis=0)
        found = np.average(pure, axis=1, weights=sight, keepdims=True)
        heights += np.log(np.maximum(areas, 1e-3) / found)
    return pure


def _mixing(lost: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Draw a matrix by which each surface loses the fraction ``lost`` of its area to others."""
    takers = random.exponential(size=(len(lost), len(lost))) * (1 - np.eye(len(lost)))
    return np.diag(1 - lost) + takers / takers.sum(axis=0) * lost
