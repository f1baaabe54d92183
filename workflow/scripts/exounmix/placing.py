"""Transforming a light curve's geometry to the planet's rotating frame, after the spin search."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_in, with_light
from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, Orbit, Spin

SAMPLES = [f"sample_{name}" for name in Spin._fields]


def spin_in(dataset: xr.Dataset | dict[str, Any], prefix: str = "") -> Spin:
    """Read a spin from three scalars of a Dataset or an orbit, whose names may have a prefix."""
    return Spin(*(float(dataset[prefix + name]) for name in Spin._fields))


def orbit_of(keys: dict[str, Any]) -> Orbit:
    """Build an orbit from the config's keys, without its epoch or its spin."""
    names = {field.name for field in fields(Orbit)} - set(Spin._fields)
    return Orbit(**{name: keys[name] for name in names & set(keys)})


def spin_text(spin: Spin) -> str:
    """Describe a spin by the config keys of an orbit, so that a user can copy them."""
    return "spin_period_days {:.8g}, obliquity_deg {:.1f}, equinox_phase_deg {:.1f}".format(*spin)


def spin_in_words(spin: Spin) -> str:
    """Describe a spin for a figure or a summary."""
    form = "sidereal rotation period {:.8g} days, obliquity {:.1f}°, equinox phase {:.1f}°"
    return form.format(*spin)


def seen_with(photometry: xr.Dataset, spin: Spin) -> xr.Dataset:
    """Apply a spin to a light curve whose geometry is given in the orbit's frame."""
    return with_light(photometry, light_in(photometry).to_planet_frame(spin))


def placed(photometry: xr.Dataset, found: xr.Dataset) -> xr.Dataset:
    """Return the light curve for the best spin, holding that spin and its posterior draws."""
    if found.status == "not_found":
        raise InputError(
            f"{found.dataset}: the spin is not_found, so there is no map. {found.reason}"
        )
    curve = seen_with(photometry, spin_in(found)).assign(found[[*Spin._fields, *SAMPLES]])
    if found.status == "ambiguous":
        caution = f"{curve.attrs.get('caution', '')} The spin is ambiguous. {found.reason}"
        curve = curve.assign_attrs(caution=caution.strip())
    return curve.assign_attrs(spin=found.status)


def with_draw(curve: xr.Dataset, number: int) -> xr.Dataset:
    """Return the light curve for one draw of the spin, with longitudes aligned to the best's."""
    best = light_in(curve)
    draw = spin_in(curve.isel(sample=number % curve.sizes["sample"]), "sample_")
    other = best.to_orbital_frame(spin_in(curve)).to_planet_frame(draw)
    turn = Spin(np.inf, 0, np.angle(longitude_gaps(other.geometry, best.geometry).sum(), deg=True))
    other = replace(other, geometry=other.geometry.turned(turn.frames(best.days)))
    return with_light(curve, other).assign(draw._asdict())


def longitude_gaps(first: Geometry, second: Geometry) -> np.ndarray:
    """Return how far east the first geometry's view is of the second's, at each time.

    The view is the middle of the part that is both lit and visible. Each offset is the angle of a
    complex number, whose modulus is small near a pole or at crescent, where longitude matters less.
    """
    one, other = ((g.observer + g.star)[:, :2] @ [1, 1j] for g in (first, second))
    return one * other.conj()
