"""Carry an uncertain inclination and epoch into the covariance of a light curve."""

import json
from dataclasses import replace
from typing import Any

import xarray as xr

from exounmix.forward.geometry import Spin
from exounmix.forward.light import Light
from exounmix.gp.geometry_errors import Linearised
from exounmix.gp.kalman import Terms
from exounmix.placing import orbit_of, spin_in


def moved_orbit(light: Light, keys: dict[str, Any], key: str, change: float) -> Light:
    """Return the exposures in the orbital frame, with one of the orbit's ``keys`` changed.

    The ``change`` is in degrees for the inclination, and in days for the epoch.
    """
    orbit, (tilt, delay) = orbit_of(keys), (change, 0) if key == "inclination_deg" else (0, change)
    orbit = replace(orbit, inclination_deg=orbit.inclination_deg + tilt)
    return Light(light.days, orbit.in_orbital_frame(light.days - delay), light.lengths)


def orbit_error_terms(curve: xr.Dataset, model: Linearised, spin: Spin | None = None) -> Terms:
    """Return the covariance terms for the keys of the orbit that have a standard deviation.

    Each derivative is taken between one standard deviation below the mean and one above it. The
    ``spin`` is the light curve's own, unless another is given.
    """
    recipe, changes = json.loads(curve.parameters), []
    keys = recipe.get("orbit", {})
    for key, sd in recipe.get("sd", {}).items():
        if key in keys and sd:
            spin = spin or spin_in(curve if "spin" in curve.attrs else keys)
            ends = (moved_orbit(model.light, keys, key, change) for change in (-sd, sd))
            changes.append(model.change(*(end.to_planet_frame(spin) for end in ends)))
    return model.orbit_terms(changes)
