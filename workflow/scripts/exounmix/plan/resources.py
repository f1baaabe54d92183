"""Estimate each job's memory and run time for a cluster's scheduler.

The times are those that ``scripts/benchmark`` measures on one core. ``minutes`` and ``megabytes``
add the safety margins.
"""

from typing import Any

import psutil

from exounmix.errors import InputError
from exounmix.limits import MOST_TEXT_MB, Size
from exounmix.methods.posterior import draws_range
from exounmix.plan.datasets import Dataset
from exounmix.plan.points import MethodPlan
from exounmix.registry import declared

SLOWER_MACHINE = 4  # how much slower than the benchmark's a compute node may be
MANY_COMPONENTS = 5  # assumed where the number is not yet known
FURTHER_LIGHT = {"air", "atmosphere", "glint", "file"}  # These keys of a simulation cost memory.
FAINT_FRACTION = 0.1  # a chain's time on a faint planet, over that on a bright cloudless one
FORECAST_SECONDS = 0.03  # for one planet with a few hundred exposures
START_UP_SECONDS = 60  # for imports, and for compiling if numba's cache is empty


def memory_limit_mb(config: dict[str, Any]) -> int:
    """Return the config's memory limit, or else this machine's memory."""
    return config["memory_limit_mb"] or psutil.virtual_memory().total // 2**20


def check_sampling(name: str, dataset: Dataset, needed_mb: float, limit_mb: int) -> None:
    """Refuse a posterior, or a study's planet, whose largest job would exceed the memory limit."""
    if needed_mb > limit_mb:
        raise InputError(
            f"{name}: a job for its {dataset.size.times} times needs about {needed_mb:,.0f} MB, "
            f"and the limit is {limit_mb} MB. Lower posterior.chains or draws, true_nside or "
            "the number of times, or set memory_limit_mb to what the compute nodes have."
        )


def minutes(seconds: float, attempt: int) -> int:
    """Return the run time to request, which doubles on each retry."""
    return round(1 + (START_UP_SECONDS + SLOWER_MACHINE * seconds) / 60) * 2 ** (attempt - 1)


def megabytes(measured: float, attempt: int) -> int:
    """Return the memory to request, which grows by half on each retry."""
    return round(1.25 * measured * 1.5 ** (attempt - 1))


def kernel_seconds(size: Size) -> float:
    """Estimate the kernel's factorisation: four products with a matrix as wide as the rank."""
    return 2 + size.times * size.pixels * (2.5e-10 * min(size.rank, size.times) + 3e-8)


def weather_seconds(size: Size) -> float:
    """Estimate the cloud model's fit, which takes about thirty passes of a Kalman filter."""
    return 2 + 4 * size.table


def spin_seconds(size: Size, recipe: dict[str, Any]) -> float:
    """Estimate the spin search: up to five cloud fits and some thousands of likelihoods.

    If the rotation period is given, a second search checks it.
    """
    day = recipe.get("orbit", {}).get("spin_period_days")
    searches = 1 + (isinstance(day, int | float) and "hide_spin" not in recipe)
    return searches * (20 + 50 * size.table)


def simulation_seconds(times: int, nside: int, passes: float = 1) -> float:
    """Estimate a simulation that makes this many passes over the kernel."""
    return 3 + 4e-8 * passes * times * 12 * nside**2


def simulation_passes(recipe: dict[str, Any]) -> float:
    """Count a simulation's passes: one for each BRDF, band under an atmosphere and sub-exposure."""
    day = recipe.get("orbit", {}).get("spin_period_days", 1)
    moments = 1 + 2 * recipe.get("exposure_hours", 0) / day
    bands = len(recipe["bands_um"]) if {"air", "atmosphere"} & set(recipe) else 1
    return moments * (1 + ("glint" in recipe) + 2 * ("atmosphere" in recipe)) * bands


def simulation_mb(recipe: dict[str, Any], size: Size, files_mb: float) -> float:
    """Estimate a simulation's memory: kernel blocks, the cloud field and any text that is read.

    A binary raster is read in strips, so its size does not matter.
    """
    pixels = 12 * recipe["true_nside"] ** 2
    cloudy = "clouds" in recipe or "orbit" not in recipe
    rows = (128 * 5 + 300 if cloudy else 128 * 4) + 100
    rows += 128 * 2 * len(FURTHER_LIGHT & {*recipe, *recipe.get("clouds", ())})
    table = 12 * size.times * size.bands
    return 700 + 8 * (rows * pixels + table) / 2**20 + 20 * min(files_mb, MOST_TEXT_MB)


def draws_mb(settings: dict[str, Any], size: Size) -> float:
    """Estimate the memory for the posterior's draws, the cloud model and the glint model."""
    per_draw = MANY_COMPONENTS * (1200 + settings["chains"] * (400 + 4 * size.bands))
    values = draws_range(settings)[1] * per_draw
    return size.memory_mb + size.weather_mb + 8 * (values + 5000 * size.times) / 2**20


def fit_seconds(method: str, settings: dict[str, Any], size: Size) -> float:
    """Estimate one fit, as its method declares."""
    if settings["components"] == "auto":
        settings = settings | {"components": MANY_COMPONENTS}
    return declared(method).of(settings).seconds(size)


def gathering_seconds(method: MethodPlan, size: Size) -> float:
    """Estimate the job that joins a posterior's chains, if it must continue them to their cap."""
    first, most = draws_range(method.settings)
    further = method.solver_settings | method.centre | {"draws": most - first}
    chains = method.settings["chains"] * (most > first)
    return weather_seconds(size) + chains * fit_seconds(method.name, further, size)


def run_seconds(dataset: Dataset) -> tuple[float, float]:
    """Estimate one planet of a study, if it is faint and if it is bright and cloudless."""
    recipe, size, method = dataset.recipe, dataset.size, dataset.methods[dataset.method]
    before = simulation_seconds(size.times, recipe["true_nside"], simulation_passes(recipe))
    before += 2 * weather_seconds(size) + spin_seconds(size, recipe) * dataset.seeks_spin
    fit = fit_seconds(dataset.method, method.solver_settings | method.centre, size)
    fits = fit * method.settings.get("chains", 1)
    if not method.method.sampled:
        return before + fits, before + fits
    return before + FAINT_FRACTION * fits, before + fits + gathering_seconds(method, size)


def batch_seconds(batch: dict[str, Any]) -> float:
    """Estimate one batch of forecasts."""
    count = len(batch["stars"]) * len(batch["designs"]) * batch["planets"]["count"]
    return FORECAST_SECONDS * count


def run_mb(dataset: Dataset, files_mb: float) -> float:
    """Estimate the memory of one planet of a study, which is that of its largest stage."""
    size, method = dataset.size, dataset.methods[dataset.method]
    fit: float = size.memory_mb + size.weather_mb
    if method.method.sampled:
        fit = draws_mb(method.settings, size)
    simulation = simulation_mb(dataset.recipe, size, files_mb)
    return max(simulation, fit + size.spin_mb * dataset.seeks_spin)
