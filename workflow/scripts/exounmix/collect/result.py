"""One fit's maps and spectra, with their uncertainty and their truth where these exist."""

from collections.abc import Sequence

import xarray as xr

from exounmix.evaluate.uncertainty import VARIABLES


def collect(
    fits: list[xr.Dataset], truth: Sequence[xr.Dataset] = (), uncertainty: Sequence[xr.Dataset] = ()
) -> xr.Dataset:
    """Gather the maps and the spectra, normalised unless the maps are area fractions."""
    fit = fits[0]
    wanted = "visibility", "seen", "latitude_range_deg", "learned", "abundance_draw", *VARIABLES
    data = fit[[name for name in wanted if name in fit]]
    data["abundance"] = fit.abundance / fit.normalisation
    data["spectrum"] = fit.spectrum * fit.normalisation
    for intervals in uncertainty:
        data = data.assign(intervals.data_vars).assign_attrs(level=intervals.level)
    if truth and "mrsa" in fit:
        data["true_spectrum"] = truth[0].spectrum.sel(component=fit.component)
    return data
