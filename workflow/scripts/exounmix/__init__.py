"""Surface maps and spectra of an unresolved planet, from its multi-band light curve.

``unmix`` fits a light curve, ``simulate`` makes one, and ``plot`` draws a fit. The solvers of
Kuwata et al. (2022) are in ``exounmix.kuwata2022``. See docs/python.md.
"""

import sys

from exounmix.lazy import lazily
from exounmix.moved import MovedModules

sys.meta_path.append(MovedModules())

# Imported on first use, as every job and Snakemake's own process import this package.
_HOMES = {"simulate": "notebook", "unmix": "notebook", "plot": "plots.overview"}
_HOMES["maps_of"] = "extensions.posterior_maps"
__all__ = list(_HOMES)
__getattr__ = lazily(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]
