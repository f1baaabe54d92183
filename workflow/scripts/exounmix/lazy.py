"""Let a module offer names that are imported only on first use."""

import importlib
from collections.abc import Callable
from typing import Any


def lazily(module: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """Return a ``__getattr__`` for ``module``. ``homes`` gives the module of each name."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"exounmix.{homes[name]}"), name)

    return find


def released(module: str, home: str, *names: str) -> Callable[[str], Any]:
    """Return a ``__getattr__`` for the names of ``module`` that ``released.<home>`` defines."""
    return lazily(module, dict.fromkeys(names, f"released.{home}"))
