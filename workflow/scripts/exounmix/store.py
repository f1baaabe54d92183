"""The netCDF files that pass from job to job."""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from exounmix.atomic import atomic_file
from exounmix.errors import InputError

FORMAT_VERSION = 1
ORIGIN = ("dataset", "simulated", "origin", "sources")

# Units and long names of the variables that several kinds of file share.
DESCRIPTIONS = {
    "wavelength": ("um", "band centre"),
    "lat": ("degrees_north", "latitude of the HEALPix (RING) pixel"),
    "lon": ("degrees_east", "longitude of the HEALPix (RING) pixel"),
    "time": ("day", "time from the epoch"),
    "sub_observer_lat": ("degrees_north", "latitude of the sub-observer point"),
    "sub_observer_lon": ("degrees_east", "longitude of the sub-observer point"),
    "sub_stellar_lat": ("degrees_north", "latitude of the sub-stellar point"),
    "sub_stellar_lon": ("degrees_east", "longitude of the sub-stellar point"),
    "illumination": ("1", "stellar flux over that at the semi-major axis"),
    "exposure_hours": ("hour", "length of the exposure, whose middle is the time"),
    "turns_per_day": ("1/day", "rate at which the planet turns during an exposure"),
    "flux": ("1", "reflected flux, on the source's scale"),
    "flux_error": ("1", "standard uncertainty of the flux"),
    "model": ("1", "fitted flux, from the full kernel"),
    "abundance": ("1", "map of each component"),
    "spectrum": ("1", "reflection spectrum of each component"),
    "normalisation": ("1", "multiply a spectrum by this, and divide its map, to compare them"),
    "visibility": ("1", "root-sum-square kernel weight of the pixel, over the largest"),
    "seen": ("1", "1 where the geometry ever shows the pixel lit, 0 where it never does"),
    "mean_residual": ("1", "root-mean-square residual over mean flux"),
    "held_out_residual": ("1", "mean residual at times left out of the fit"),
    "uniform_residual": ("1", "mean residual of the uniform planet that fits best"),
    "normalised_volume": ("1", "det(X Xᵀ) with each spectrum summing to one"),
    "mrsa": ("1", "mean-removed spectral angle to the true spectra"),
    "skill": ("1", "share of the true maps' variance that the fitted ones explain"),
    "cpr": ("1", "correct pixel rate"),
    "cpr_seen": ("1", "correct pixel rate among the pixels that are ever seen"),
    "weather_model": ("1", "the weather's most probable part of the flux"),
    "surface_colours": ("1", "number of fixed colours that stand clear of the weather"),
    "frame_used": ("1", "0 where the time is left out as a bad frame"),
    "amplitude": ("1", "root-mean-square size of each term of the weather, in flux"),
    "memory_days": ("day", "e-folding time of each term of the weather"),
    "cloud_map": ("1", "cloud's departure from its average, over the planet's mean albedo"),
    "snapshot": ("day", "time of the cloud map, from the epoch"),
    "spin_period_days": ("day", "sidereal period of the spin"),
    "obliquity_deg": ("degree", "angle of the spin axis from the orbit's pole"),
    "equinox_phase_deg": ("degree", "orbital phase of the northern spring equinox"),
    "period": ("day", "trial period"),
    "peak_odds": ("1", "each peak's share of the posterior"),
    "peak_radius_deg": ("degree", "longer half-axis of the 90% region of each peak's axis"),
    "latitude_range_deg": ("degree", "range of the mean latitude that the light comes from"),
    "components": ("1", "number of surfaces that the fixed map's colours show"),
    "colour_evidence": ("1", "log evidence that each further colour of the fixed map adds"),
    "abundance_spread": ("1", "typical error of the map"),
    "abundance_draw": ("1", "single maps from the posterior"),
    "share": ("1", "share of the planet's area"),
    "field": ("1", "real spherical harmonics of the field whose softmax is the map"),
    "learned": ("1", "share of a pixel's variance that the data have removed"),
    "pattern_learned": ("1", "share of a drawn map's variance that the mean map holds"),
    "spectrum_learned": (
        "1",
        "share of a log spectrum's prior variance that the data have removed",
    ),
    "resemblance": ("1", "share of the draws whose spectrum is shaped most like each surface's"),
    "glint": ("1", "strength of each surface's glint, over a clear sea's"),
    "glint_significance": ("1", "standard deviations by which it outshines the other surfaces"),
    "glint_limit": ("1", "95% limit on that excess, for a surface with a quarter of the planet"),
    "r_hat": ("1", "worst rank-normalised split R-hat of the spectra and shares"),
    "ess": ("1", "least bulk effective sample of the spectra and shares"),
    "chi_square": ("1", "squared residual for each flux, against the noise and the weather"),
    "rival_gain": ("1", "share by which the best rival lowers the held-out residual"),
    "albedo_error": ("1", "largest relative error in a component's mean albedo"),
}


