"""Cloud and snow from a climate model's netCDF file, on any grid."""

import logging
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from netCDF4 import default_fillvals
from scipy.spatial import KDTree

from exounmix.errors import InputError
from exounmix.forward.clouds import Cover
from exounmix.forward.geometry import unit_vectors
from exounmix.ingest.grids import coordinates
from exounmix.ingest.model_time import model_days, time_dimension
from exounmix.limits import MOST_BINARY_MB, STRIP_CELLS, check_file

# CF's standard names, and those of CMIP, CESM, ECMWF, ROCKE-3D and others, in lower case. Of each
# kind, the first that the file has is taken.
CLOUD = (
    "cloud_area_fraction clt cldtot tcc pcldt tcdc cldt totcld cloud_fraction cloud_cover "
    "cloud_area_fraction_in_atmosphere_layer cl cloud cc cldfra cf"
)
FROZEN = (
    "surface_snow_area_fraction snc fsno snowfr snowc snow_fraction snow_cover",
    "sea_ice_area_fraction siconc siconca sic icefrac oicefr ci ice_fraction ice_cover",
)
WHOLE = {"%": 100, "percent": 100, "okta": 8, "oktas": 8, "octa": 8, "octas": 8, "tenths": 10}
SLACK = 0.01  # of a fraction, which interpolation may have overshot by
REACH = 2  # cells' widths, beyond which a place has no data

log = logging.getLogger(__name__)


def read_climate(
    path: str,
    places: np.ndarray,
    days: np.ndarray,
    variable: str | None = None,
    snow: Sequence[str] | str | None = None,
    equinox_day: float | None = None,
) -> tuple[Cover, Cover | None]:
    """The cloud's and the snow's cover of these unit vectors, on these days from the equinox.

    Each place takes its nearest cell. Times are interpolated, and the file repeats. The other
    arguments are the keys of ``clouds``.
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
        cloud, *white = (
            _Field(path, dataset, name, north.dims, cells, days, equinox_day, name in clouds)
            for name in (*clouds, *frozen)
        )
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as a climate model's output: {error}.") from error
    log.warning(
        f"{path}: cloud from {clouds[0]}, snow and ice from {' and '.join(frozen) or 'none'}."
    )
    return cloud, partial(_greatest, white) if white else None


class _Field:
    """One variable, read a few times at once. Snow is absent where it has no data."""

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
        values, time = dataset[name].variable, time_dimension(dataset, name)
        others = [dim for dim in values.dims if dim not in (time, *grid)]
        layers = [dim for dim in others if values.sizes[dim] > 1]
        if not set(grid) <= set(values.dims) or len(layers) > is_cloud:
            raise ValueError(f"{name} runs over {values.dims}. Keep time and the grid, {grid}")
        self.values = values.isel(dict.fromkeys(set(others) - set(layers), 0))
        self.time, self.order = time, [*[time] * bool(time), *layers, *grid]
        self.size = int(np.prod([values.sizes[dim] for dim in grid]))
        known, period = model_days(dataset, time, equinox_day)
        steps = np.arange(len(known) + 1)
        self.places = np.interp(
            known[0] + (days - known[0]) % period, [*known, known[0] + period], steps
        )
        self.count, self.whole = len(known), 1.0
        self.whole = self._whole(self._read(np.arange(0, self.count, 1 + self.count // 8)))

    def __call__(self, span: slice) -> np.ndarray:
        """The share of each place that it covers."""
        before, part = np.divmod(self.places[span], 1)
        steps, index = np.unique(
            (np.add.outer([0, 1], before.astype(int))) % self.count, return_inverse=True
        )
        together = max(1, STRIP_CELLS * self.count // self.values.size)
        found = np.vstack(
            [self._cover(own) for own in np.split(steps, range(together, len(steps), together))]
        )
        return (1 - part[:, None]) * found[index[0]] + part[:, None] * found[index[1]]

    def _read(self, steps: np.ndarray) -> np.ndarray:
        """Time × layer × cell."""
        part = (self.values.isel({self.time: steps}) if self.time else self.values).load()
        values = part.transpose(*self.order).values.astype(float).reshape(len(steps), -1, self.size)
        values[np.isclose(values, default_fillvals["f4"])] = np.nan
        return values / self.whole

    def _whole(self, sample: np.ndarray) -> float:
        """The value that means full cover. With no unit, only a percentage can pass one."""
        unit, most = (
            str(self.values.attrs.get("units", "")).strip().lower(),
            np.nanmax(sample, initial=0),
        )
        if self.is_cloud and unit in WHOLE and 0 < most <= 1:
            raise ValueError(f"{self.name} is in {unit} and never passes 1. Correct its units")
        return WHOLE.get(unit, 100 if not unit and most > 1 + SLACK else 1)

    def _cover(self, steps: np.ndarray) -> np.ndarray:
        """Layers that touch overlap fully, and others at random."""
        values = self._read(steps)[:, :, self.cells]
        wrong = ((values < -SLACK) | (values > 1 + SLACK)).any(axis=1)
        wrong |= np.isnan(values).all(axis=1) & self.is_cloud
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"{self.path}: at its time {steps[row] + 1}, {self.name} holds "
                f"{values[row, :, column].max() * self.whole:g}, which is no share of an area. "
                "Fill its gaps, give it the units 1 or %, or name another variable."
            )
        clear = 1 - np.clip(np.nan_to_num(values), 0, 1)
        through = np.minimum(clear[:, 1:], clear[:, :-1]) / np.maximum(clear[:, :-1], 1e-9)
        return 1 - clear[:, 0] * through.prod(axis=1)


def _first(dataset: xr.Dataset, names: str) -> list[str]:
    """The variable whose name or standard name comes first among these, if there is one."""
    known = {str(v.attrs.get("standard_name")): str(key) for key, v in dataset.data_vars.items()}
    known |= {str(key).lower(): str(key) for key in dataset.data_vars}
    return [known[name] for name in names.split() if name in known][:1]


def _nearest_cells(centres: np.ndarray, places: np.ndarray) -> np.ndarray:
    tree = KDTree(centres)
    distances, cells = tree.query(places)
    # The far side of a regional grid would be taken from its edge.
    if distances.max() > REACH * np.sqrt(4 * np.pi / len(centres)):
        raise ValueError(
            f"its grid misses places by {np.degrees(distances.max()):.0f}°. Give a global one"
        )
    return cells


def _greatest(fields: list[_Field], span: slice) -> np.ndarray:
    return np.max([field(span) for field in fields], axis=0)
