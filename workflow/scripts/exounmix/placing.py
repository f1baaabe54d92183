"""Transforming a light curve's geometry to the planet's rotating frame, after the spin search."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import light_in, with_light
from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, Orbit, Spin

SAMPLES = [f"sample_{name}" for name in Spin._fields]
ROTATION = "rotation_period_days", "rotation_period_days_interval"
CARRIED = "rotation", "rotation_reason", "contradicted"  # The light curve repeats these attributes.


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


def rotation_text(result: xr.Dataset, status: str, reason: str) -> str:
    """State the rotation period with its interval, or else why it is not known."""
    if status != "found":
        return reason
    low, high = result.rotation_period_days_interval.values
    # The interval's width has two significant digits.
    digits = int(np.clip(1 - np.floor(np.log10(high - low + 1e-9)), 2, 8))
    interval = f" (90% interval {low:.{digits}f}–{high:.{digits}f})" * bool(high > low)
    period = f"{result.rotation_period_days:.{digits}f}"
    return f"The sidereal rotation period is {period} days{interval}."


def seen_with(photometry: xr.Dataset, spin: Spin) -> xr.Dataset:
    """Apply a spin to a light curve whose geometry is given in the orbit's frame."""
    return with_light(photometry, light_in(photometry).to_planet_frame(spin))


def placed(photometry: xr.Dataset, found: xr.Dataset) -> xr.Dataset:
    """Return the light curve for the best spin, holding that spin and its posterior.

    The posterior needs only the rotation period. Other methods must also call ``for_one_spin``.
    """
    names = *Spin._fields, *SAMPLES, *ROTATION, "averaged_spins"
    known = found[[name for name in names if name in found]]
    best = spin_in(found.isel(peak=0), "peak_")
    curve = seen_with(photometry, best).assign(known.data_vars).assign(best._asdict())
    curve.attrs |= {"spin": found.status, "spin_reason": found.reason}
    curve.attrs |= {k: v for k, v in found.attrs.items() if k in CARRIED}
    if found.attrs.get("rotation") == "ambiguous" and found.status == "not_found":
        curve.attrs["spin_reason"] = found.rotation_reason
    if found.attrs.get("rotation") == "found":
        return curve
    return for_one_spin(curve)


def for_one_spin(curve: xr.Dataset) -> xr.Dataset:
    """Refuse a light curve whose spin is not found, and mark one whose spin is ambiguous."""
    status, reason = curve.attrs.get("spin"), curve.attrs.get("spin_reason", "")
    if status == "not_found":
        cure = " The rotation period is found, so method: posterior can map the planet."
        raise InputError(
            f"{curve.dataset}: the spin is not_found, so there is no map. {reason}"
            + cure * (curve.attrs.get("rotation") == "found")
        )
    if status == "ambiguous" and reason not in (caution := curve.attrs.get("caution", "")):
        return curve.assign_attrs(caution=f"{caution} The spin is ambiguous. {reason}".strip())
    return curve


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
