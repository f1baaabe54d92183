"""Reading and writing the netCDF files that pass from job to job."""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any, Literal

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
    "illumination": ("1", "stellar flux relative to that at the semi-major axis"),
    "exposure_hours": ("hour", "length of the exposure, whose middle is the time"),
    "turns_per_day": ("1/day", "rotation rate of the planet during an exposure"),
    "flux": ("1", "reflected flux, on the source's scale"),
    "flux_error": ("1", "standard uncertainty of the flux"),
    "model": ("1", "fitted flux, from the full kernel"),
    "abundance": ("1", "map of each component"),
    "spectrum": ("1", "reflection spectrum of each component"),
    "normalisation": ("1", "multiply a spectrum by this, and divide its map, to compare them"),
    "visibility": ("1", "root-sum-square kernel weight of the pixel, relative to the largest"),
    "seen": ("1", "1 if the pixel is ever both lit and visible, and otherwise 0"),
    "mean_residual": ("1", "root-mean-square residual over mean flux"),
    "held_out_residual": ("1", "mean residual at times left out of the fit"),
    "uniform_residual": ("1", "mean residual of the uniform planet that fits best"),
    "normalised_volume": ("1", "det(X Xᵀ) with each spectrum summing to one"),
    "mrsa": ("1", "mean-removed spectral angle to the true spectra"),
    "skill": ("1", "fraction of the true maps' variance that the fitted maps explain"),
    "cpr": ("1", "correct pixel rate"),
    "cpr_seen": ("1", "correct pixel rate among the pixels that are ever seen"),
    "weather_model": ("1", "most probable flux of the Gaussian-process cloud model"),
    "surface_colours": ("1", "number of fixed colour contrasts that stand out from the clouds"),
    "frame_used": ("1", "0 where the time is left out as an outlier"),
    "amplitude": ("1", "root-mean-square flux of each term of the cloud model"),
    "memory_days": ("day", "correlation (e-folding) time of each term of the cloud model"),
    "cloud_map": ("1", "cloud albedo anomaly, relative to the planet's mean albedo"),
    "snapshot": ("day", "time of the cloud map, from the epoch"),
    "spin_period_days": ("day", "sidereal rotation period"),
    "obliquity_deg": ("degree", "obliquity: angle between the spin axis and the orbit's normal"),
    "equinox_phase_deg": ("degree", "orbital phase of the northern spring equinox"),
    "period": ("day", "trial rotation period"),
    "peak_odds": ("1", "posterior probability of each peak"),
    "peak_radius_deg": ("degree", "semi-major axis of the 90% credible region of each spin axis"),
    "latitude_range_deg": ("degree", "range of the mean latitude that the light comes from"),
    "components": ("1", "number of surfaces that the colours of the data suggest"),
    "colour_evidence": ("1", "log evidence that each further colour of the fixed map adds"),
    "abundance_spread": ("1", "root-mean-square uncertainty of the map"),
    "abundance_draw": ("1", "maps drawn from the posterior"),
    "share": ("1", "area fraction of each surface"),
    "field": ("1", "real spherical harmonics of the field whose softmax is the map"),
    "learned": ("1", "fraction of a pixel's variance that the data constrain"),
    "pattern_learned": ("1", "fraction of the map's variance that the data constrain"),
    "spectrum_learned": ("1", "fraction of a log spectrum's prior variance that the data remove"),
    "resemblance": ("1", "fraction of the draws whose difference spectrum best fits each material"),
    "glint": ("1", "glint strength of each surface, in units of a cloud-free ocean's"),
    "glint_significance": ("1", "significance in σ of a surface's glint over the rest's"),
    "glint_excess": ("1", "a surface's glint strength minus that of the rest of the planet"),
    "albedo_scale": ("1", "square of the mean radius over the radius of the draw"),
    "glint_limit": ("1", "95% upper limit on the excess glint of a surface with 25% of the area"),
    "r_hat": ("1", "largest rank-normalised split R-hat of the spectra and area fractions"),
    "ess": ("1", "smallest bulk effective sample size of the spectra and area fractions"),
    "ess_tail": ("1", "smallest tail effective sample size of the spectra and area fractions"),
    "rotation_period_days": ("day", "sidereal rotation period, marginalised over the spin axis"),
    "longitude": ("degrees_east", "longitude of the map by longitude"),
    "longitude_abundance": ("1", "area fraction by longitude, over the latitudes that are seen"),
    "longitude_significance": ("1", "significance in σ of the pattern in the map by longitude"),
    "mirror_probability": ("1", "probability that north and south are exchanged in the map"),
    "central_longitude": ("degrees_east", "longitude of the middle of the lit and visible part"),
    "difference_spectrum": ("1", "a surface's spectrum minus that of the reference surface"),
    "difference_shape": ("1", "difference spectrum minus its mean, over its standard deviation"),
    "red_edge_probability": ("1", "probability that a difference spectrum steepens at 0.7 µm"),
    "chi_square": ("1", "chi-square per measurement, for the white noise and the cloud model"),
    "start": ("1", "seed of each start of a fit that was adopted from several"),
    "rival_gain": ("1", "fraction by which allowing mixed pixels lowers the held-out residual"),
    "albedo_error": ("1", "largest relative error in a component's mean albedo"),
}


