"""What the surfaces are made of: their difference spectra, and the test for a red edge.

A fitted spectrum includes the mean cloud and the atmosphere over its surface. Most of that is the
same for every surface, so the difference between two of them is that of the bare ground, apart from
a scale and a grey offset. Everything here ignores those two.
"""

import numpy as np
import xarray as xr

from exounmix.evaluate.uncertainty import ENDS, interval_of, within

OXYGEN_BANDS = (0.686, 0.695), (0.758, 0.772)  # These are the B and A bands, in µm.
VISIBLE, INFRARED = (0.5, 0.7), (0.71, 0.9)  # The red edge lies between these ranges, in µm.
LEAST_PROBABILITY = 0.975  # A detection needs this posterior probability.
EARTH_EDGE = 0.25  # The steepening of the Earth's land is at least this much of its whole range.


def composition_of(draws: xr.Dataset) -> xr.Dataset:
    """Measure each surface's difference spectrum, and test it for a red edge.

    The reference surface is the darkest in the reddest band, as a sea is, of those that cover at
    least half of an equal share of the planet.

    Parameters
    ----------
    draws : xarray.Dataset
        ``spectrum`` (n_draws, n_components, n_bands) and ``share`` (n_draws, n_components), with
        the draws along ``pooled`` and the wavelengths in µm.

    Returns
    -------
    xarray.Dataset
        ``difference_spectrum`` and ``difference_shape`` with their intervals,
        ``red_edge_probability``, and the attributes ``reference_surface`` and ``red_edge``.
    """
    means = draws[["spectrum", "share"]].mean("pooled")
    common = means.share >= 0.5 / means.sizes["component"]
    reference = means.spectrum.sel(wavelength=means.wavelength.max()).where(common).idxmin().item()
    difference = draws.spectrum - draws.spectrum.sel(component=reference, drop=True)
    found = interval_of("difference_spectrum", difference)
    found |= interval_of("difference_shape", shape_of(difference))
    about = {"reference_surface": str(reference), "red_edge": "not_tested"}
    return _with_red_edge(xr.Dataset(found, attrs=about), difference)


def shape_of(difference: xr.DataArray) -> xr.DataArray:
    """Remove the grey offset and the scale, outside oxygen's bands. A zero difference stays 0."""
    clear = outside_oxygen(difference)
    return ((difference - clear.mean("wavelength")) / clear.std("wavelength")).fillna(0)


def difference_coverage(fit: xr.Dataset, truth: xr.Dataset) -> float:
    """Return how much of the bare ground's normalised difference spectra their intervals hold."""
    bare = truth.get("bare_spectrum", truth.spectrum)
    true = shape_of(bare - bare.sel(component=fit.reference_surface, drop=True))
    inside = within(fit, "difference_shape", true)
    return float(inside.drop_sel(component=fit.reference_surface).mean())


def outside_oxygen(spectra: xr.DataArray) -> xr.DataArray:
    """Leave out the bands that are centred in oxygen's, unless fewer than two would remain."""
    microns = spectra.wavelength.values
    clear = ~np.any([(microns >= low) & (microns <= high) for low, high in OXYGEN_BANDS], axis=0)
    return spectra.isel(wavelength=clear | (clear.sum() < 2))


def _with_red_edge(found: xr.Dataset, difference: xr.DataArray) -> xr.Dataset:
    """Test whether a difference rises across 0.7 µm, and more steeply than it does before.

    Soil, ice and Rayleigh scattering all flatten towards the red, so none of them passes.
    """
    clear = outside_oxygen(difference).sortby("wavelength")
    visible, infrared = (clear.sel(wavelength=slice(*ends)) for ends in (VISIBLE, INFRARED))
    if visible.sizes["wavelength"] < 2 or not infrared.size:
        return found
    apart = visible.wavelength - visible.wavelength.mean()
    slope = visible.dot(apart) / apart.dot(apart)
    rise = infrared.mean("wavelength") - visible.mean("wavelength")
    steepening = rise - slope * (infrared.wavelength.mean() - visible.wavelength.mean())
    probability = ((rise > 0) & (steepening > 0)).mean("pooled")
    # The limit is for the surface whose colour is best measured, whichever of the pair is darker.
    best = abs(rise.mean("pooled") / rise.std("pooled")).argmax(...)
    strength = (steepening * np.sign(rise) / np.ptp(clear.values, axis=-1).clip(1e-300))[best]
    status = "not_detected" if strength.quantile(ENDS[1]) < EARTH_EDGE else "not_tested"
    status = "detected" if probability.max() >= LEAST_PROBABILITY else status
    return found.assign(red_edge_probability=probability).assign_attrs(red_edge=status)
