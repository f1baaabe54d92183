"""Which of the Earth's surfaces a spectrum is most like. That is no identification."""

import numpy as np
import xarray as xr

FEWEST_BANDS = 3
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
    cloud = known.sel(surface="cloud").values
    seen = (1 - COVERS[:, None, None]) * known.values + COVERS[:, None, None] * cloud
    drawn, seen = (
        logs - logs.mean(axis=-1, keepdims=True)
        for logs in map(np.log, (spectra.values[..., inside], seen))
    )
    # The squared distances, less each draw's own square.
    apart = np.sum(seen**2, axis=2) - 2 * np.tensordot(drawn, seen, (-1, -1))
    nearest = apart.min(axis=-2).argmin(axis=-1).reshape(-1, spectra.sizes["component"])
    shares = np.mean(nearest[..., None] == np.arange(library.sizes["surface"]), axis=0)
    return xr.DataArray(shares, {"component": spectra.component, "surface": library.surface})
