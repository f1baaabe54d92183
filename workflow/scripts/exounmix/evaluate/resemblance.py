"""Which known material a surface most resembles. This does not identify a material."""

from itertools import permutations

import numpy as np
import xarray as xr

from exounmix.evaluate.composition import outside_oxygen
from exounmix.forward.rayleigh import RayleighAtmosphere

FEWEST_BANDS, MOST_DRAWS = 3, 500
OFFSETS = np.linspace(-0.2, 0.2, 17)  # Unequal cloud over two surfaces adds such a grey albedo.


def resemblance(spectra: xr.DataArray, reference: str, library: xr.Dataset) -> xr.DataArray | None:
    """Find the fraction of each surface's draws in which it is most like each material.

    A surface's difference from the reference is compared with the difference between every two
    materials, at any scale, with a grey offset, and with or without Rayleigh extinction. The
    reference is given the second material of the pairs that fit the other surfaces.

    Parameters
    ----------
    spectra : xarray.DataArray, shape (n_draws, n_components, n_bands)
        Posterior draws of the spectra, in any unit, with wavelengths in µm.
    reference : str
        The name of the reference surface.
    library : xarray.Dataset
        The albedo spectra of the materials, which are NaN where one is not known.

    Returns
    -------
    xarray.DataArray of shape (n_components, n_materials), or None
        None if fewer than three bands lie within the range of every material.
    """
    spectra = outside_oxygen(spectra[:: 1 + len(spectra) // MOST_DRAWS])
    known = materials_at(library, spectra.wavelength.values)
    if (inside := np.isfinite(known).all(axis=0)).sum() < FEWEST_BANDS:
        return None
    spectra, pairs = spectra[..., inside], np.array([*permutations(range(len(known)), 2)])
    airless = np.subtract(*known[:, inside][pairs.T]) + OFFSETS[:, None, None]
    depth = RayleighAtmosphere().depth(spectra.wavelength.values)
    tried = np.vstack([airless, np.exp(-2 * depth) * airless])
    tried /= np.linalg.norm(tried, axis=-1, keepdims=True).clip(1e-9)
    difference = (spectra - spectra.sel(component=reference, drop=True)).values
    best = pairs[np.tensordot(difference, tried, (2, 2)).max(axis=2).argmax(axis=2)]
    first, second = np.mean(best[..., None] == np.arange(len(known)), axis=0).swapaxes(0, 1)
    own = spectra.component.values == reference
    first[own] = second[~own].mean(axis=0)
    return xr.DataArray(first, {"component": spectra.component, "surface": library.surface})


def materials_at(library: xr.Dataset, microns: np.ndarray) -> np.ndarray:
    """Interpolate the materials' albedos (material × band), which are NaN outside their ranges."""
    inside = (microns >= library.low.values[0]) & (microns <= library.high.values[-1])
    known = [np.interp(microns, library.wavelength, one) for one in library.spectrum.values]
    return np.where(inside, known, np.nan)
