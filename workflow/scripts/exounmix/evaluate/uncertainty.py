"""Bootstrap intervals from the errors of refits, and the coverage of any intervals."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from exounmix.evaluate.choice import on_bound
from exounmix.evaluate.metrics import match
from exounmix.store import origin_of

LEVEL = 0.9
ENDS = (1 - LEVEL) / 2, (1 + LEVEL) / 2
TRACE = 0.01  # added to a pixel's interval, because no refit could detect so small a fraction
VARIABLES = ["abundance_spread"]
VARIABLES += [f"{of}_{end}" for of in ("spectrum", "share", "abundance") for end in ("low", "high")]


def combine_replicates(fit: xr.Dataset, replicates: Iterable[xr.Dataset]) -> xr.Dataset:
    """Estimate 90% intervals of the spectra, the area fractions and the maps from refits.

    A spread is the refits' root-mean-square error, so it includes their bias. An interval is the
    fitted value plus or minus Student's t times that spread.

    Parameters
    ----------
    fit : xarray.Dataset
        ``abundance`` (n_components, n_pixels), in area fraction, and ``spectrum`` (n_components,
        n_bands).
    replicates : iterable of xarray.Dataset
        The refits, whose components may be in any order.

    Returns
    -------
    xarray.Dataset
        The variables in ``VARIABLES``, in the fit's units, and ``seen``.
    """
    spectra, maps = zip(*(_errors(fit, replicate) for replicate in replicates), strict=True)
    student = stdtrit(len(maps), (1 + LEVEL) / 2)
    found = {"abundance_spread": fit.abundance.copy(data=_rms(maps)), "seen": fit.seen}
    for name, values, half, top in (
        ("spectrum", fit.spectrum, student * _off_bounds(fit, _rms(spectra)), None),
        ("share", fit.abundance.mean("pixel"), student * _rms(np.mean(maps, axis=2)), 1),
        ("abundance", fit.abundance, student * _rms(maps) + TRACE, 1),
    ):
        found[f"{name}_low"] = (values - half).clip(min=0)
        found[f"{name}_high"] = (values + half).clip(max=top)
    return xr.Dataset(
        {name: (values.dims, values.values) for name, values in found.items()},
        coords={**fit.spectrum.coords, **fit.seen.coords},
        attrs=origin_of(fit) | {"level": LEVEL, "replicates": len(maps)},
    )


def holds(intervals: xr.Dataset, truth: xr.Dataset) -> xr.Dataset:
    """Return each component's coverage: the fraction of true values inside their intervals."""
    maps = truth.abundance_on_fit_grid.rename(fit_pixel="pixel")
    known = {"spectrum": truth.spectrum, "share": maps.mean("pixel"), "abundance": maps}
    inside = xr.Dataset({name: within(intervals, name, true) for name, true in known.items()})
    return inside.isel(pixel=intervals.seen.values == 1).mean(["wavelength", "pixel"])


def interval_of(name: str, draws: xr.DataArray) -> dict[str, xr.DataArray]:
    """Return the mean of the draws along ``pooled``, and the ends of their credible interval."""
    low, high = draws.quantile(ENDS, "pooled", skipna=False).drop_vars("quantile")
    return {name: draws.mean("pooled"), f"{name}_low": low, f"{name}_high": high}


def within(intervals: xr.Dataset, name: str, true: xr.DataArray) -> xr.DataArray:
    """Mark the true values that lie inside the intervals of this variable."""
    return (intervals[f"{name}_low"] <= true) & (true <= intervals[f"{name}_high"])


def _errors(fit: xr.Dataset, replicate: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return a refit's errors against its simulated planet, or against the fit if it has none."""
    spectrum = replicate.get("simulated_spectrum", fit.spectrum).values
    maps = replicate.get("simulated_abundance", fit.abundance).values
    order = match(replicate.spectrum.values, fit.spectrum.values, absolute=True)
    own = order if "simulated_spectrum" in replicate else slice(None)
    found = replicate.isel(component=order)
    return found.spectrum.values - spectrum[own], found.abundance.values - maps[own]


def _off_bounds(fit: xr.Dataset, spread: np.ndarray) -> np.ndarray:
    """Use the median spread where an albedo is on a bound, which hides the refits' error."""
    typical = np.median(spread, axis=1, keepdims=True)
    return np.where(on_bound(fit), np.maximum(spread, typical), spread)


def _rms(errors: ArrayLike) -> np.ndarray:
    return np.sqrt(np.mean(np.square(errors), axis=0))