def as_stored(dataset: xr.Dataset) -> xr.Dataset:
    """What ``load`` would give back. Attributes that netCDF cannot hold become JSON text."""
    dataset = dataset.drop_encoding()
    attributes = {**dataset.attrs, "Conventions": "exounmix", "format_version": FORMAT_VERSION}
    dataset.attrs = {name: _attribute(value) for name, value in attributes.items()}
    for name, (units, long_name) in DESCRIPTIONS.items():
        if name in dataset.variables:
            variable = dataset.variables[name]
            variable.attrs = {"units": units, "long_name": long_name, **variable.attrs}
    # The order in memory decides how a product is rounded.
    for values in dataset.data_vars.values():
        values.variable.data = np.asarray(values.data, order="C")
    return dataset


def save(dataset: xr.Dataset, path: str | Path) -> None:
    """Write atomically. Variables with the attribute ``group`` go in netCDF groups, for ArviZ."""
    dataset = as_stored(dataset)
    # A file that netCDF builds in memory cannot be appended to. A local one needs no shared lock.
    with atomic_file(path) as file, tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "built.nc")
        try:
            for group, part in _groups(dataset).items():
                unfilled = {name: {"_FillValue": None} for name in part.coords}
                part.to_netcdf(
                    built, "a" if group else "w", group=group, engine="netcdf4", encoding=unfilled
                )
        except RuntimeError as error:
            raise OSError(f"{error}, while it was built in {tempfile.gettempdir()}") from error
        with built.open("rb") as content:
            shutil.copyfileobj(content, file)


def load(path: str | Path) -> xr.Dataset:
    """Read a file written by ``save``."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
        for group in json.loads(dataset.attrs.pop("groups", "[]")):
            dataset.update(xr.load_dataset(path, engine="netcdf4", group=group))
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Delete it and run again.") from error
    if dataset.attrs.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {dataset.attrs.get('format_version')}, and this release "
            f"reads {FORMAT_VERSION}. Upgrade exounmix, or delete the file and run again."
        )
    return dataset


def checksums(*paths: str | Path) -> dict[str, str]:
    """Each file's SHA-256, by its name."""
    found = {}
    for path in map(Path, paths):
        with path.open("rb") as file:
            found[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return found


def origin_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The attributes that say where data came from, which every derived file repeats."""
    optional = [name for name in ("spin", "caution") if name in dataset.attrs]
    return {name: dataset.attrs[name] for name in (*ORIGIN, *optional)}


def _groups(dataset: xr.Dataset) -> dict[str | None, xr.Dataset]:
    """The root, and then each group."""
    members: dict[str, list] = {}
    for name, values in dataset.data_vars.items():
        if "group" in values.attrs:
            members.setdefault(values.attrs["group"], []).append(name)
    if not members:
        return {None: dataset}
    root = dataset.drop_vars([name for names in members.values() for name in names])
    root = root.assign_attrs(groups=json.dumps(list(members)))
    return {None: root} | {group: dataset[names] for group, names in members.items()}


def _attribute(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, dict | list | tuple):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value
