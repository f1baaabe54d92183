"""``simulate`` and ``unmix``, which run the functions of the workflow's jobs in one call."""

import logging
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits
from tqdm.contrib.logging import logging_redirect_tqdm

from exounmix.errors import InputError
from exounmix.evaluate.choice import advice
from exounmix.evaluate.uncertainty import VARIABLES
from exounmix.extensions.given_geometry import checked
from exounmix.forward.sphere import regrade
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.ingest.spectra.library import materials_library
from exounmix.ingest.tables.reader import Source, name_of
from exounmix.limits import nside_of
from exounmix.plan.context import Plan
from exounmix.plan.datasets import NAME, RESERVED
from exounmix.plan.settings import shipped_settings
from exounmix.plan.stages import LIBRARY, Stages
from exounmix.shipped import workflow_root
from exounmix.simulation.entry import PlanetFiles, simulate_entry
from exounmix.store import as_stored
from exounmix.walk import walk

log = logging.getLogger(__name__)


def simulate(**keys: Any) -> tuple[xr.Dataset, xr.Dataset]:
    """Simulate a planet, and return its light curve and its true maps and spectra.

    The built-in map and spectra are the bundled ones, so nothing is downloaded or written.

    Parameters
    ----------
    **keys
        The keys of an entry under ``simulations`` in config/README.md, such as ``orbit``,
        ``clouds`` or ``telescope``. docs/simulations.md describes the models.

    Returns
    -------
    curve : xarray.Dataset
        What ``light_curve.nc`` would hold: ``flux`` (time, wavelength), with time in days and
        wavelength in µm, and the geometry. With a telescope the flux is the planet-to-star ratio,
        and otherwise it is on the scale of the kernel.
    truth : xarray.Dataset
        What ``truth.nc`` would hold: the area fractions ``abundance`` (component, pixel) in HEALPix
        RING order, and the albedos ``spectrum`` (component, wavelength).

    Raises
    ------
    InputError
        If a key is invalid, or the planet cannot be observed as asked.
    """
    name, resources = "planet", workflow_root() / "workflow/resources"
    config = shipped_settings({"inputs": "bundled", "simulations": {name: _plain(keys)}})
    plan = Plan(config, [], True, log.info)
    dataset, cover = plan.datasets[name], plan.land_cover(name)
    for warning in plan.warnings:
        log.warning(warning)
    if cover == "modis-2008":
        raise InputError("land_cover: only the workflow fetches modis-2008. Use modis-2019.")
    files = PlanetFiles(
        cover,
        str(resources / "modis_2019_nside32.txt") if cover == "modis-2019" else cover,
        plan.spectrum_files(name),
        str(resources / "band_means.csv"),
        next(iter(plan.climate_input(name)), None),
        plan.coronagraph_input(name),
    )
    with threadpool_limits(1):
        curve, truth = simulate_entry(name, dataset.recipe, dataset.size.nside, files)
    return as_stored(curve), as_stored(truth)


