"""Numba compilation, with a cache that concurrent jobs and unlike cluster nodes can share."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_features

SETTINGS: Any = numba.config


def _cache_folder() -> str:
    """One folder for each processor and each version of the code that compiled functions call.

    Numba notices changes only in a function's own file, and its index is not safe when two
    processes store different builds of one function at once.
    """
    called = [Path(__file__).with_name(name).read_bytes() for name in ("simd.py", "laplacian.py")]
    key = hashlib.sha256(b"".join([*called, get_host_cpu_features().flatten().encode()]))
    home = SETTINGS.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return str(Path(home, "exounmix", key.hexdigest()[:16]))


CACHE_FOLDER = _cache_folder()


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use and cache. Call the result with one set of argument types only."""
    before, SETTINGS.CACHE_DIR = SETTINGS.CACHE_DIR, CACHE_FOLDER
    try:
        return numba.njit(cache=True, fastmath=True, error_model="numpy")(function)
    finally:
        SETTINGS.CACHE_DIR = before
