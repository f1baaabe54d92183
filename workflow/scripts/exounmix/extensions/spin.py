"""The spin file: making it from a light curve whose sub-points are in the orbit's frame."""

import json
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.extensions.given_spin import doubt_about, preferring
from exounmix.extensions.spin_noise import noise_at
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin, lat_lon
from exounmix.placing import SAMPLES, seen_with, spin_text
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import Noise
from exounmix.spin.posterior import drawn, odds_of
from exounmix.spin.search import CLOUDY_DEGREE, FIT_ERROR, Search, search
from exounmix.spin.space import Space
from exounmix.spin.verdict import LEVEL, radius_deg, verdict
from exounmix.store import origin_of

DRAWS = 2000
LEAST_ODDS = 1e-6  # of a peak that is listed
SHORTEST_SPAN = 0.01  # days
CRESCENT = 0.2  # of the greatest light of a uniform planet, below which a time is not folded

log = logging.getLogger(__name__)


def spin_dataset(photometry: xr.Dataset) -> xr.Dataset:
    """Its attribute ``sought`` holds the orbit's period and the three keys of the spin."""
    space, sky = _space_of(photometry), light_in(photometry)
    fitted = partial(noise_at, photometry, Harmonics(sky, CLOUDY_DEGREE), space)
    found = search(*table_of(photometry), sky, space, fitted)
    status, reason = verdict(found, space, sky.geometry)
    if status != "not_found" and (doubt := _doubt(found.peaks[0].spin, photometry, space, fitted)):
        status, reason = "ambiguous", doubt
    dataset = xr.merge([_posterior(found, space), _evidence(found), _folded(found, photometry)])
    if status == "not_found":
        sought = not space.knows_period, *(getattr(space, key) is None for key in Spin._fields[1:])
        for key in np.compress(sought, Spin._fields):
            for name in (key, f"sample_{key}", f"{key}_interval"):
                dataset[name] = dataset[name] * np.nan
    listed = [
        f"\n  {odds:.0%}: {spin_text(peak.spin)}"
        for peak, odds in zip(found.peaks, odds_of(found.peaks), strict=True)
        if odds > 0.005 and status != "not_found"
    ]
    level = logging.INFO if status == "found" else logging.WARNING
    log.log(level, f"{photometry.dataset}: the spin is {status}. {reason}{''.join(listed)}")
    weather = "present" if found.noise.cloudy else "absent"
    return dataset.assign_attrs(
        origin_of(photometry),
        status=status,
        reason=reason,
        weather=weather,
        level=LEVEL,
        sought=photometry.sought,
    )


def _doubt(
    best: Spin, photometry: xr.Dataset, space: Space, fitted: Callable[[Spin], Noise]
) -> str | None:
    """Whether the data contradict a key that was given.

    A wrong day can turn the best axis right over, so that the truth is nowhere near it. The axis is
    therefore sought again, with the day free by a few rotations an orbit.
    """
    if space.size == len(Spin._fields):
        return None
    if space.knows_period:
        slowest = max(best.frequency - space.reach, best.frequency / 2)
        wider = replace(space, periods=(1 / (best.frequency + space.reach), 1 / slowest))
        rival = search(*table_of(photometry), light_in(photometry), wider, fitted).peaks[0].spin
        if fitted(rival).evidence - fitted(best).evidence > FIT_ERROR:
            return preferring(rival, best, space.year)
    return doubt_about(seen_with(photometry, best), best, space.year)


def _space_of(photometry: xr.Dataset) -> Space:
    keys = json.loads(photometry.sought)
    period, tilt, phase = (None if keys[name] == "auto" else keys[name] for name in Spin._fields)
    periods = None if period is None else (float(np.min(period)), float(np.max(period)))
    span = max(float(np.ptp(photometry.time.values)), SHORTEST_SPAN)
    return Space(periods, tilt, phase, span, keys["orbital_period_days"])


def _posterior(found: Search, space: Space) -> xr.Dataset:
    """An interval is the best peak's, and one of the equinox may pass 0° or 360°."""
    odds = odds_of(found.peaks)
    peaks = [peak for peak, share in zip(found.peaks, odds, strict=True) if share > LEAST_ODDS]
    best, (spins, owners) = peaks[0].spin, drawn(space, peaks, DRAWS)
    draws = np.array(spins)
    own = np.array(drawn(space, peaks[:1], DRAWS)[0] if len(peaks) > 1 else spins)
    own[:, 2] = best.equinox_phase_deg + (own[:, 2] - best.equinox_phase_deg + 180) % 360 - 180
    intervals = np.quantile(own, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    dataset = xr.Dataset(
        {
            "sample_peak": ("sample", owners),
            "peak_odds": ("peak", odds[: len(peaks)]),
            "peak_radius_deg": ("peak", [radius_deg(peak, space) for peak in peaks]),
            "log_likelihood_gain": found.gain,
            "tempering": found.tempering,
        },
        coords={"bound": ["low", "high"]},
    )
    for index, name in enumerate(Spin._fields):
        dataset[name] = float(best[index])
        dataset[f"{name}_interval"] = "bound", intervals[:, index]
        dataset[SAMPLES[index]] = "sample", draws[:, index]
        dataset[f"peak_{name}"] = "peak", [float(peak.spin[index]) for peak in peaks]
    return dataset


def _evidence(found: Search) -> xr.Dataset:
    frequency, evidence, *_ = found.periodogram
    axes, heights = np.array(list(found.sphere)), np.array(list(found.sphere.values()))
    return xr.Dataset(
        {
            "period_evidence": ("period", evidence[:0:-1] - np.median(evidence)),
            "axis_evidence": ("axis", heights - heights.max()),
            "axis_obliquity_deg": ("axis", axes[:, 1]),
            "axis_equinox_phase_deg": ("axis", axes[:, 2]),
        },
        coords={"period": 1 / frequency[:0:-1]},
    )


def _folded(found: Search, photometry: xr.Dataset) -> xr.Dataset:
    """The band in which the fixed map varies most, over a uniform planet's light."""
    band = photometry.flux[:, np.linalg.norm(found.noise.colours[0], axis=0).argmax()]
    light = light_in(photometry).turning(found.peaks[0].spin)
    uniform, view = light.uniform, light.geometry
    ratio = band.where(uniform > CRESCENT * uniform.max()) / np.maximum(uniform, 1e-300)
    longitude = lat_lon(view.observer + view.star)[1]
    folded = xr.Dataset({"folded_flux": ratio / ratio.mean(), "folded_lon": ("time", longitude)})
    return folded.reset_coords().rename(wavelength="folded_wavelength")
