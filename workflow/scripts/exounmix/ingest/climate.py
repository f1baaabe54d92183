"""Read cloud and snow cover from a climate model's netCDF file, on any grid."""

import logging
import re
from collections.abc import Sequence
from functools import partial

import astropy.units as u
import cftime
import numpy as np
import xarray as xr
from netCDF4 import default_fillvals
from scipy.spatial import KDTree

from exounmix.errors import InputError
from exounmix.forward.clouds import Cover
from exounmix.forward.geometry import unit_vectors
from exounmix.ingest.coordinates import coordinates
from exounmix.limits import MOST_BINARY_MB, STRIP_CELLS, check_file

# The Climate and Forecast (CF) standard names, and the names in CMIP, CESM, ECMWF, ROCKE-3D and
# other models, in lower case. For each quantity, the first name that the file has is used.
CLOUD = (
    "cloud_area_fraction clt cldtot tcc pcldt tcdc cldt totcld cloud_fraction cloud_cover "
    "cloud_area_fraction_in_atmosphere_layer cl cloud cc cldfra cf"
)
FROZEN = (
    "surface_snow_area_fraction snc fsno snowfr snowc snow_fraction snow_cover",
    "sea_ice_area_fraction siconc siconca sic icefrac oicefr ci ice_fraction ice_cover",
)
FULL_COVER = {"%": 100, "percent": 100, "okta": 8, "oktas": 8, "octa": 8, "octas": 8, "tenths": 10}
SLACK = 0.01  # how far interpolation may have pushed an area fraction outside 0–1
REACH = 2  # a place more than this many cell widths from any cell has no data
EQUINOX = {"month": 3, "day": 20, "hour": 12, "minute": 0, "second": 0}
UNITS = {"second": u.s, "sec": u.s, "s": u.s, "minute": u.min, "min": u.min, "hour": u.h}
UNITS |= {"hr": u.h, "h": u.h, "day": u.d, "d": u.d, "month": u.yr / 12, "year": u.yr}

log = logging.getLogger(__name__)


def read_climate(
    path: str,
    places: np.ndarray,
    days: np.ndarray,
    variable: str | None = None,
    snow: Sequence[str] | str | None = None,
    equinox_day: float | None = None,
) -> tuple[Cover, Cover | None]:
    """Read the cloud cover and the snow cover of a climate model.

    Each place takes its nearest grid cell. Times are interpolated linearly, and the file repeats.

    Parameters
    ----------
    path : str
        The netCDF file.
    places : ndarray, shape (n_places, 3)
        Unit vectors in the planet's frame.
    days : ndarray, shape (n_times,)
        Days since the northern spring equinox.
    variable, snow, equinox_day
        The config keys of these names under ``clouds``.

    Returns
    -------
    cloud, snow : callable
        Each maps a slice of the times to area fractions of shape (n_slice, n_places). ``snow``
        includes sea ice, and is None if the file has neither.
    """
    check_file(path, 100 * MOST_BINARY_MB)
    try:
        dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, cache=False)
        clouds = [variable] if variable else _first(dataset, CLOUD)
        frozen = [snow] if isinstance(snow, str) else snow
        if frozen is None:
            frozen = [name for kind in FROZEN for name in _first(dataset, kind)]
        if not clouds or not {*clouds, *frozen} <= set(dataset.data_vars):
            raise ValueError(
                f"it has {sorted(map(str, dataset.data_vars))[:30]}. Name the cloud's fraction "
                "among them as clouds.variable, and any snow's and ice's as clouds.snow"
            )
        north, east = xr.broadcast(*map(xr.DataArray, coordinates(dataset, 3)))
        cells = _nearest_cells(unit_vectors(north.values, east.values).reshape(-1, 3), places)
        cloud, *snows = (
            _Field(path, dataset, name, north.dims, cells, days, equinox_day, name in clouds)
            for name in (*clouds, *frozen)
        )
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as a climate model's output: {error}.") from error
    log.warning(f"{path}: cloud from {clouds[0]}, snow and ice from {list(frozen) or 'none'}.")
    return cloud, partial(_greatest, snows) if snows else None


