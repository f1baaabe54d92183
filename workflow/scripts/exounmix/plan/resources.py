"""Memory and run time for a cluster's scheduler.

Times are those of ``scripts/benchmark`` on one core, with a factor for slower machines.
"""

from typing import Any

import psutil

from exounmix.limits import MOST_TEXT_MB, Size
from exounmix.plan.datasets import Dataset
from exounmix.registry import declared

SLOWER_MACHINE = 4
MANY_COMPONENTS = 5
FURTHER_LIGHT = {"air", "glint", "file"}  # keys of a simulation, or of its clouds
FAINT_SHARE = 0.1  # of the time that a chain takes on a bright, clear planet
START_UP_SECONDS = 60  # imports, and compiling where the cache is empty


def memory_limit_mb(config: dict[str, Any]) -> int:
    """The config's limit, or else this machine's memory."""
    return config["memory_limit_mb"] or psutil.virtual_memory().total // 2**20


def minutes(seconds: float, attempt: int) -> int:
    """The time to ask for. It doubles on each retry."""
    return round(1 + (START_UP_SECONDS + SLOWER_MACHINE * seconds) / 60) * 2 ** (attempt - 1)


def megabytes(measured: float, attempt: int) -> int:
    """The memory to ask for. It grows by half on each retry."""
    return round(1.25 * measured * 1.5 ** (attempt - 1))


def kernel_seconds(size: Size) -> float:
    """Four products of the kernel with a matrix as wide as the rank."""
    return 2 + size.times * size.pixels * (2.5e-10 * min(size.rank, size.times) + 3e-8)


def weather_seconds(size: Size) -> float:
    """Some thirty passes of a Kalman filter."""
    return 2 + 4 * size.table


def spin_seconds(size: Size, recipe: dict[str, Any]) -> float:
    """Up to five fits of the weather, and some thousands of likelihoods, in each search.

    A day that is given is checked by a second.
    """
    day = recipe.get("orbit", {}).get("spin_period_days")
    searches = 1 + (isinstance(day, int | float) and "hide_spin" not in recipe)
    return searches * (20 + 50 * size.table)


def simulation_seconds(times: int, nside: int, passes: float = 1) -> float:
    """For so many passes over the kernel."""
    return 3 + 4e-8 * passes * times * 12 * nside**2


def simulation_passes(recipe: dict[str, Any]) -> float:
    """One for each law of reflection, in each band under air, at each moment of an exposure."""
    day = recipe.get("orbit", {}).get("spin_period_days", 1)
    moments = 1 + 2 * recipe.get("exposure_hours", 0) / day
    return moments * (1 + ("glint" in recipe)) * (len(recipe["bands_um"]) if "air" in recipe else 1)


def simulation_mb(recipe: dict[str, Any], size: Size, files_mb: float) -> float:
    """Blocks of the kernel, and the clouds' waves, on the true grid; and any text that is read.

    A binary raster is read in strips, whatever its size.
    """
    pixels = 12 * recipe["true_nside"] ** 2
    cloudy = "clouds" in recipe or "orbit" not in recipe
    rows = (128 * 5 + 300 if cloudy else 128 * 4) + 100
    rows += 128 * 2 * len(FURTHER_LIGHT & {*recipe, *recipe.get("clouds", ())})
    table = 12 * size.times * size.bands
    return 700 + 8 * (rows * pixels + table) / 2**20 + 20 * min(files_mb, MOST_TEXT_MB)


def draws_mb(settings: dict[str, Any], size: Size) -> float:
    """A few copies of the posterior's draws, or one chain's maps; the weather; and the glint."""
    cells = (
        settings["draws"] * MANY_COMPONENTS * (1200 + settings["chains"] * (400 + 4 * size.bands))
    )
    return size.memory_mb + size.weather_mb + 8 * (cells + 5000 * size.times) / 2**20


def fit_seconds(method: str, settings: dict[str, Any], size: Size) -> float:
    """What the method declares."""
    if settings["components"] == "auto":
        settings = settings | {"components": MANY_COMPONENTS}
    return declared(method).of(settings).seconds(size)


def run_seconds(dataset: Dataset) -> tuple[float, float]:
    """For one planet of a study: a faint one, and a bright clear one."""
    recipe, size, method = dataset.recipe, dataset.size, dataset.methods[dataset.method]
    before = simulation_seconds(size.times, recipe["true_nside"], simulation_passes(recipe))
    before += 2 * weather_seconds(size) + spin_seconds(size, recipe) * dataset.seeks_spin
    fit = fit_seconds(dataset.method, method.solver_settings | method.centre, size)
    fits = fit * method.settings.get("chains", 1)
    return before + fits * (FAINT_SHARE if method.method.sampled else 1), before + fits


def run_mb(dataset: Dataset, files_mb: float) -> float:
    """The most that any of its steps takes."""
    size, method = dataset.size, dataset.methods[dataset.method]
    fit = (
        draws_mb(method.settings, size)
        if method.method.sampled
        else size.memory_mb + size.weather_mb
    )
    return max(
        simulation_mb(dataset.recipe, size, files_mb), fit + size.spin_mb * dataset.seeks_spin
    )
