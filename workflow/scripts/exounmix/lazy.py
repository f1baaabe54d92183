"""Names that a module offers without importing them."""

import importlib
from collections.abc import Callable
from typing import Any


def lazily(module: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """A ``__getattr__`` for ``module``. ``homes`` gives each name's module within the package."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"exounmix.{homes[name]}"), name)

    return find


def released(module: str, home: str, *names: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for the names that ``module`` once defined, now in ``released.<home>``."""
    return lazily(module, dict.fromkeys(names, f"released.{home}"))
