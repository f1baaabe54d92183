"""Intervals and spreads from refits on resampled data."""

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment
from scipy.special import stdtrit

from exounmix.store import origin_of

LEVEL = 0.9


def combine_replicates(fit: xr.Dataset, replicates: list[xr.Dataset]) -> xr.Dataset:
    """Each spectrum's 90% interval and each map's spread, as departures from ``fit``.

    The spread is the root-mean-square departure, so it includes the refits' mean shift.
    """
    spectra, maps = [], []
    for replicate in replicates:
        distance = np.linalg.norm(fit.spectrum.values[:, None] - replicate.spectrum.values, axis=2)
        order = linear_sum_assignment(distance)[1]
        spectra.append(replicate.spectrum.values[order] - fit.spectrum.values)
        maps.append(replicate.abundance.values[order] - fit.abundance.values)
    half = stdtrit(len(replicates), (1 + LEVEL) / 2) * np.sqrt(np.mean(np.square(spectra), axis=0))
    return xr.Dataset(
        {
            "spectrum_low": (fit.spectrum - half).clip(min=0).drop_attrs(),
            "spectrum_high": (fit.spectrum + half).drop_attrs(),
            "abundance_spread": (fit.abundance.dims, np.sqrt(np.mean(np.square(maps), axis=0))),
            "seen": fit.seen,
        },
        coords=fit.spectrum.coords,
        attrs=origin_of(fit) | {"level": LEVEL, "replicates": len(replicates)},
    )
