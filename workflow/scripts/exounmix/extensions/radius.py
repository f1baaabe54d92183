"""Carry an uncertain radius into the posterior draws.

Reflected light measures only the product of an albedo and the radius squared, and the priors on
the spectra are relative to their mean. So each draw can simply be given a radius of its own.
"""

import numpy as np
import xarray as xr

# These variables go as this power of the albedo's scale.
POWERS = {"spectrum": 1, "glint": 1, "forward": 1, "blink": -1}


def with_radius(draws: xr.Dataset, relative_sd: float) -> xr.Dataset:
    """Draw log-normal radii whose standard deviation is this fraction of their mean.

    The new variable ``albedo_scale`` is the square of the mean radius over each drawn radius.
    """
    spread = np.sqrt(np.log1p(relative_sd**2))
    radii = np.random.default_rng(0).lognormal(-(spread**2) / 2, spread, draws.sky.shape)
    draws = draws.assign(albedo_scale=(draws.sky.dims, radii**-2))
    return _rescaled(draws, draws.albedo_scale)


def at_mean_radius(draws: xr.Dataset) -> xr.Dataset:
    """Return the draws as the sampler made them, for the mean radius."""
    return _rescaled(draws, 1 / draws.albedo_scale) if "albedo_scale" in draws else draws


def _rescaled(draws: xr.Dataset, scale: xr.DataArray) -> xr.Dataset:
    """Multiply the albedos by ``scale``."""
    return draws.assign({name: draws[name] * scale**power for name, power in POWERS.items()})
