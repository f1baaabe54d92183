"""From a light curve to a map in one call, by the functions that the workflow's jobs run."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits
from tqdm.auto import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from exounmix.cli import workflow_root
from exounmix.errors import InputError
from exounmix.evaluate.uncertainty import VARIABLES, combine_replicates
from exounmix.fitting.given_spin import checked
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.placing import placed
from exounmix.fitting.point import method_at
from exounmix.fitting.replicate import refit
from exounmix.fitting.run import run_fit
from exounmix.fitting.selection import best_start, choose_lambda, numbered, settles_choice
from exounmix.fitting.spin import spin_dataset
from exounmix.fitting.weather import weather_dataset
from exounmix.ingest.entry import read_entry
from exounmix.ingest.tables import Source, name_of
from exounmix.plan.context import Plan
from exounmix.plan.datasets import NAME, RESERVED
from exounmix.plan.points import CHOSEN, MethodPlan
from exounmix.plan.settings import Config, load_settings
from exounmix.registry import DEFAULT_METHOD
from exounmix.store import as_stored


def unmix(light_curve: Source | list[Source], intervals: bool = False, **keys: Any) -> xr.Dataset:
    """Fit a light curve, and return what ``results/<name>/<method>.nc`` would hold.

    ``light_curve`` is a file's path, an astropy Table, a DataFrame or a Dataset, or a list of
    them. ``keys`` are those of an entry under ``observations`` in config/README.md, such as
    ``orbit``, ``components`` and ``method``. With ``intervals``, the variables of
    ``<method>_uncertainty.nc`` are added. Nothing is written. A fault in the light curve or the
    keys raises ``errors.InputError``, and so does a spin that is sought and not found.
    """
    sources = list(light_curve) if isinstance(light_curve, list | tuple) else [light_curve]
    names = [name_of(source) for source in sources]
    stem = Path(names[0]).stem if len(names) == 1 and _is_path(sources[0]) else ""
    name = stem if NAME.fullmatch(stem) and not RESERVED.fullmatch(stem) else "planet"
    entry = _plain(keys) | {"light_curve": names[0] if len(names) == 1 else names}
    config = shipped_settings({"observations": {name: entry}})
    plan = Plan(config, [], True, print)
    dataset = plan.datasets[name]
    method = dataset.methods[dataset.method]
    if intervals and not method.replicates():
        raise InputError(f"{dataset.method} gives no intervals. Use {DEFAULT_METHOD}.")
    sources = [
        plan.user_file(name, "light_curve", name_of(one)) if _is_path(one) else one
        for one in sources
    ]
    matrix = plan.user_file(name, "kernel", entry["kernel"]) if "kernel" in entry else None
    # One thread, as in a job: the arrays are then the workflow's, and small products are faster.
    with threadpool_limits(1):
        curve = read_entry(
            name, dataset.recipe, sources, matrix, dataset.size, config["memory_limit_mb"]
        )
        curve = as_stored(checked(curve, dataset.recipe.get("orbit")))
        if dataset.seeks_spin:
            curve = as_stored(placed(curve, as_stored(spin_dataset(curve))))
        kernel = as_stored(kernel_dataset(curve, dataset.size.nside, config["kernel"]))
        weather = as_stored(weather_dataset(curve, kernel)) if method.needs_weather else None
        with logging_redirect_tqdm():
            fit = as_stored(numbered(_best_fit(method, curve, kernel, weather)))
            return _with_intervals(fit, method, curve, kernel, weather) if intervals else fit


def shipped_settings(given: Config) -> Config:
    """``given``, checked and laid over the defaults."""
    root = workflow_root()
    defaults, schema = root / "config/config.yaml", root / "workflow/schemas/config.schema.yaml"
    return load_settings(given, str(defaults), str(schema))


def _best_fit(
    plan: MethodPlan, curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset | None
) -> xr.Dataset:
    """Make the files that the workflow would, in memory, as far as they could be chosen."""
    sweep = plan.sweep(plan.automatic) if plan.automatic else []
    planned = {path for path in [*sweep, *plan.candidates()] if Path(path).stem != CHOSEN}

    @cache
    def made(path: str) -> xr.Dataset:
        if Path(path).stem == CHOSEN:
            fits = [made(sweep[0])]
            while len(fits) < len(sweep) and not settles_choice(fits):
                fits.append(made(sweep[len(fits)]))
            bar.total -= len(sweep) - len(fits)
            return choose_lambda(fits, str(plan.automatic))
        settings = plan.fit_settings(Path(path).stem)
        chosen = made(plan.path()) if plan.method.automatic_in(settings) else None
        method = method_at(plan.name, settings, curve, chosen, weather)
        fit = as_stored(run_fit(method, curve, kernel, weather=weather))
        bar.update()
        return fit

    with tqdm(desc=f"{curve.dataset}, {plan.name}", total=len(planned), unit="fit") as bar:
        return best_start([made(path) for path in plan.candidates()])


def _with_intervals(
    fit: xr.Dataset,
    plan: MethodPlan,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    weather: xr.Dataset | None,
) -> xr.Dataset:
    refits = []
    for path in tqdm(plan.replicates(), f"{curve.dataset}, intervals", unit="refit"):
        method = method_at(plan.name, plan.fit_settings(Path(path).stem), curve, fit, weather)
        refits.append(refit(method, fit, curve, kernel, weather))
    found = combine_replicates(fit, refits)
    return fit.assign(found[VARIABLES]).assign_attrs(level=found.level, replicates=len(refits))


def _is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def _plain(value: Any) -> Any:
    """As a config file would hold it."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic) or type(value) is np.ndarray:
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
