"""Memory and run time for a cluster's scheduler.

Times are those of ``scripts/benchmark`` on one core, with a factor for slower machines.
"""

from typing import Any

from exounmix.limits import Size

SLOWER_MACHINE = 4
START_UP_SECONDS = 60  # imports, and compiling where the cache is empty


def minutes(seconds: float, attempt: int) -> int:
    """The time to ask for. It doubles on each retry."""
    return round(1 + (START_UP_SECONDS + SLOWER_MACHINE * seconds) / 60) * 2 ** (attempt - 1)


def megabytes(measured: float, attempt: int) -> int:
    """The memory to ask for. It grows by half on each retry."""
    return round(1.25 * measured * 1.5 ** (attempt - 1))


def kernel_seconds(size: Size) -> float:
    """Four products of the kernel with a matrix as wide as the rank."""
    return 2 + size.times * size.pixels * (2.5e-10 * min(size.rank, size.times) + 3e-8)


def simulation_seconds(times: int, nside: int) -> float:
    """One pass over the kernel."""
    return 3 + 4e-8 * times * 12 * nside**2


def fit_seconds(method: str, settings: dict[str, Any], size: Size) -> float:
    """The paper's fit, scaled by the work in the map steps and in the passes over the data."""
    components = settings["components"]
    grid, data = size.pixels / 3072, size.times * (size.bands + 100) / (512 * 110)
    if method == "fractional":
        return (1 + settings["folds"]) * components * (2 * grid + 0.2 * data)
    if settings.get("algorithm") == "newton":
        return components**2 * (grid + 0.1 * data)
    steps = settings["steps"] * 2.5e-5 * grid
    if method == "trace" and not settings["non_negative"]:
        steps = settings["steps"] * 4e-6 + 1e-3 * grid
    return settings["iterations"] * components * (steps + 2e-4 * data)