def unmix(
    light_curve: Source | list[Source],
    intervals: bool = False,
    truth: xr.Dataset | None = None,
    **keys: Any,
) -> xr.Dataset:
    """Infer a planet's surface maps and spectra from its multi-band light curve.

    Nothing is written. The arrays are the same as those that the workflow would store.

    Parameters
    ----------
    light_curve : path, astropy Table, DataFrame or Dataset, or a list of them
        Times and fluxes, laid out as docs/own-data.md describes.
    intervals : bool
        Whether to add the variables of ``fractional_uncertainty.nc``, which takes many refits. The
        posterior always has its intervals.
    truth : xarray.Dataset, optional
        The truth from ``simulate``. It only scores the finished fit.
    **keys
        The keys of an entry under ``observations`` in config/README.md, such as ``orbit``,
        ``components`` and ``method``, and the config's ``materials``.

    Returns
    -------
    xarray.Dataset
        What ``results/<name>/<method>.nc`` would hold: ``abundance`` (component, pixel) in HEALPix
        RING order, ``spectrum`` (component, wavelength) with wavelength in µm, and ``model`` (time,
        wavelength) in the unit of the flux. For ``posterior`` and ``fractional`` the maps are area
        fractions, and the spectra are albedos if the attribute ``spectra_are_albedos`` is set.
        Check the attribute ``status`` before using it.

    Raises
    ------
    InputError
        If the light curve or a key is invalid, if an unknown rotation period cannot be
        determined, or if an unknown axis cannot be and the method is not ``posterior``.
    """
    sources = list(light_curve) if isinstance(light_curve, list | tuple) else [light_curve]
    names = [name_of(source) for source in sources]
    stem = Path(names[0]).stem if len(names) == 1 and _is_path(sources[0]) else ""
    name = stem if NAME.fullmatch(stem) and not RESERVED.fullmatch(stem) else "planet"
    entry = _plain(keys) | {"light_curve": names[0] if len(names) == 1 else names}
    materials = entry.pop("materials", {})
    config = shipped_settings({"observations": {name: entry}, "materials": materials})
    plan = Plan(config, [], True, print)
    for warning in plan.warnings:
        log.warning(warning)
    dataset = plan.datasets[name]
    method = dataset.methods[dataset.method]
    refits = intervals and not method.method.sampled
    if refits and not method.replicates():
        raise InputError(f"{dataset.method} gives no intervals. Use posterior or fractional.")
    sources = [
        plan.user_file(name, "light_curve", name_of(one)) if _is_path(one) else one
        for one in sources
    ]
    matrix = plan.user_file(name, "kernel", entry["kernel"]) if "kernel" in entry else None
    # One thread, as in a job: the arrays are then the workflow's, and small products are faster.
    with threadpool_limits(1), logging_redirect_tqdm():
        limit = config["memory_limit_mb"]
        curve = read_entry(name, dataset.recipe, sources, matrix, dataset.size, limit)
        curve = checked(curve, dataset.recipe.get("orbit"))
        stages = Stages(dataset, config["kernel"], "sought" in curve.attrs, truth is not None)
        made = {stages.measured().path: as_stored(curve)}
        means = workflow_root() / "workflow/resources/band_means.csv"
        made[LIBRARY] = materials_library(means, plan.materials())
        if truth is not None:
            made[stages.simulated().path] = _on_grid(truth, curve, dataset.size.nside)
        fit = walk(stages.fit(dataset.method), made, f"{name}, {dataset.method}")
        if pointer := advice(fit):
            log.warning(f"{name}: {pointer}")
        if not refits:
            return fit
        found = walk(stages.uncertainty(dataset.method), made, f"{name}, intervals")
    return fit.assign(found[VARIABLES]).assign_attrs(level=found.level, replicates=found.replicates)


def _on_grid(truth: xr.Dataset, curve: xr.Dataset, nside: int) -> xr.Dataset:
    """Select the light curve's bands of the truth, and average its maps onto the fit's grid."""
    is_truth = isinstance(truth, xr.Dataset) and "abundance_on_fit_grid" in truth
    if not is_truth or not np.isin(curve.wavelength, truth.wavelength).all():
        raise InputError("truth: is not that of this light curve. Give the pair from simulate.")
    coarse = regrade(truth.abundance.values, nside_of(curve.sizes.get("pixel", 12 * nside**2)))
    truth = truth.drop_vars("abundance_on_fit_grid").sel(wavelength=curve.wavelength)
    return truth.assign(abundance_on_fit_grid=(("component", "fit_pixel"), coarse))


def _is_path(source: Source) -> bool:
    """Tell whether a light curve is given as a file."""
    return isinstance(source, str | os.PathLike)


def _plain(value: Any) -> Any:
    """Convert a value to the plain types that a config file would hold."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic) or type(value) is np.ndarray:
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
