"""Check a posterior against the flux scale and the uncertainties that its light curve states."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

MAX_SCATTER = 1.5  # White noise above this multiple of the stated uncertainties draws a warning.


def calibration_warnings(
    fit: xr.Dataset, weather: xr.Dataset, stated_noise: float | None
) -> Iterator[str]:
    """Yield a warning for an impossible albedo, and one for scatter well above the stated errors.

    Parameters
    ----------
    fit : xarray.Dataset
        The posterior, with the credible intervals of its spectra.
    weather : xarray.Dataset
        Its cloud model, with the fitted white noise in each band.
    stated_noise : float or None
        The white noise that the light curve's uncertainties give, in the same units.
    """
    if fit.spectra_are_albedos and fit.spectrum_low.max() > 1:
        brightest = fit.spectrum.isel(fit.spectrum_low.argmax(["component", "wavelength"]))
        yield (
            f"The albedo of {brightest.component.item()} is {brightest:.1f} at "
            f"{brightest.wavelength:g} µm, but that of a Lambertian surface cannot exceed 1. "
            "Check radius_earths or flux_of_white_disc: the planet may be larger than you gave."
        )
    if stated_noise and (ratio := np.median(weather.noise) / stated_noise) > MAX_SCATTER:
        yield (
            f"The scatter of the fluxes is {ratio:.1f} times their stated uncertainties. The fit "
            "uses the larger value. Check the uncertainties, their unit, and the rotation period."
        )
