"""Finding the modules of ``exounmix.methods``, and asking all of them at once."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path
from typing import Any

from exounmix.declaration import Declaration, IterativeMethod, Weight

DEFAULT_METHOD, POSTERIOR = "fractional", "posterior"


@cache
def declared(name: str) -> type[Declaration]:
    """The method of this name. Imported by name, so that a change to it refits no other."""
    module = importlib.import_module(f"exounmix.methods.{name}")
    (method,) = (
        kind
        for kind in vars(module).values()
        if isinstance(kind, type)
        and issubclass(kind, Declaration)
        and kind.__module__ == module.__name__
    )
    return method


def fit_by(name: str, settings: dict[str, Any]) -> IterativeMethod:
    """The settings of one fit, by a method that is not sampled."""
    method = declared(name).of(settings)
    if not isinstance(method, IterativeMethod):
        raise TypeError(f"{name} is sampled, and has no single fit")
    return method


def all_methods() -> dict[str, type[Declaration]]:
    """Every method, by name."""
    modules = pkgutil.iter_modules([str(Path(__file__).with_name("methods"))])
    return {found.name: declared(found.name) for found in modules if found.name[0] != "_"}


def all_weights() -> dict[str, Weight]:
    """Every method's weights, by key."""
    return {weight.key: weight for method in all_methods().values() for weight in method.weights}
