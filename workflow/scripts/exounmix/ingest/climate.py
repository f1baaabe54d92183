"""Read cloud and snow cover from a climate model's netCDF file, on any grid."""

import logging
import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from netCDF4 import default_fillvals
from scipy.spatial import KDTree

from exounmix.errors import InputError
from exounmix.forward.clouds import Cover
from exounmix.forward.geometry import unit_vectors
from exounmix.ingest.coordinates import coordinates
from exounmix.ingest.model_time import model_days, time_dimension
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
# A description with one of these words is of something else, or of only a part of the cloud.
OTHER_SUBJECTS = r"\b(low|mid|middle|medium|high|convective|water|liquid|cloud ice|path|top|base"
OTHER_SUBJECTS += r"|depth|thickness|mass|mixing|temperature)\b"
VERTICAL = r"lev|layer|height|altitude|pressure|sigma|hybrid|isobaric|bottom top"
VERTICAL += r"|^(z|p|eta|plm|pfull)\b"
FULL_COVER = {"%": 100, "percent": 100, "okta": 8, "oktas": 8, "octa": 8, "octas": 8, "tenths": 10}
SLACK = 0.01  # how far interpolation may have pushed an area fraction outside 0–1
REACH = 2  # a place more than this many cell widths from any cell has no data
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
        clouds = [variable] if variable else _first(dataset, CLOUD, "cloud|cld")
        frozen = [snow] if isinstance(snow, str) else snow
        if frozen is None:
            frozen = [name for kind in FROZEN for name in _first(dataset, kind, "snow|ice")]
        if not clouds or not {*clouds, *frozen} <= set(dataset.data_vars):
            raise ValueError(
                f"it has {sorted(map(str, dataset.data_vars))[:30]}. Name the cloud's fraction "
                "among them as clouds.variable, and any snow's and ice's as clouds.snow"
            )
        cloud, *snows = (
            _Field(path, dataset, name, places, days, equinox_day, name in clouds)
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
        places: np.ndarray,
        days: np.ndarray,
        equinox_day: float | None,
        is_cloud: bool,
    ) -> None:
        self.path, self.name, self.is_cloud = path, name, is_cloud
        values, time = dataset[name].variable, time_dimension(dataset[name])
        if not _is_fraction(dataset[name]):
            raise ValueError(f"{name} is in {values.attrs['units']}. Name an area fraction instead")
        own = dataset.drop_dims(set(dataset.dims) - set(values.dims))
        north, east = xr.broadcast(*map(xr.DataArray, coordinates(own, 3)))
        centres, grid = unit_vectors(north.values, east.values).reshape(-1, 3), north.dims
        self.cells = _nearest_cells(centres, places)
        others = [dim for dim in values.dims if dim not in (time, *grid)]
        layers = [dim for dim in others if values.sizes[dim] > 1]
        if len(layers) > is_cloud or not all(_is_height(dataset[dim]) for dim in layers):
            raise ValueError(
                f"{name} also runs over {layers}. Keep time and the grid, {grid}, and for cloud "
                "one of height. Select or average the rest, or give a time its CF units"
            )
        self.values = values.isel(dict.fromkeys(set(others) - set(layers), 0))
        self.time, self.order = time, [*[time] * bool(time), *layers, *grid]
        self.size = int(np.prod([values.sizes[dim] for dim in grid]))
        known, period = model_days(dataset, time, equinox_day)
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
        low, high = _valid_range(self.values)
        slack = SLACK * self.full
        values[(values < low - slack) | (values > high + slack)] = np.nan
        return values / self.full

    def _full_cover(self, sample: np.ndarray) -> float:
        """Return the value that means full cover. Unitless values above 1 are percentages."""
        unit = str(self.values.attrs.get("units", "")).strip().lower()
        most = np.nanmax(sample, initial=0)
        if unit in FULL_COVER and 0 < most <= 1:
            raise ValueError(f"{self.name} is in {unit} and never exceeds 1. Correct its units")
        return FULL_COVER.get(unit, 100 if not unit and most > 1 + SLACK else 1)

    def _cover(self, steps: np.ndarray) -> np.ndarray:
        """Combine the layers with maximum overlap if adjacent, and random overlap otherwise."""
        values = self._read(steps)[:, :, self.cells]
        wrong = ((values < -SLACK) | (values > 1 + SLACK)).any(axis=1)
        wrong |= np.isnan(values).all(axis=1) & self.is_cloud
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            worst = max(values[row, :, column], key=lambda one: np.nan_to_num(abs(one - 0.5)))
            raise InputError(
                f"{self.path}: at its time {steps[row] + 1}, {self.name} holds "
                f"{worst * self.full:g}, which is not an area fraction. "
                "Fill its gaps, give it the units 1 or %, or name another variable."
            )
        clear = 1 - np.clip(np.nan_to_num(values), 0, 1)
        through = np.minimum(clear[:, 1:], clear[:, :-1]) / np.maximum(clear[:, :-1], 1e-9)
        return 1 - clear[:, 0] * through.prod(axis=1)


def _first(dataset: xr.Dataset, names: str, subject: str) -> list[str]:
    """Return the variable with the first of these names or standard names, as a list.

    A short name counts only if the variable's own description agrees that it is the ``subject``.
    """
    wanted, known = names.split(), dict[str, list[str]]()
    for key, values in dataset.data_vars.items():
        standard, long = (str(values.attrs.get(f"{one}_name", "")) for one in ("standard", "long"))
        said = f"{standard} {long}".lower().replace("_", " ").removesuffix(str(key).lower()).strip()
        agrees = not said or (re.search(subject, said) and not re.search(OTHER_SUBJECTS, said))
        if standard in wanted:
            known.setdefault(standard, []).append(str(key))
        elif agrees and _is_fraction(values) and str(key).lower() in wanted:
            known.setdefault(str(key).lower(), []).append(str(key))
    found = next((known[name] for name in wanted if name in known), [])
    # Low, middle and high cloud may all have the standard name of the total.
    return sorted(found, key=lambda key: [*wanted, key.lower()].index(key.lower()))[:1]


def _is_fraction(values: xr.DataArray) -> bool:
    """Tell whether a variable's unit could be that of an area fraction."""
    unit = re.sub(r"m\W*2\W*m\W*2", "", str(values.attrs.get("units", "")))
    return not re.search(r"(?<![A-Za-z])([kcm]?[gm]|K|h?Pa|W|s)(?![A-Za-z])", unit)


def _is_height(axis: xr.DataArray) -> bool:
    """Tell whether the file says that a dimension is vertical, by its attributes or its name."""
    about = " ".join(str(axis.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    marked = "positive" in axis.attrs or axis.attrs.get("axis") == "Z"
    marked |= str(axis.attrs.get("units")).lower() in ("pa", "hpa", "mb", "mbar", "bar", "m", "km")
    return marked or bool(re.search(VERTICAL, f"{axis.name} {about}".lower().replace("_", " ")))


def _valid_range(values: xr.Variable) -> np.ndarray:
    """Return the limits outside which a value is missing. xarray does not apply these."""
    about, packed = values.attrs, values.encoding
    ends = [about.get("valid_min", -np.inf), about.get("valid_max", np.inf)]
    ends = about.get("valid_range", ends)
    stated = next((about[key] for key in about if str(key).startswith("valid_")), 0.0)
    if np.asarray(stated).dtype.kind == "f":  # The limits of packed integers are integers too.
        return np.asarray(ends)
    return np.sort(np.multiply(ends, packed.get("scale_factor", 1)) + packed.get("add_offset", 0))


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
