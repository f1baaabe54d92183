"""The light that the posterior gives to glint."""

import numpy as np
import xarray as xr

from exounmix.evaluate.ocean import over_dullest
from exounmix.forward.geometry import unit_vectors
from exounmix.forward.sphere import pixel_centres
from exounmix.sampling.prior import NSIDE, fractions, harmonics_at
from exounmix.sampling.seas import SKIES, Seas

MOST_DRAWS = 1000


def glint_light(seas: Seas, draws: xr.Dataset, significance: xr.DataArray) -> dict[str, tuple]:
    """Means over draws along ``pooled``."""
    draws = draws.isel(pooled=slice(None, None, 1 + draws.sizes["pooled"] // MOST_DRAWS))
    maps = fractions(draws.field.values, harmonics_at(unit_vectors(*pixel_centres(NSIDE))))
    maps /= len(maps)
    strengths = over_dullest(draws, significance).values
    glints, skies = np.einsum("dk,dkp->dp", strengths, maps), range(len(SKIES))
    by_sky = [glints[draws.sky.values == sky].sum(axis=0) for sky in skies]
    lights = {
        "glint_model": sum(seas.glint(sky).of(by_sky[sky]) for sky in skies),
        "blink_model": sum(seas.blink(sky).of(by_sky[sky]) for sky in skies),
        "forward_model": seas.forward.of(np.einsum("dk,dkp->p", draws.forward.values, maps)),
    }
    return {name: (("time", "wavelength"), light) for name, light in lights.items()}
