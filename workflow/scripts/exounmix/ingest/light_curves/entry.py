"""Read one observation of the config as a light curve, with its provenance and its flux scale."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import astropy.units as u
import xarray as xr

from exounmix.errors import InputError
from exounmix.forward.light import DISC
from exounmix.ingest.light_curves.native import GEOMETRY, check_native, native_light_curve
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.ingest.tables.headings import parsed
from exounmix.ingest.tables.reader import Source, name_of
from exounmix.limits import Size, check_memory, nside_of
from exounmix.plan.orbits import SPIN_KEYS, seeks_spin
from exounmix.store import checksums

log = logging.getLogger(__name__)


def read_entry(
    name: str,
    recipe: dict[str, Any],
    source: Source | list[Source],
    kernel: str | None,
    planned: Size,
    memory_limit_mb: int,
) -> xr.Dataset:
    """Read the observation ``name``, whose settings in the config are ``recipe``.

    ``source`` and ``kernel`` are the files or objects that the recipe's ``light_curve`` and
    ``kernel`` refer to. The size of the problem is updated from ``planned``, and checked against
    the memory limit.
    """
    sources = source if isinstance(source, list) else [source]
    native = native_light_curve(sources[0]) if len(sources) == 1 else None
    curve = _read(recipe, sources, kernel, native)
    (times, bands), where = curve.flux.shape, ", ".join(map(name_of, sources))
    if recipe["components"] != "auto" and recipe["components"] > bands:
        raise InputError(
            f"{where}: has {bands} bands, which cannot separate {recipe['components']} components. "
            f"Set observations.{name}.components to {bands} or fewer."
        )
    size = replace(planned, times=times, bands=bands)
    if "kernel" in curve:
        size = replace(size, nside=nside_of(curve.sizes["pixel"]), ready_kernel=True)
    check_memory(name, size, memory_limit_mb)
    files = ", ".join(Path(name_of(one)).name for one in sources[:3]) + ", …" * (len(sources) > 3)
    log.warning("%s, from %s:\n  %s", name, files, curve.understood.replace("\n", "\n  "))
    known = {} if native is None else native.attrs
    simulated, unit = recipe.get("simulated") or bool(known.get("simulated")), curve.flux_unit
    paths = [file for file in (*sources, kernel) if isinstance(file, str | Path)]
    curve.attrs = {
        "dataset": name,
        "simulated": simulated,
        "origin": f"{'Simulated light' if simulated else 'Light'} curve in {files}",
        "sources": checksums(*paths),
        "parameters": recipe,
        "understood": curve.understood,
    }
    if simulated and known.get("simulated"):
        curve.attrs["origin"] = known["origin"]
    if seeks_spin(orbit := recipe.get("orbit", {})):
        curve.attrs["sought"] = {key: orbit[key] for key in ("orbital_period_days", *SPIN_KEYS)}
    elif not orbit and not kernel and "sought" in known and "spin" not in known:
        curve.attrs["sought"] = known["sought"]
    if "flux_of_white_disc" in recipe:
        scale = _per_flux_ratio(where, unit) if "radius_earths" in recipe else 1
        curve.attrs["reference_pixels"] = DISC * recipe["flux_of_white_disc"] * scale
    elif "reference_pixels" in known:
        curve.attrs["reference_pixels"] = known["reference_pixels"]
    return curve


def _read(
    recipe: dict[str, Any], sources: list[Source], kernel: str | None, native: xr.Dataset | None
) -> xr.Dataset:
    """Read the light curve. A native one is used as it is, unless the config overrides a part."""
    keys = [recipe.get(key) for key in ("kernel_ordering", "columns", "exposure_hours")]
    if native is not None and ("orbit" in recipe or kernel):
        sources = [native.drop_vars(GEOMETRY)]
    elif native is not None and keys == [None] * len(keys):
        check_native(sources[0], native)
        times, bands = native.flux.shape
        understood = f"{times} times in {bands} bands, with their geometry, as exounmix wrote them"
        return native.assign_attrs(understood=understood, flux_unit="")
    elif native is not None and "sought" in native.attrs and "spin" not in native.attrs:
        raise InputError(f"{native.dataset}: its spin is unknown. Give its orbit in the config.")
    return read_observation(sources, recipe.get("orbit"), kernel, *keys)


def _per_flux_ratio(where: str, unit: str) -> float:
    """Return the flux, in the given unit, of a planet that is as bright as its star."""
    known = parsed(unit)
    if known is not None and not known.is_equivalent(u.one):
        raise InputError(
            f"{where}: is in {unit}, and radius_earths needs the planet's flux over the star's. "
            "Divide by the star's flux, or give flux_of_white_disc."
        )
    return 1.0 if known is None else float(u.one.to(known))
