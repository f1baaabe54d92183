"""Putting a light curve in the planet's frame, once its spin has been sought."""

from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.curves import light_in, with_light
from exounmix.errors import InputError
from exounmix.forward.geometry import Geometry, Spin

SAMPLES = [f"sample_{name}" for name in Spin._fields]


def spin_in(dataset: xr.Dataset, prefix: str = "") -> Spin:
    """The three scalars, whose names may have a prefix."""
    return Spin(*(float(dataset[prefix + name]) for name in Spin._fields))


def spin_text(spin: Spin) -> str:
    """As the keys of an orbit."""
    period, tilt, phase = spin
    return f"spin_period_days {period:.8g}, obliquity_deg {tilt:.1f}, equinox_phase_deg {phase:.1f}"


def seen_with(photometry: xr.Dataset, spin: Spin) -> xr.Dataset:
    """``photometry`` is a light curve whose sub-points are in the orbit's frame."""
    return with_light(photometry, light_in(photometry).turning(spin))


def placed(photometry: xr.Dataset, found: xr.Dataset) -> xr.Dataset:
    """The light curve for the best spin, with that spin and the draws from its posterior."""
    if found.status == "not_found":
        raise InputError(
            f"{found.dataset}: the spin is not_found, so there is no map. {found.reason}"
        )
    curve = seen_with(photometry, spin_in(found)).assign(found[[*Spin._fields, *SAMPLES]])
    if found.status == "ambiguous":
        doubts = f"{curve.attrs.get('caution', '')} The spin is ambiguous. {found.reason}"
        curve = curve.assign_attrs(caution=doubts.strip())
    return curve.assign_attrs(spin=found.status)


def with_draw(curve: xr.Dataset, number: int) -> xr.Dataset:
    """A placed light curve for one of its draws, with longitudes as near the same as can be."""
    best = light_in(curve)
    draw = spin_in(curve.isel(sample=number % curve.sizes["sample"]), "sample_")
    other = best.unturned(spin_in(curve)).turning(draw)
    turn = Spin(np.inf, 0, np.angle(longitude_gaps(other.geometry, best.geometry).sum(), deg=True))
    other = replace(other, geometry=other.geometry.turned(turn.frames(best.days)))
    return with_light(curve, other).assign(draw._asdict())


def longitude_gaps(first: Geometry, second: Geometry) -> np.ndarray:
    """At each time, how far east of the second's view the first's is, as a complex number's angle.

    The view is the middle of the lit part that is seen. The number is small near a pole or at
    crescent, where the longitude matters little.
    """
    one, other = ((g.observer + g.star)[:, :2] @ [1, 1j] for g in (first, second))
    return one * other.conj()
