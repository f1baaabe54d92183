"""A planet like a fitted one, with the detail that the data could not have shown.

No data tell how rough or how gradual the borders are, nor how pure a surface's purest patch is. So
the replicates spread evenly over a range of each. The ranges were set on simulated planets.
"""

import numpy as np
from scipy.special import softmax

from exounmix.evaluate.resampling import evenly
from exounmix.solvers.laplacian import SPHERE_DEG2, Stencil, diffused, make_stencil
from exounmix.solvers.problem import Factors

DETAIL_DEG = np.array([5, 10, 20, 40, 80])  # widths, whose amplitudes rise as their square root
MOST_DETAIL = 0.6  # against a fraction of one
REACH_DEG = 15  # how far from its fitted place a surface is likely to be found
SHARPNESS = 12  # leaves a coast's pixels mixed
WELL_SEEN = 0.2  # of the greatest visibility
# For a planet that was fitted as pure, and for one fitted as mixed.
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
    """The planet of one replicate. ``known`` holds the orthonormal modes that the data resolve."""
    stencil, random, maps = make_stencil(tiles), np.random.default_rng(number), fitted.abundance
    patch_deg = np.sqrt(SPHERE_DEG2 / max(len(known), 4))
    rough, gradual, impure = (evenly(number, step) for step in (0.618, 0.414, 0.732))
    detail = _detail(stencil, maps.shape, random)
    detail -= detail @ known.T @ known
    sight = np.minimum(visibility / WELL_SEEN, 1)
    shares = np.average(maps, axis=1, weights=sight, keepdims=True)
    near = diffused(stencil, maps, REACH_DEG) + rough * MOST_DETAIL * detail
    relief = sight * near + (1 - sight) * (shares + MOST_DETAIL * detail)
    pure = _leading(relief, shares, sight)
    smallness = np.clip(1 - diffused(stencil, maps, 2 * patch_deg).max(axis=1), 0, 1)
    mixing = _mixing(impure * MOST_DILUTION[mixed] * np.cbrt(smallness), random)
    # Diluted maps of more extreme spectra give the same light.
    return Factors(
        mixing @ diffused(stencil, pure, gradual * MOST_BLUR[mixed] * patch_deg),
        np.maximum(np.linalg.solve(mixing.T, fitted.spectrum), 0),
    )


def _detail(stencil: Stencil, shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    """Random maps of unit variance, with structure on every scale."""
    fields = np.array([diffused(stencil, random.normal(size=shape), w) for w in DETAIL_DEG])
    variances = np.mean(fields**2, axis=(1, 2))
    return np.tensordot(np.sqrt(DETAIL_DEG / DETAIL_DEG.sum() / variances), fields, 1)


def _leading(relief: np.ndarray, shares: np.ndarray, sight: np.ndarray) -> np.ndarray:
    """Each place goes to the surface of highest relief, levelled to keep the shares in sight."""
    heights = SHARPNESS * relief
    for _ in range(30):
        pure = softmax(heights, axis=0)
        found = np.average(pure, axis=1, weights=sight, keepdims=True)
        heights += np.log(np.maximum(shares, 1e-3) / found)
    return pure


def _mixing(lost: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The matrix by which each surface loses this share of its area to the others, at random."""
    takers = random.exponential(size=(len(lost), len(lost))) * (1 - np.eye(len(lost)))
    return np.diag(1 - lost) + takers / takers.sum(axis=0) * lost
