"""Numba compilation, with a cache that concurrent jobs and unlike cluster nodes can share."""

import hashlib
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_features
from numba.core.caching import UserProvidedCacheLocator

SETTINGS: Any = numba.config
CALLED = "simd.py", "laplacian.py", "../sampling/products.py", "../sampling/glint_density.py"


def _cache_folder() -> str:
    """Name a cache folder for this processor and this version of the ``CALLED`` files.

    Numba notices changes only in a function's own file, and its index is not safe when two
    processes store different builds of one function at once.
    """
    files = [Path(__file__).parent / name for name in CALLED]
    called = [file.read_bytes() for file in files if file.exists()]  # a remote run has only some
    key = hashlib.sha256(b"".join([*called, get_host_cpu_features().flatten().encode()]))
    home = SETTINGS.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return str(Path(home, "exounmix", key.hexdigest()[:16]))


CACHE_FOLDER = _cache_folder()


class _ByContent(UserProvidedCacheLocator):
    """Locate a file's compiled code by its content, so that all copies of the file share it."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self.digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]

    def get_cache_path(self) -> str:
        return str(Path(CACHE_FOLDER, self.digest))


def compiled(function: Callable[..., Any], fastmath: bool = True) -> Callable[..., Any]:
    """Compile a function on first use, and cache it. Call it with one set of types only."""
    before = SETTINGS.CACHE_DIR, SETTINGS.CACHE_LOCATOR_CLASSES
    SETTINGS.CACHE_DIR = CACHE_FOLDER
    SETTINGS.CACHE_LOCATOR_CLASSES = f"{__name__}._ByContent,InTreeCacheLocator"
    build = partial(numba.njit, fastmath=fastmath, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return build(cache=True)(function)
    except RuntimeError:  # no folder can be written
        return build()(function)
    finally:
        SETTINGS.CACHE_DIR, SETTINGS.CACHE_LOCATOR_CLASSES = before
