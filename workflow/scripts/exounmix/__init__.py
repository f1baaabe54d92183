"""Surface maps and spectra of an unresolved planet from its multi-band light curve."""

import importlib
from typing import Any

# Imported on first use, as every job and Snakemake's own process import this package.
_HOMES = {"unmix": "notebook", "plot": "plots.overview"}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]
