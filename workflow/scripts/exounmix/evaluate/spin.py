"""Credible regions of a fitted spin axis, and its errors against a simulation's true spin."""

import json

import numpy as np
import xarray as xr
from scipy.stats import chi2

from exounmix.forward.geometry import Orbit, Spin
from exounmix.forward.sphere import regrade
from exounmix.forward.surfaces import turned
from exounmix.limits import nside_of
from exounmix.placing import longitude_gaps, spin_in
from exounmix.spin.space import offsets

FEWEST_DRAWS = 10  # that are needed to estimate a peak's credible region


def aligned_truth(truth: xr.Dataset, found: xr.Dataset) -> xr.Dataset:
    """Rotate the true maps to the best peak's longitude zero, and add that peak's errors.

    The rotation follows from the two spins alone, so it cannot favour any fitted map.
    """
    orbit, days = Orbit(**json.loads(truth.parameters)["orbit"]), found.time.values
    true = orbit.spin
    best, view = spin_in(found.isel(peak=0), "peak_"), orbit.in_orbital_frame(days)
    gaps = longitude_gaps(view.turned(best.frames(days)), view.turned(true.frames(days)))
    turn, pixels = np.angle(gaps.sum(), deg=True), truth.sizes["pixel"]
    moved = turned(np.arange(pixels), nside_of(pixels), [turn, 0, 0])
    truth = truth.isel(pixel=moved).assign_coords(lat=truth.lat, lon=truth.lon)
    coarse = regrade(truth.abundance.values, nside_of(truth.sizes["fit_pixel"]))
    return truth.assign(
        **true._asdict(),
        abundance_on_fit_grid=(truth.abundance_on_fit_grid.dims, coarse),
        longitude_shift_deg=turn,
        axis_error_deg=np.degrees(np.arccos(np.clip(best.axis @ true.axis, -1, 1))),
        drift_deg=360 * abs(best.frequency - true.frequency) * orbit.orbital_period_days,
        axis_in_region=int(in_region(found, true)),
    )


def regions(found: xr.Dataset) -> list[tuple[Spin, np.ndarray]]:
    """Return the best peaks that make up the credible level, each with its axis's ellipse.

    An ellipse is the matrix C for which xᵀ C⁻¹ x ≤ 1, in the coordinates of ``offsets``.
    """
    count = np.searchsorted(found.peak_odds.values.cumsum(), found.level) + 1
    angles = [json.loads(found.sought)[key] for key in Spin._fields[1:]].count("auto")
    ellipses = []
    for number in range(min(count, found.sizes["peak"]) * (found.status != "not_found")):
        centre = spin_in(found.isel(peak=number), "peak_")
        if len(axes := drawn_axes(found, number)) >= FEWEST_DRAWS:
            spread = np.cov(offsets(centre, axes).T) * chi2.ppf(found.level, max(angles, 1))
            ellipses.append((centre, spread + 1e-14 * np.eye(2)))
    return ellipses


def drawn_axes(found: xr.Dataset, peak: int) -> np.ndarray:
    """Return the spin axes of one peak's draws, as unit vectors."""
    own = found.isel(sample=found.sample_peak.values == peak)
    return Spin(1, own.sample_obliquity_deg.values, own.sample_equinox_phase_deg.values).axis


def in_region(found: xr.Dataset, spin: Spin) -> bool:
    """Say whether this spin's axis lies in the credible region."""
    steps = [(offsets(centre, spin.axis), ellipse) for centre, ellipse in regions(found)]
    return any(step @ np.linalg.solve(ellipse, step) <= 1 for step, ellipse in steps)
