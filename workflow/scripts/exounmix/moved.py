"""Keep the import paths of released modules working after the modules have moved."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each released path within the package, and the module that it now gives.
MOVED = {
    "collect.robustness": "robustness.collect",
    "evaluate.claims": "claims.table",
    "evaluate.claims_cloudless": "claims.cloudless",
    "evaluate.claims_epic": "claims.dscovr",
    "evaluate.robustness": "robustness.tables",
    "ingest.bundled": "ingest.published.bundled",
    "ingest.cells": "ingest.tables.cells",
    "ingest.columns": "released.ingest",
    "ingest.delimited": "ingest.tables.delimited",
    "ingest.download": "download",
    "ingest.epic": "ingest.published.epic",
    "ingest.kernel_matrix": "ingest.light_curves.geometry",
    "ingest.observation": "ingest.light_curves.observation",
    "ingest.text": "ingest.files",
    "ingest.times": "released.ingest",
    "plots.robustness": "robustness.plot",
    "solvers.l1tsv": "kuwata2022.l1tsv",
    "solvers.map_step": "kuwata2022.map_step",
    "solvers.ridge_maps": "kuwata2022.ridge_maps",
    "solvers.tikhonov": "kuwata2022.tikhonov",
    "solvers.trace": "kuwata2022.trace",
}


class MovedModules(Loader):
    """The finder and loader, for ``sys.meta_path``, of the paths in ``MOVED``."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Claim a released path that no longer has a file."""
        package, _, inside = name.partition(".")
        return ModuleSpec(name, self) if package == "exounmix" and inside in MOVED else None

    def exec_module(self, placeholder: ModuleType) -> None:
        """Register the module itself under its old path too."""
        home = MOVED[placeholder.__name__.removeprefix("exounmix.")]
        sys.modules[placeholder.__name__] = importlib.import_module(f"exounmix.{home}")
