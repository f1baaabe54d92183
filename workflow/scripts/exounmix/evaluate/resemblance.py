"""Which of the Earth's surfaces a spectrum is most like. That is no identification."""

import numpy as np
import xarray as xr

from exounmix.forward.air import Air

FEWEST_BANDS, MOST_DRAWS = 3, 500
COVERS = np.linspace(0, 0.6, 7)  # of cloud, under which each surface is tried


def resemblance(spectra: xr.DataArray, library: xr.Dataset) -> xr.DataArray | None:
    """For each component, the share of its draws whose shape is nearest each surface's.

    It is None if too few bands lie within the library's.
    """
    microns = spectra.wavelength.values
    inside = (microns >= float(library.low.min())) & (microns <= float(library.high.max()))
    if inside.sum() < FEWEST_BANDS:
        return None
    known = library.spectrum.interp(
        wavelength=microns[inside].clip(library.wavelength.values[0], library.wavelength.values[-1])
    )
    cover, cloud = COVERS[:, None, None], known.sel(surface="cloud").values
    airless, depth = (1 - cover) * known.values + cover * cloud, Air().depth(microns[inside])
    # At full phase thin air reflects 3τ/4, and takes about twice τ from what lies below.
    seen = np.vstack([airless, 0.75 * depth + np.exp(-2 * depth) * airless])
    pooled = spectra.values.reshape(-1, *spectra.shape[-2:])[..., inside]
    drawn = pooled[:: 1 + len(pooled) // MOST_DRAWS, :, None]
    apart = [_apart(drawn, one) for one in seen]
    nearest = np.min(apart, axis=0).argmin(axis=-1)
    shares = np.mean(nearest[..., None] == np.arange(library.sizes["surface"]), axis=0)
    return xr.DataArray(shares, {"component": spectra.component, "surface": library.surface})


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """At the best scale. Absolute values, unlike squares, let a gas darken a band or two."""
    logs = np.log(first / second)
    return np.abs(logs - np.median(logs, axis=-1, keepdims=True)).sum(axis=-1)
