"""The light curves that the posterior attributes to glint and to forward scattering."""

import numpy as np
import xarray as xr

from exounmix.evaluate.ocean import over_dullest
from exounmix.gp.glint import CONDITIONS, GlintModel
from exounmix.gp.maps import grid_harmonics
from exounmix.sampling.prior import fractions

MAX_DRAWS = 1000


def glint_light(
    model: GlintModel, draws: xr.Dataset, significance: xr.DataArray
) -> dict[str, tuple]:
    """Average those light curves over the draws, which lie along the dimension ``pooled``."""
    draws = draws.isel(pooled=slice(None, None, 1 + draws.sizes["pooled"] // MAX_DRAWS))
    maps = fractions(draws.field.values, grid_harmonics()) / draws.sizes["pooled"]
    glints = np.einsum("dk,dkp->dp", over_dullest(draws, significance).values, maps)
    summed = {n: glints[draws.sky.values == n].sum(axis=0) for n in range(len(CONDITIONS))}
    forward = np.einsum("dk,dkp->p", draws.forward.values, maps)
    lights = {
        "glint_model": sum(model.glint(n).light_curve(one) for n, one in summed.items()),
        "blink_model": sum(model.modulation(n).light_curve(one) for n, one in summed.items()),
        "forward_model": model.forward.light_curve(forward),
    }
    return {name: (("time", "wavelength"), light) for name, light in lights.items()}
