"""A quick marginal likelihood, for use before the cloud model has been fitted.

The map is fitted to the leading principal components of the flux. The noise is white in time, but
has an unknown covariance between the components, so the fit relies on whichever colours the cloud
spares. Slow trends are left free, or they would be mistaken for a slow rotation or its aliases.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from exounmix.forward.light import Light
from exounmix.gp.hyperparameters import MAX_COLOURS
from exounmix.gp.likelihood import MarginalLikelihood
from exounmix.gp.trends import trend_curves
from exounmix.spin.settings import SEARCH


class BandGroup(NamedTuple):
    """Bands that are measured at the same times.

    Attributes
    ----------
    times : ndarray of int, shape (n_times,)
        The indices of the exposures that have these bands.
    root : ndarray, shape (n_times,)
        The square root of each exposure's weight.
    values : ndarray, shape (n_times, n_colours)
        The principal components of the weighted and detrended flux, which are orthonormal.
    trends : ndarray, shape (n_times, n_knots)
        An orthonormal basis of the slow trends.
    signal : float
        The prior's r.m.s. amplitude of the map's light, in units of the noise.
    """

    times: np.ndarray
    root: np.ndarray
    values: np.ndarray
    trends: np.ndarray
    signal: float = SEARCH.signals[-1]

    def log_evidence(self, gram: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
        """Return the log evidence for some curves over none, from their weighted products."""
        products = self.signal**2 * gram, self.signal * overlaps, np.eye(overlaps.shape[-1])
        return MarginalLikelihood(*products).profiled(len(self.times))


def band_groups(flux: np.ndarray, weight: np.ndarray, light: Light) -> list[BandGroup]:
    """Return one group of all the bands, unless they have different gaps, as with a filter wheel.

    In that case each group is the sum of some neighbouring bands, and overlaps the next group. The
    smoothness of the spectra is what tells the rotation from its beat with the wheel.
    """
    uniform = light.uniform
    mean = uniform @ (weight * flux) / np.maximum(uniform**2 @ weight, 1e-300)
    table, present = np.sqrt(weight) * (flux - np.outer(uniform, mean)), weight > 0
    rounding = 1e-9 * float(np.linalg.norm(np.sqrt(weight) * flux))
    if present.all(axis=1).sum() >= SEARCH.complete_fraction * present.any(axis=1).sum():
        return [_group(table, weight, light, rounding)]
    table /= np.maximum(np.sqrt(np.sum(table**2, axis=0) / present.sum(axis=0)), rounding)
    parts = np.array_split(np.arange(len(mean)), min(len(mean), SEARCH.band_groups))
    groups = []
    for pair in map(np.concatenate, pairwise(parts)):
        summed = table[:, pair].sum(axis=1) / np.maximum(present[:, pair].sum(axis=1), 1)
        own = weight[:, pair] / weight[:, pair].max(axis=0)
        groups.append(_group(summed[:, None], own, light, 1e-3))
    return groups


def _group(table: np.ndarray, weight: np.ndarray, light: Light, rounding: float) -> BandGroup:
    """Detrend the weighted flux, and keep its principal components that exceed ``rounding``."""
    times = np.flatnonzero(weight.any(axis=1))
    mean = weight[times].sum(axis=1) / np.count_nonzero(weight[times], axis=1)
    root = np.sqrt(mean / mean.mean())
    trends = orth(trend_curves(light.at(times), root * light.uniform[times]))
    left, sizes, _ = np.linalg.svd(table[times] - trends @ (trends.T @ table[times]), False)
    count = min(MAX_COLOURS - 1, 1 + len(times) // 12, int(np.sum(sizes > rounding)))
    return BandGroup(times, root, left[:, :count], trends)


def white_noise_log_evidence(groups: list[BandGroup], curves: np.ndarray) -> np.ndarray:
    """Return the log evidence for a random map with these light curves, over that for no map.

    ``curves`` has the shape (..., n_times, n_harmonics) and an r.m.s. of about one. The result has
    the shape of its leading axes.
    """
    total = np.zeros(curves.shape[:-2])
    for group in groups:
        weighted = curves.take(group.times, axis=-2)
        weighted *= group.root[:, None]
        slow = group.trends.T @ weighted
        gram = weighted.mT @ weighted - slow.mT @ slow
        total += group.log_evidence(gram, weighted.mT @ group.values)
    return total
