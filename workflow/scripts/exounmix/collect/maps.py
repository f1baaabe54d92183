"""The truth, and each method's maps and spectra, normalised and ordered as in the paper."""

from collections.abc import Sequence

import xarray as xr

PAPER_ORDER = ["vegetation", "soil", "ocean"]


def collect(truth: list[xr.Dataset], fits: Sequence[xr.Dataset] = ()) -> xr.Dataset:
    """Gather the maps as area fractions, dividing each by the ratio of true to fitted pixels."""
    known = truth[0].sel(component=PAPER_ORDER)
    true_maps = known.abundance.drop_vars(["lat", "lon"]).rename(pixel="true_pixel")
    data = xr.Dataset({"true_abundance": true_maps, "true_spectrum": known.spectrum})
    if not fits:
        return data
    ratio = known.sizes["pixel"] / fits[0].sizes["pixel"]
    each = []
    for fit in (fit.sel(component=PAPER_ORDER) for fit in fits):
        maps, spectra = fit.abundance / fit.normalisation / ratio, fit.spectrum * fit.normalisation
        scores = fit[["mrsa", "cpr", "mean_residual"]]
        each.append(scores.assign(abundance=maps, spectrum=spectra, status=fit.status))
    methods = xr.concat(each, "method").assign_coords(method=[fit.method for fit in fits])
    coarse = known.abundance_on_fit_grid.rename(fit_pixel="pixel")
    return data.assign(methods.data_vars).assign(true_abundance_on_fit_grid=coarse)
