"""Which of the Earth's surfaces a spectrum most resembles. This does not identify a material."""

import numpy as np
import xarray as xr

from exounmix.forward.rayleigh import RayleighAtmosphere

FEWEST_BANDS, MOST_DRAWS = 3, 500
COVERS = np.linspace(0, 0.6, 7)  # the cloud fractions under which each surface is tried


def resemblance(spectra: xr.DataArray, library: xr.Dataset) -> xr.DataArray | None:
    """Find the fraction of each component's draws that is closest in shape to each surface.

    Parameters
    ----------
    spectra : xarray.DataArray, shape (..., n_components, n_bands)
        Posterior draws of the spectra, in any unit, with wavelengths in µm.
    library : xarray.Dataset
        The albedo spectra of the Earth's surfaces. Each is tried bare, under cloud, and under a
        Rayleigh-scattering atmosphere.

    Returns
    -------
    xarray.DataArray of shape (n_components, n_surfaces), or None
        None if fewer than three bands lie within the library's wavelength range.
    """
    microns = spectra.wavelength.values
    inside = (microns >= float(library.low.min())) & (microns <= float(library.high.max()))
    if inside.sum() < FEWEST_BANDS:
        return None
    known = library.spectrum.interp(
        wavelength=microns[inside].clip(library.wavelength.values[0], library.wavelength.values[-1])
    )
    cover, cloud = COVERS[:, None, None], known.sel(surface="cloud").values
    airless, depth = (
        (1 - cover) * known.values + cover * cloud,
        RayleighAtmosphere().depth(microns[inside]),
    )
    # At full phase an optical depth τ reflects 3τ/4, and dims the surface by about exp(−2τ).
    seen = np.vstack([airless, 0.75 * depth + np.exp(-2 * depth) * airless])
    pooled = spectra.values.reshape(-1, *spectra.shape[-2:])[..., inside]
    drawn = pooled[:: 1 + len(pooled) // MOST_DRAWS, :, None]
    apart = [_apart(drawn, one) for one in seen]
    nearest = np.min(apart, axis=0).argmin(axis=-1)
    fractions = np.mean(nearest[..., None] == np.arange(library.sizes["surface"]), axis=0)
    return xr.DataArray(fractions, {"component": spectra.component, "surface": library.surface})


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the ℓ1 distance of log spectra at the best scale. It tolerates absorption bands."""
    logs = np.log(first / second)
    return np.abs(logs - np.median(logs, axis=-1, keepdims=True)).sum(axis=-1)
