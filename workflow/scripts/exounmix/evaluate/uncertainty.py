"""Intervals and spreads from refits on resampled data."""

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment
from scipy.special import stdtrit

from exounmix.store import origin_of

LEVEL = 0.9


def combine_replicates(fit: xr.Dataset, replicates: list[xr.Dataset]) -> xr.Dataset:
    """The 90% intervals of the spectra and the shares, and each map's spread, about ``fit``.

    The spread is the root-mean-square departure, so it includes the refits' mean shift.
    """
    spectra, maps = [], []
    for replicate in replicates:
        distance = np.linalg.norm(fit.spectrum.values[:, None] - replicate.spectrum.values, axis=2)
        order = linear_sum_assignment(distance)[1]
        spectra.append(replicate.spectrum.values[order] - fit.spectrum.values)
        maps.append(replicate.abundance.values[order] - fit.abundance.values)
    student, share = stdtrit(len(replicates), (1 + LEVEL) / 2), fit.abundance.mean("pixel")
    half, off = (
        student * np.sqrt(np.mean(np.square(d), axis=0)) for d in (spectra, np.mean(maps, axis=2))
    )
    return xr.Dataset(
        {
            "spectrum_low": (fit.spectrum - half).clip(min=0).drop_attrs(),
            "spectrum_high": (fit.spectrum + half).drop_attrs(),
            "share_low": (share - off).clip(min=0).drop_attrs(),
            "share_high": (share + off).clip(max=1).drop_attrs(),
            "abundance_spread": (fit.abundance.dims, np.sqrt(np.mean(np.square(maps), axis=0))),
            "seen": fit.seen,
        },
        coords=fit.spectrum.coords,
        attrs=origin_of(fit) | {"level": LEVEL, "replicates": len(replicates)},
    )
