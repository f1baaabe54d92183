"""The stage that joins the Markov chains, and orders and names their surfaces."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from exounmix.evaluate.metrics import match
from exounmix.evaluate.naming import name_by_redness
from exounmix.extensions.radius import with_radius
from exounmix.sampling.labels import common_order
from exounmix.sampling.prior import MAX_KNOTS

SHARED_MODES = 8  # The maps are matched by this many of the kernel's strongest modes.


def draws_dataset(
    chains: Iterable[xr.Dataset],
    truth: xr.Dataset | None = None,
    earth: bool = False,
    radius_error: float = 0,
) -> xr.Dataset:
    """Make ``posterior_draws.nc``, with the surfaces listed from the darkest to the brightest.

    The ``truth`` is used only to name the surfaces. If the planet is the ``earth``, they are named
    by their colours. ``radius_error`` is the standard deviation of its radius over the mean.
    """
    chains = list(chains)
    modes = slice(min(SHARED_MODES, *(chain.sizes["mode"] for chain in chains)))
    draws = xr.concat([chain.isel(mode=modes) for chain in chains], "chain")
    bands = slice(None, None, -(-draws.sizes["wavelength"] // MAX_KNOTS))
    features = draws.light.values, draws.spectrum.values[..., bands]
    order = common_order(*map(np.concatenate, features)).reshape(draws.share.shape)
    draws = draws.drop_vars("light").isel(component=xr.Variable(draws.share.dims, order))
    draws = draws.isel(
        component=np.argsort(draws.spectrum.mean(["chain", "draw", "wavelength"]).values)
    )
    spectra = draws.spectrum.mean(["chain", "draw"]).values
    names = [f"component {k + 1}" for k in range(len(spectra))]
    if earth:
        names = name_by_redness(draws.wavelength.values, np.concatenate(draws.spectrum.values))
    elif truth is not None and truth.sizes["component"] == len(spectra):
        found = match(spectra, truth.spectrum.values, bool(draws.spectra_are_albedos))
        names = list(truth.component.values[np.argsort(found)])
    if radius_error:
        draws = with_radius(draws, radius_error)
    for values in draws.data_vars.values():
        values.attrs.setdefault("group", "posterior")
    numbers = {name: np.arange(draws.sizes[name]) for name in ("chain", "draw")}
    return draws.assign_coords({"component": names, **numbers})
