"""Summarise the posterior draws of the maps: by pixel, by longitude, and against their prior."""

import numpy as np
import xarray as xr

from exounmix.evaluate.uncertainty import ENDS, interval_of
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres
from exounmix.gp.kalman import MAX_ELEMENTS
from exounmix.gp.maps import harmonics_at
from exounmix.sampling.prior import PRIORS, colour_covariance, fractions

DIGITS = 1000  # A pixel's interval is rounded outwards, so that it can contain 0 or 1.
LATITUDES, LONGITUDES = np.arange(-82.5, 90, 15), np.arange(-177.5, 180, 5)


def maps_of(draws: xr.Dataset, nside: int = 16) -> xr.DataArray:
    """Turn posterior draws into maps of area fraction.

    Parameters
    ----------
    draws : xarray.Dataset
        The group ``posterior`` of ``posterior_draws.nc``, or any selection of its draws.
    nside : int
        The HEALPix resolution of the maps.

    Returns
    -------
    xarray.DataArray, shape (..., n_components, n_pixels)
        The fractions in RING order, with the coordinates ``lat`` and ``lon`` in degrees.
    """
    field, (lat, lon) = draws.field.transpose(..., "component", "harmonic"), pixel_centres(nside)
    maps = fractions(field.values, harmonics_at(unit_vectors(lat, lon)))
    coords = {**field.coords, "lat": ("pixel", lat), "lon": ("pixel", lon)}
    return xr.DataArray(maps, coords, (*field.dims[:-1], "pixel"), "abundance")


def pixel_maps(fields: np.ndarray, points: np.ndarray) -> xr.Dataset:
    """Compute the mean, the standard deviation and the credible interval in each pixel."""
    parts = []
    for part in np.array_split(points, 1 + fields[:, :, 0].size * len(points) // MAX_ELEMENTS):
        maps = np.ascontiguousarray(fractions(fields, harmonics_at(part)).transpose(1, 2, 0))
        low, high = DIGITS * np.quantile(maps, ENDS, axis=2)
        moments = maps.mean(axis=2, dtype=float), maps.std(axis=2, dtype=float)
        parts.append([*moments, np.floor(low) / DIGITS, np.ceil(high) / DIGITS])
    names = ["abundance", *(f"abundance_{end}" for end in ("spread", "low", "high"))]
    joined = zip(names, np.concatenate(parts, axis=2), strict=True)
    return xr.Dataset({name: (("component", "pixel"), values) for name, values in joined})


def longitude_maps(fields: np.ndarray, visibility: xr.DataArray) -> xr.Dataset:
    """Average each draw along the meridians, in proportion to the light from each latitude.

    The significance of a surface's pattern is that of the draws' correlation with its mean, by
    Fisher's transformation. It does not depend on the contrast, which the data leave uncertain.
    """
    rings, sums = visibility.groupby(visibility.lat.round(6)).mean(), np.zeros(1)
    weights = np.interp(LATITUDES, rings.lat, rings) * np.cos(np.radians(LATITUDES))
    for latitude, weight in zip(LATITUDES, weights / weights.sum(), strict=True):
        ring = unit_vectors(np.full(len(LONGITUDES), latitude), LONGITUDES)
        sums = sums + weight * fractions(fields, harmonics_at(ring))
    drawn = xr.DataArray(sums, {"longitude": LONGITUDES}, ("pooled", "component", "longitude"))
    maps = xr.Dataset(interval_of("longitude_abundance", drawn))
    fisher = np.arctanh(0.999 * xr.corr(drawn, maps.longitude_abundance, "longitude").fillna(0))
    return maps.assign(longitude_significance=fisher.mean("pooled") / fisher.std("pooled"))


def constrained(fit: xr.Dataset, flat: xr.Dataset) -> dict[str, xr.DataArray]:
    """Compute the fractions of the maps' and the spectra's variances that the data constrain."""
    variance = (fit.abundance_spread**2).sum("component")
    seen = fit.abundance.isel(pixel=fit.seen.values == 1)
    pattern, left = seen.var("pixel").sum(), variance.where(fit.seen).mean()
    # The variance of one draw over the sphere is that of the mean map, plus the posterior variance
    # in a pixel, minus the posterior variance of the area fractions.
    whole = pattern + left - flat.share.var("pooled").sum()
    contrast = PRIORS.contrast * np.exp(PRIORS.contrast_spread**2)
    prior = contrast**2 * colour_covariance(np.ones(1)).item()
    spectra = np.log(flat.spectrum).var("pooled").mean("wavelength")
    return {
        "learned": (1 - variance / (pattern + left)).clip(min=0),
        "pattern_learned": (pattern / whole).clip(0, 1),
        "spectrum_learned": (1 - spectra / prior).clip(min=0),
    }
