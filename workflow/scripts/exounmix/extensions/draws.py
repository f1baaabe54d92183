"""The stage that continues the Markov chains until they converge, and joins them."""

import json
import logging
from collections.abc import Iterable

import numpy as np
import xarray as xr

from exounmix.evaluate.convergence import convergence_diagnostics, shortfall
from exounmix.evaluate.metrics import match
from exounmix.evaluate.naming import name_by_redness
from exounmix.extensions.chain import chain_dataset
from exounmix.extensions.predictive import predictive_groups
from exounmix.extensions.radius import with_radius
from exounmix.methods.posterior import draws_range
from exounmix.sampling.labels import common_order
from exounmix.sampling.prior import MAX_KNOTS

SHARED_MODES = 8  # The maps are matched by this many of the kernel's strongest modes.
GROWTH = 1.5, 2.5  # The chains grow by a factor in this range whenever they fail the diagnostics.

log = logging.getLogger(__name__)


def draws_dataset(
    chains: Iterable[xr.Dataset],
    likelihood: xr.Dataset,
    truth: xr.Dataset | None = None,
    earth: bool = False,
    radius_error: float = 0,
    **observed: xr.Dataset,
) -> xr.Dataset:
    """Make ``posterior_draws.nc``, with the surfaces listed from the darkest to the brightest.

    The ``truth`` is used only to name the surfaces. If the planet is the ``earth``, they are named
    by their colours. ``radius_error`` is the standard deviation of its radius over the mean.
    ``observed`` holds the ``curve``, the ``kernel`` and the ``weather``.
    """
    draws = _converged(list(chains), likelihood)
    predicted = predictive_groups(draws, **observed)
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
    return draws.assign(predicted).assign_coords({"component": names, **numbers})


def _converged(chains: list[xr.Dataset], likelihood: xr.Dataset) -> xr.Dataset:
    """Join the chains, after continuing them until they pass the diagnostics or reach their cap."""
    settings, draws = json.loads(chains[0].parameters), _joined(chains)
    most = draws_range(settings)[1]
    while (count := draws.sizes["draw"]) < most:
        if (factor := shortfall(convergence_diagnostics(draws))) <= 1:
            break
        more = settings | {"draws": min(int(count * np.clip(1.2 * factor, *GROWTH)), most) - count}
        log.info("%d draws in each chain are too few. Adding %d.", count, more["draws"])
        chains = [chain_dataset(likelihood, more, n, one) for n, one in enumerate(chains, 1)]
        draws = _joined(chains)
    return draws.assign_attrs(parameters=settings | {"draws": count})


def _joined(chains: list[xr.Dataset]) -> xr.Dataset:
    """Stack the chains, with the surfaces in the same order in every draw."""
    draws = xr.concat([chain.isel(mode=slice(SHARED_MODES)) for chain in chains], "chain")
    bands = slice(None, None, -(-draws.sizes["wavelength"] // MAX_KNOTS))
    features = draws.light.values, draws.spectrum.values[..., bands]
    order = common_order(*map(np.concatenate, features)).reshape(draws.share.shape)
    draws = draws.drop_vars(["light", "last_point"])
    draws = draws.isel(component=xr.Variable(draws.share.dims, order))
    brightness = draws.spectrum.mean(["chain", "draw", "wavelength"])
    return draws.isel(component=np.argsort(brightness.values))
