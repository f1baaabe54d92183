"""Look up the methods that the modules of ``exounmix.methods`` declare."""

import importlib
import inspect
import pkgutil
from functools import cache
from pathlib import Path
from typing import Any

from exounmix.declaration import Declaration, IterativeMethod, Weight

DEFAULT_METHOD, POSTERIOR = "fractional", "posterior"


@cache
def declared(name: str) -> type[Declaration]:
    """Return the method of this name. Importing it by name keeps each method's jobs independent."""
    module = importlib.import_module(f"exounmix.methods.{name}")
    own = [kind for kind in vars(module).values() if inspect.getmodule(kind) is module]
    (method,) = (kind for kind in own if isinstance(kind, type) and issubclass(kind, Declaration))
    return method


def fit_by(name: str, settings: dict[str, Any]) -> IterativeMethod:
    """Return the settings of one fit by a method that optimises rather than samples."""
    method = declared(name).of(settings)
    if not isinstance(method, IterativeMethod):
        raise TypeError(f"{name} is sampled, and has no single fit")
    return method


def all_methods() -> dict[str, type[Declaration]]:
    """Return every method, by name."""
    modules = pkgutil.iter_modules([str(Path(__file__).with_name("methods"))])
    return {found.name: declared(found.name) for found in modules if found.name[0] != "_"}


def all_weights() -> dict[str, Weight]:
    """Return the regularisation weights of every method, by key."""
    return {weight.key: weight for method in all_methods().values() for weight in method.weights}
