"""The rows of a light curve, once each band's exposures have their lengths and their middles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.forward.cadence import usual_gap
from exounmix.ingest.light_curves.clock import MIDDLE
from exounmix.ingest.light_curves.exposures import Exposures
from exounmix.ingest.light_curves.lengths import check_overlap

DECIMALS = 9  # of a day, to which two lengths are the same


class Rows(NamedTuple):
    """``source`` is the row that each comes from, and ``holds`` the bands that it keeps of it."""

    source: np.ndarray
    holds: np.ndarray
    days: np.ndarray
    lengths: np.ndarray


def timed_rows(
    files: list[Exposures],
    exposure: np.ndarray,
    days: np.ndarray,
    wavelength: np.ndarray,
    present: np.ndarray,
    hours: float | Sequence[float] | None,
) -> Rows:
    """A row whose bands differ in length becomes one for each length.

    ``exposure`` gives each of the files' rows its place in ``days``. ``present`` is time × band.
    ``hours`` is the entry's ``exposure_hours``.
    """
    if isinstance(hours, Sequence) and len(hours) != len(wavelength):
        raise InputError(
            f"{files[0].path}: has {len(wavelength)} bands. Give exposure_hours one number, or "
            "one for each band from the bluest."
        )
    lengths, shifts = np.zeros((2, *present.shape))
    lengths += np.asarray(0 if hours is None else hours) / 24
    for file in files:
        for band in file.bands:
            rows, column = exposure[band.rows], np.searchsorted(wavelength, band.microns)
            if band.lengths is not None:
                lengths[rows, column] = band.lengths.round(DECIMALS)
            shifts[rows, column] = (MIDDLE - file.moment) * lengths[rows, column]
            if (used := rows[present[rows, column]]).size:
                check_overlap(file.path, lengths[used, column], usual_gap(days[used]))
    if (lengths == lengths[:, :1]).all() and (shifts == shifts[:, :1]).all():
        return Rows(np.arange(len(days)), present, days + shifts[:, 0], lengths[:, 0])
    present = present | (~present.any(axis=1, keepdims=True) & (np.arange(len(wavelength)) == 0))
    rows, columns = np.nonzero(present)
    cells = pd.MultiIndex.from_arrays([rows, lengths[present], shifts[present]])
    numbers, kinds = cells.factorize()
    holds = np.zeros((len(kinds), len(wavelength)), bool)
    holds[numbers, columns] = True
    source, length, shift = (kinds.get_level_values(level).to_numpy() for level in range(3))
    return Rows(source, holds, days[source] + shift, length)
