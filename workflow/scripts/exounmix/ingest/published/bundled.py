"""Read and write the small inputs that ship with the workflow as text files."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

CLASS_MAP_HEADER = """\
IGBP land cover class at each pixel centre of a HEALPix grid (nside 32, RING order).
From MODIS MCD12C1 for 2019, collection 6 (Friedl and Sulla-Menashe, NASA LP DAAC,
doi:10.5067/MODIS/MCD12C1.006). Made by the rule bundle_inputs from a file with SHA-256
{sha256}."""

BAND_MEANS_HEADER = """\
Mean reflectance in each band (µm). Ocean: McLinden et al. (1997). Soil and vegetation: ASTER
spectral library (Baldridge et al. 2009). Cloud: Kokhanovsky (2004). Made by bundle_inputs."""


def class_map_text(classes: np.ndarray, sha256: str) -> str:
    """Format a HEALPix map of land-cover classes as the text of its bundled file."""
    rows = (" ".join(map(str, row)) + "\n" for row in classes.astype(int).reshape(-1, 32))
    return _commented(CLASS_MAP_HEADER.format(sha256=sha256)) + "".join(rows)


def read_class_map(path: str | Path) -> np.ndarray:
    """Read the bundled land-cover classes, in RING order."""
    return np.loadtxt(path).ravel()


def band_means_text(bands: np.ndarray, means: dict[str, np.ndarray]) -> str:
    """Format the surfaces' mean reflectances in each band as the text of their bundled file."""
    table = pd.DataFrame({"low": bands[:, 0], "high": bands[:, 1], **means})
    return _commented(BAND_MEANS_HEADER) + table.to_csv(index=False)


def bundled_means(path: str | Path, surface: str, bands: np.ndarray) -> np.ndarray:
    """Return a surface's reflectance in ``bands``, given as limits in µm with shape (n_bands, 2).

    The bundled spectrum is taken to be constant within each of the paper's ten bands.
    """
    table = pd.read_csv(path, comment="#", dtype=str).astype(float)  # keeps every digit
    low, high = table.low.to_numpy(), table.high.to_numpy()
    ends = bands + np.where(np.diff(bands) == 0, [-1e-9, 1e-9], 0)  # a band may have no width
    overlaps = np.maximum(np.minimum(high, ends[:, 1:]) - np.maximum(low, ends[:, :1]), 0)
    return overlaps / overlaps.sum(axis=1, keepdims=True) @ table[surface].to_numpy()


def spectrum_library(path: str | Path) -> xr.Dataset:
    """Read the bundled band means as a dataset of ``spectrum(surface, wavelength)``."""
    table = pd.read_csv(path, comment="#")
    table.index = pd.Index((table.low + table.high) / 2, name="wavelength")
    spectra = xr.DataArray(table.drop(columns=["low", "high"]).rename_axis(columns="surface")).T
    return xr.Dataset({"spectrum": spectra, "low": table.low, "high": table.high})


def _commented(text: str) -> str:
    """Start each line with a comment mark."""
    return "".join(f"# {line}\n" for line in text.splitlines())
