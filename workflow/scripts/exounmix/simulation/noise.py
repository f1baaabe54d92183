"""The white noise of a simulated light curve, and the offset in each of its visits and bands."""

from typing import Any

import numpy as np

from exounmix.forward.light import Light
from exounmix.forward.simulate import scattered
from exounmix.simulation.instrument import Instrument


def with_noise(
    recipe: dict[str, Any], light: Light, flux: np.ndarray, instrument: Instrument | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the flux (time × band) with its errors added, and the white noise's size.

    The offsets come from the key ``visit_offsets`` and from the telescope's noise floor. Without
    visits, every exposure has an offset of its own, so the floor is a part of the white noise.
    """
    if instrument:
        error, floor = instrument.noise(light, flux)
    else:
        error, floor = np.array(recipe["noise"]) * flux.mean(), np.zeros(flux.shape)
    if "visits" not in recipe:
        error = np.hypot(error, floor) if instrument else error
        return scattered(flux, error, recipe["seed"]), error
    count, exposures = recipe["visits"]["count"], recipe["visits"]["exposures"]
    normals = np.random.default_rng([recipe["seed"], count]).normal(size=(count, flux.shape[1]))
    size = np.hypot(floor, recipe.get("visit_offsets", 0) * flux.mean())
    return scattered(flux, error, recipe["seed"]) + size * normals.repeat(exposures, axis=0), error
