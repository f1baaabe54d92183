"""The light curves of single posterior draws, for posterior predictive checks."""

import json

import numpy as np
import xarray as xr

from exounmix.extensions.likelihood import full_likelihood
from exounmix.forward.geometry import unit_vectors
from exounmix.gp.maps import grid_harmonics, harmonics_at
from exounmix.sampling.likelihood import FullLikelihood
from exounmix.sampling.predicted import replicated
from exounmix.sampling.prior import fractions
from exounmix.solvers.problem import Factors

PREDICTING = 32  # About this many draws predict the flux.


def pooled(draws: xr.Dataset) -> xr.Dataset:
    """Join the chains along ``pooled``, and drop the attributes that name ArviZ's groups."""
    own = draws.drop_dims("time", errors="ignore").drop_attrs()
    return own.stack(pooled=["chain", "draw"]).transpose("pooled", ...)


def predicting(draws: xr.Dataset) -> xr.Dataset:
    """Select the draws that predict the flux, evenly from each chain."""
    each = max(2, PREDICTING // draws.sizes["chain"])
    return draws.isel(draw=np.linspace(0, draws.sizes["draw"] - 1, each).astype(int))


def predicted_light(
    likelihood: FullLikelihood, draws: xr.Dataset, curve: xr.Dataset, kernel: xr.Dataset
) -> tuple[np.ndarray, np.ndarray]:
    """Return the noiseless light curves (draw × time × band) of some draws, and the white noise."""
    harmonics = harmonics_at(unit_vectors(kernel.lat.values, kernel.lon.values))
    white = curve.attrs.get("reference_pixels", kernel.sizes["pixel"]) / kernel.sizes["pixel"]
    draws, lights = pooled(draws), []
    for one in (draws.isel(pooled=number) for number in range(draws.sizes["pooled"])):
        factors = Factors(fractions(one.field.values, harmonics), white * one.spectrum.values)
        lights.append(likelihood.problem.model(factors))
        if glint := likelihood.glint:
            maps = fractions(one.field.values, grid_harmonics())
            lights[-1] += glint.modulation(int(one.sky)).light_curve(one.glint.values @ maps)
            lights[-1] += glint.forward.light_curve(one.forward.values @ maps)
    return replicated(likelihood, np.array(lights))


def predictive_groups(
    draws: xr.Dataset, curve: xr.Dataset, kernel: xr.Dataset, weather: xr.Dataset
) -> dict[str, xr.DataArray]:
    """Return ArviZ's groups ``observed_data`` and ``posterior_predictive``, each with ``flux``."""
    some = predicting(draws.assign_coords(draw=np.arange(draws.sizes["draw"])))
    light, noise = predicted_light(full_likelihood(curve, kernel, weather), some, curve, kernel)
    light += noise * np.random.default_rng(1).normal(size=light.shape)
    predicted = xr.DataArray(
        light.reshape(*some.sky.shape, *noise.shape).astype("f4"),
        {"predicted_draw": some.draw.values, **curve.flux.coords},
        ("chain", "predicted_draw", *curve.flux.dims),
    )
    names = json.dumps({"predicted_flux": "flux", "predicted_draw": "draw"})
    return {
        "flux": curve.flux.where(np.isfinite(noise)).assign_attrs(group="observed_data"),
        "predicted_flux": predicted.assign_attrs(group="posterior_predictive", stored_as=names),
    }
