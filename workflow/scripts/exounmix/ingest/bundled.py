"""The small inputs that ship with the workflow, as text, so that they can travel by any route."""

from pathlib import Path

import numpy as np
import pandas as pd

CLASS_MAP_HEADER = """\
IGBP land cover class at each pixel centre of a HEALPix grid (nside 32, RING order).
From MODIS MCD12C1 for 2019, collection 6 (Friedl and Sulla-Menashe, NASA LP DAAC,
doi:10.5067/MODIS/MCD12C1.006). Made by the rule bundle_inputs from a file with SHA-256
{sha256}."""

BAND_MEANS_HEADER = """\
Mean reflectance in each band (µm). Ocean: McLinden et al. (1997). Soil and vegetation: ASTER
spectral library (Baldridge et al. 2009). Cloud: Kokhanovsky (2004). Made by bundle_inputs."""


def class_map_text(classes: np.ndarray, sha256: str) -> str:
    """The class map's file."""
    rows = (" ".join(map(str, row)) + "\n" for row in classes.astype(int).reshape(-1, 32))
    return _commented(CLASS_MAP_HEADER.format(sha256=sha256)) + "".join(rows)


def read_class_map(path: str | Path) -> np.ndarray:
    """The classes in RING order."""
    return np.loadtxt(path).ravel()


def band_means_text(bands: np.ndarray, means: dict[str, np.ndarray]) -> str:
    """The band means' file."""
    table = pd.DataFrame({"low": bands[:, 0], "high": bands[:, 1], **means})
    return _commented(BAND_MEANS_HEADER) + table.to_csv(index=False)


def bundled_means(path: str | Path, surface: str, bands: np.ndarray) -> np.ndarray:
    """A surface's reflectance in some of the paper's ten bands."""
    table = pd.read_csv(path, comment="#", float_precision="round_trip", index_col=["low", "high"])
    return table.loc[[tuple(band) for band in bands], surface].to_numpy()


def _commented(text: str) -> str:
    return "".join(f"# {line}\n" for line in text.splitlines())