class _Field:
    """One variable, read a few time steps at once. Missing values of snow count as no snow."""

    def __init__(
        self,
        path: str,
        dataset: xr.Dataset,
        name: str,
        grid: Sequence,
        cells: np.ndarray,
        days: np.ndarray,
        equinox_day: float | None,
        is_cloud: bool,
    ) -> None:
        self.path, self.name, self.cells, self.is_cloud = path, name, cells, is_cloud
        values, time = dataset[name].variable, _time_dimension(dataset, name)
        others = [dim for dim in values.dims if dim not in (time, *grid)]
        layers = [dim for dim in others if values.sizes[dim] > 1]
        if not set(grid) <= set(values.dims) or len(layers) > is_cloud:
            raise ValueError(f"{name} runs over {values.dims}. Keep time and the grid, {grid}")
        self.values = values.isel(dict.fromkeys(set(others) - set(layers), 0))
        self.time, self.order = time, [*[time] * bool(time), *layers, *grid]
        self.size = int(np.prod([values.sizes[dim] for dim in grid]))
        known, period = _model_days(dataset, time, equinox_day)
        folded = known[0] + (days - known[0]) % period
        self.steps = np.interp(folded, [*known, known[0] + period], np.arange(len(known) + 1))
        self.count, self.full = len(known), 1.0
        self.full = self._full_cover(self._read(np.arange(0, self.count, 1 + self.count // 8)))

    def __call__(self, span: slice) -> np.ndarray:
        """Return the covered fraction of each place at this slice of the times."""
        before, part = np.divmod(self.steps[span], 1)
        neighbours = np.add.outer([0, 1], before.astype(int)) % self.count
        steps, index = np.unique(neighbours, return_inverse=True)
        together = max(1, STRIP_CELLS * self.count // self.values.size)
        batches = np.split(steps, range(together, len(steps), together))
        found = np.vstack([self._cover(batch) for batch in batches])
        return (1 - part[:, None]) * found[index[0]] + part[:, None] * found[index[1]]

    def _read(self, steps: np.ndarray) -> np.ndarray:
        """Read these time steps as fractions, with shape (n_steps, n_layers, n_cells)."""
        part = (self.values.isel({self.time: steps}) if self.time else self.values).load()
        values = part.transpose(*self.order).values.astype(float).reshape(len(steps), -1, self.size)
        values[np.isclose(values, default_fillvals["f4"])] = np.nan
        return values / self.full

    def _full_cover(self, sample: np.ndarray) -> float:
        """Return the value that means full cover. Unitless values above 1 are percentages."""
        unit = str(self.values.attrs.get("units", "")).strip().lower()
        most = np.nanmax(sample, initial=0)
        if self.is_cloud and unit in FULL_COVER and 0 < most <= 1:
            raise ValueError(f"{self.name} is in {unit} and never exceeds 1. Correct its units")
        return FULL_COVER.get(unit, 100 if not unit and most > 1 + SLACK else 1)

    def _cover(self, steps: np.ndarray) -> np.ndarray:
        """Combine the layers with maximum overlap if adjacent, and random overlap otherwise."""
        values = self._read(steps)[:, :, self.cells]
        wrong = ((values < -SLACK) | (values > 1 + SLACK)).any(axis=1)
        wrong |= np.isnan(values).all(axis=1) & self.is_cloud
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"{self.path}: at its time {steps[row] + 1}, {self.name} holds "
                f"{values[row, :, column].max() * self.full:g}, which is not an area fraction. "
                "Fill its gaps, give it the units 1 or %, or name another variable."
            )
        clear = 1 - np.clip(np.nan_to_num(values), 0, 1)
        through = np.minimum(clear[:, 1:], clear[:, :-1]) / np.maximum(clear[:, :-1], 1e-9)
        return 1 - clear[:, 0] * through.prod(axis=1)


def _first(dataset: xr.Dataset, names: str) -> list[str]:
    """Return the first of these names or standard names that the file has, as a list."""
    known = {str(v.attrs.get("standard_name")): str(key) for key, v in dataset.data_vars.items()}
    known |= {str(key).lower(): str(key) for key in dataset.data_vars}
    return [known[name] for name in names.split() if name in known][:1]


def _nearest_cells(centres: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return each place's nearest grid cell, and refuse a grid that is not global."""
    distances, cells = KDTree(centres).query(places)
    # Places outside a regional grid would otherwise take the values at its edge.
    if (gap := distances.max()) > REACH * np.sqrt(4 * np.pi / len(centres)):
        raise ValueError(f"its grid misses places by {np.degrees(gap):.0f}°. Give a global grid")
    return cells


def _greatest(fields: list[_Field], span: slice) -> np.ndarray:
    """Return the largest cover among these fields."""
    return np.max([field(span) for field in fields], axis=0)


def _time_dimension(dataset: xr.Dataset, name: str) -> str | None:
    """Return the variable's time dimension, or None if it has fewer than two times."""
    for dim in map(str, dataset[name].dims):
        about = dataset[dim].attrs
        is_time = re.search(r"time|^t$|^month$", dim.lower()) or about.get("axis") == "T"
        if (is_time or " since " in str(about.get("units"))) and dataset.sizes[dim] > 1:
            return dim
    return None


def _model_days(
    dataset: xr.Dataset, dim: str | None, equinox_day: float | None
) -> tuple[np.ndarray, float]:
    """Return the file's times in days since the equinox, and the period with which they repeat.

    ``equinox_day`` counts from the first time. It defaults to 20 March, or to the first time if the
    file has no dates.
    """
    if dim is None:
        return np.zeros(1), 1.0
    clock = dataset[dim]
    units = str(clock.attrs.get("units", "months" * (dim == "month"))).strip()
    word = units.lower().partition(" since")[0]
    unit = UNITS.get(word, UNITS.get(word.removesuffix("s")))
    if unit is None or dim not in dataset.variables:
        raise ValueError(f"the unit of {dim} is '{units}'. Use one such as days since 2001-01-01")
    days = (clock.values.astype(float) * unit).to_value(u.d)
    if not np.all(rises := np.diff(days) > 0):
        raise ValueError(f"{dim} does not increase at its step {np.argmin(rises) + 2}. Sort it")
    if equinox_day is None:
        equinox_day = _to_equinox(units, str(clock.attrs.get("calendar", "standard")), days[0])
    return days - days[0] - equinox_day, float(np.ptp(days) + np.median(np.diff(days)))


def _to_equinox(units: str, calendar: str, first: float) -> float:
    """Return the days from the first time to 20 March of the same year."""
    _, dated, start = units.partition(" since ")
    if not dated:
        return 0.0
    clock = f"days since {start}", calendar.lower()
    date = cftime.num2date(first, *clock, has_year_zero=True)
    return float(cftime.date2num(date.replace(**EQUINOX), *clock, has_year_zero=True)) - first
