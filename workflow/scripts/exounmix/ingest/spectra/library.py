"""The materials with which a posterior's surfaces are compared: the built-in ones and a user's."""

from pathlib import Path

import numpy as np
import xarray as xr

from exounmix.errors import InputError
from exounmix.ingest.published.bundled import spectrum_library
from exounmix.ingest.spectra.reader import read_spectrum


def materials_library(means_file: str | Path, files: dict[str, str]) -> xr.Dataset:
    """Add each named file's spectrum to the bundled ones, in the bands that it covers."""
    library = spectrum_library(means_file)
    bands, spectra = np.column_stack([library.low, library.high]), library.spectrum.to_pandas()
    for name, file in files.items():
        own = read_spectrum(file)
        covered = (bands[:, 0] >= own.wavelength[0]) & (bands[:, 1] <= own.wavelength[-1])
        if covered.sum() < len(bands) / 2:
            raise InputError(
                f"{file}: covers {own.wavelength[0]:g}–{own.wavelength[-1]:g} µm, but a material "
                f"must cover half of {bands.min():g}–{bands.max():g} µm. Give another spectrum."
            )
        spectra.loc[name] = np.nan
        spectra.loc[name, covered] = own.band_means(bands[covered])
    return library.drop_dims("surface").assign(spectrum=xr.DataArray(spectra))
