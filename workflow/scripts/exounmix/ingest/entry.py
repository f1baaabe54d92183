"""An entry under ``observations`` as a labelled light curve."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from exounmix.errors import InputError
from exounmix.ingest.observation import read_observation
from exounmix.ingest.tables import Source, name_of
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
    """``source`` and ``kernel`` are what the recipe's ``light_curve`` and ``kernel`` name."""
    geometry = recipe.get("orbit"), kernel, recipe.get("kernel_ordering")
    curve = read_observation(source, *geometry, recipe.get("columns"))
    sources = source if isinstance(source, list) else [source]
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
    simulated = recipe.get("simulated", False)
    curve.attrs = {
        "dataset": name,
        "simulated": simulated,
        "origin": f"{'Simulated light' if simulated else 'Light'} curve in {files}",
        "sources": checksums(
            *(file for file in (*sources, kernel) if isinstance(file, str | Path))
        ),
        "parameters": recipe,
        "understood": curve.understood,
    }
    if seeks_spin(orbit := recipe.get("orbit", {})):
        curve.attrs["sought"] = {key: orbit[key] for key in ("orbital_period_days", *SPIN_KEYS)}
    if "flux_of_white_disc" in recipe:
        # Such a disc has the flux of a quarter of the sphere's pixels at full weight.
        curve.attrs["reference_pixels"] = 4 * recipe["flux_of_white_disc"]
    return curve
