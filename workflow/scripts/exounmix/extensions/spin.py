"""The stage that searches a light curve for the rotation period and the axis: ``spin.nc``."""

import json
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.extensions.given_geometry import better_spin_warning, spin_warning
from exounmix.extensions.spin_noise import noise_at
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import Spin, lat_lon
from exounmix.placing import SAMPLES, rotation_text, seen_with, spin_text
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import NoiseModel
from exounmix.spin.posterior import draw_spins, probabilities, representative_spins
from exounmix.spin.search import Search, search
from exounmix.spin.settings import LEVEL, SEARCH
from exounmix.spin.space import Space
from exounmix.spin.verdict import Verdict, radius_deg, rival_periods, rotation_verdict, spin_verdict
from exounmix.store import origin_of

DRAWS = 2000
MIN_PROBABILITY = 1e-6  # A less probable peak is not listed.
CRESCENT = 0.2  # The folded light curve omits times with less than this fraction of the most light.

log = logging.getLogger(__name__)


def spin_dataset(photometry: xr.Dataset) -> xr.Dataset:
    """Search a light curve whose geometry is in the frame of the orbit.

    Its attribute ``sought`` holds the orbital period, and the values of the spin's three keys.
    """
    space, light = _space_of(photometry), light_in(photometry)
    fit_noise = partial(noise_at, photometry, Harmonics(light, SEARCH.cloudy_degree), space)
    found = search(*table_of(photometry), light, space, fit_noise)
    rotation, whole = rotation_verdict(found, space), spin_verdict(found, space, light.geometry)
    best, has_period = found.peaks[0].spin, rotation.status != "not_found"
    if warning := _contradiction(best, photometry, space, fit_noise) if has_period else None:
        whole = whole if whole.status == "not_found" else Verdict("ambiguous", warning)
        rotation = Verdict("ambiguous", warning)
    status, reason = whole
    dataset = xr.merge([_posterior(found, space), _evidence(found), _folded(found, photometry)])
    dataset = dataset.assign(_rotation(found, space, dataset, rotation))
    if status == "not_found":
        sought = not space.knows_period, *(getattr(space, key) is None for key in Spin._fields[1:])
        for key in np.compress(sought, Spin._fields):
            for name in (key, f"sample_{key}", f"{key}_interval"):
                dataset[name] = dataset[name] * np.nan
    listed = [
        f"\n  {odds:.0%}: {spin_text(peak.spin)}"
        for peak, odds in zip(found.peaks, probabilities(found.peaks), strict=True)
        if odds > 0.005 and status != "not_found"
    ]
    level = logging.INFO if status == "found" else logging.WARNING
    log.log(level, f"{photometry.dataset}: the spin is {status}. {reason}{''.join(listed)}")
    if status != "found" and rotation.status != "not_found":
        log.log(level, f"{photometry.dataset}: {rotation_text(dataset, *rotation)}")
    about = {"contradicted": warning} if warning else {}
    about |= {"status": status, "reason": reason, "rotation": rotation.status}
    about |= {"rotation_reason": rotation.reason, "sought": photometry.sought}
    weather = "present" if found.noise.cloudy else "absent"
    return dataset.assign_attrs(origin_of(photometry) | about, weather=weather, level=LEVEL)


def _contradiction(
    best: Spin, photometry: xr.Dataset, space: Space, fit_noise: Callable[[Spin], NoiseModel]
) -> str | None:
    """Return a warning if the data contradict a part of the spin that the user gave.

    A wrong rotation period can reverse the best axis, so that the truth is nowhere near it. The
    axis is therefore sought again, with the period free by a few rotations per orbit.
    """
    if space.size == len(Spin._fields):
        return None
    if space.knows_period:
        slowest = max(best.frequency - space.reach, best.frequency / 2)
        wider = replace(space, periods=(1 / (best.frequency + space.reach), 1 / slowest))
        rival = search(*table_of(photometry), light_in(photometry), wider, fit_noise).peaks[0].spin
        if fit_noise(rival).log_likelihood - fit_noise(best).log_likelihood > SEARCH.fit_error:
            return better_spin_warning(rival, best, space.orbital_period)
    return spin_warning(seen_with(photometry, best), best, space.orbital_period)


def _space_of(photometry: xr.Dataset) -> Space:
    """Read which parameters are sought."""
    keys = json.loads(photometry.sought)
    period, obliquity, phase = (None if keys[key] == "auto" else keys[key] for key in Spin._fields)
    periods = None if period is None else (float(np.min(period)), float(np.max(period)))
    span = max(float(np.ptp(photometry.time.values)), SEARCH.shortest_days)
    return Space(periods, obliquity, phase, span, keys["orbital_period_days"])


def _posterior(found: Search, space: Space) -> xr.Dataset:
    """Label the peaks and draws. Intervals are the best peak's, and may extend past 0° or 360°."""
    odds = probabilities(found.peaks)
    peaks = list(compress(found.peaks, odds > MIN_PROBABILITY))
    best, (spins, owners) = peaks[0].spin, draw_spins(space, peaks, DRAWS)
    draws = np.array(spins)
    own = np.array(draw_spins(space, peaks[:1], DRAWS)[0] if len(peaks) > 1 else spins)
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


def _rotation(
    found: Search, space: Space, posterior: xr.Dataset, verdict: Verdict
) -> dict[str, xr.Variable]:
    """Label the period on its own, and the spins over which the posterior's maps are averaged."""
    ends = np.quantile(posterior.sample_spin_period_days, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    variables = {
        "rotation_period_days": xr.Variable((), rival_periods(found.peaks, space)[0][1]),
        "rotation_period_days_interval": xr.Variable("bound", ends),
        "averaged_spins": xr.Variable(("averaged", "key"), representative_spins(found.peaks)),
    }
    scale = np.nan if verdict.status == "not_found" else 1
    return {name: scale * values for name, values in variables.items()}


def _evidence(found: Search) -> xr.Dataset:
    """Label the periodogram and the likelihood of each trial axis, for the figure."""
    frequency, evidence, *_ = found.periodogram
    axes, logs = np.array(list(found.sphere)), np.array(list(found.sphere.values()))
    return xr.Dataset(
        {
            "period_evidence": ("period", evidence[:0:-1] - np.median(evidence)),
            "axis_evidence": ("axis", logs - logs.max()),
            "axis_obliquity_deg": ("axis", axes[:, 1]),
            "axis_equinox_phase_deg": ("axis", axes[:, 2]),
        },
        coords={"period": 1 / frequency[:0:-1]},
    )


def _folded(found: Search, photometry: xr.Dataset) -> xr.Dataset:
    """Fold the band in which the map varies most, after dividing out the phase curve."""
    band = photometry.flux[:, np.linalg.norm(found.noise.colours[0], axis=0).argmax()]
    light = light_in(photometry).to_planet_frame(found.peaks[0].spin)
    uniform, view = light.uniform, light.geometry
    ratio = band.where(uniform > CRESCENT * uniform.max()) / np.maximum(uniform, 1e-300)
    longitude = lat_lon(view.observer + view.star)[1]
    folded = xr.Dataset({"folded_flux": ratio / ratio.mean(), "folded_lon": ("time", longitude)})
    return folded.reset_coords().rename(wavelength="folded_wavelength")