def as_stored(dataset: xr.Dataset) -> xr.Dataset:
    """Return what ``load`` would give back. Attributes that netCDF cannot hold become JSON."""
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
                mode: Literal["a", "w"] = "a" if group else "w"
                part.to_netcdf(built, mode, group=group, engine="netcdf4", encoding=unfilled)
        except RuntimeError as error:
            raise OSError(f"{error}, while it was built in {tempfile.gettempdir()}") from error
        with built.open("rb") as content:
            shutil.copyfileobj(content, file)


def load(path: str | Path) -> xr.Dataset:
    """Read a file written by ``save``."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
        for group in json.loads(dataset.attrs.pop("groups", "[]")):
            part = xr.load_dataset(path, engine="netcdf4", group=group, decode_timedelta=False)
            dataset.update(part.rename({new: old for old, new in _stored_names(part).items()}))
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Delete it and run again.") from error
    if dataset.attrs.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {dataset.attrs.get('format_version')}, and this release "
            f"reads {FORMAT_VERSION}. Upgrade exounmix, or delete the file and run again."
        )
    return dataset


def checksums(*paths: str | Path) -> dict[str, str]:
    """Return each file's SHA-256 checksum, by its name."""
    found = {}
    for path in map(Path, paths):
        with path.open("rb") as file:
            found[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return found


def origin_of(dataset: xr.Dataset) -> dict[str, Any]:
    """Return the attributes that say where data came from, which every derived file repeats."""
    optional = [name for name in ("spin", "caution") if name in dataset.attrs]
    return {name: dataset.attrs[name] for name in (*ORIGIN, *optional)}


def _groups(dataset: xr.Dataset) -> dict[str | None, xr.Dataset]:
    """Split a Dataset into its netCDF root and groups."""
    members: dict[str, list] = {}
    for name, values in dataset.data_vars.items():
        if "group" in values.attrs:
            members.setdefault(values.attrs["group"], []).append(name)
    if not members:
        return {None: dataset}
    root = dataset.drop_vars([name for names in members.values() for name in names])
    # The groups may differ in their draws, so they cannot inherit that coordinate.
    root = root.drop_vars("draw", errors="ignore").assign_attrs(groups=json.dumps(list(members)))
    parts = {group: dataset[names] for group, names in members.items()}
    return {None: root} | {group: part.rename(_stored_names(part)) for group, part in parts.items()}


def _stored_names(group: xr.Dataset) -> dict[str, str]:
    """Return the names that differ in a file from those in memory, where groups are merged."""
    renames = (json.loads(values.attrs.get("stored_as", "{}")) for values in group.values())
    return {old: new for one in renames for old, new in one.items()}


def _attribute(value: Any) -> Any:
    """Convert a value to a type that a netCDF attribute can hold."""
    if isinstance(value, bool):
        return int(value)
    if value is None or isinstance(value, dict | list | tuple):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value
