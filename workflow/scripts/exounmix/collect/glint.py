"""Collect the evidence for glint: the phase curve, the rotational modulation and the sea's map."""

import numpy as np
import xarray as xr

from exounmix.curves import light_in
from exounmix.evaluate.ocean import ocean_text
from exounmix.fitting.setup import table_of
from exounmix.forward.geometry import lat_lon
from exounmix.gp.trends import detrended

PHASE_STEP, TURN_STEP = 10, 30  # These are the bins of phase angle and of longitude, in degrees.
CRESCENT = 0.5  # Times are folded if their glint is at least this fraction of the brightest.


def collect(fits: list[xr.Dataset], curve: list[xr.Dataset]) -> xr.Dataset:
    """Average the light over the bands, in units of the surfaces' mean flux, and bin it."""
    fit, light = fits[0], light_in(curve[0])
    weight = table_of(curve[0])[1] * fit.frame_used.values[:, None]
    parts = {
        "flux": curve[0].flux.fillna(0),
        "ground": fit.model,
        "glint": fit.glint_model,
        "blink": fit.blink_model,
        "whole": fit.model + fit.weather_model,
        "matt": fit.model + fit.forward_model,
    }
    total, unit = weight.sum(axis=1).clip(1e-300), float(fit.model.mean())
    means = {name: (weight * v.values).sum(axis=1) / total / unit for name, v in parts.items()}
    phase, view = light.geometry.phase_angle_deg, light.geometry
    steps = PHASE_STEP * (phase // PHASE_STEP)
    by_phase = _binned(means | {"phase_deg": phase}, total, steps, "phase")

    shine, lon = np.abs(means["glint"] - means["blink"]), lat_lon(view.observer + view.star)[1]
    folding = "flux", "matt", "blink"
    fast = {f"folded_{name}": detrended(means[name], light, light.uniform) for name in folding}
    near = total * (shine >= CRESCENT * shine[total > 1e-300].max()) * (phase >= np.median(phase))
    folded = _binned(fast | {"lon_deg": lon}, near, lon // TURN_STEP, "turn")
    left = fast["folded_flux"] - fast["folded_matt"] - fast["folded_blink"]
    variance = near @ left**2 / max(np.count_nonzero(near), 1)
    folded["folded_error"] = np.sqrt(variance / folded.turn_weight)
    sea = fit[["seen"]].assign(sea=fit.abundance.sel(component=fit.ocean_surface, drop=True))
    sea = sea.assign_coords(component=fit.component.values)
    return xr.merge([by_phase, folded, sea]).assign_attrs(
        method=fit.method, ocean=fit.ocean, surface=fit.ocean_surface, answer=ocean_text(fit)
    )


def _binned(
    series: dict[str, np.ndarray], weight: np.ndarray, labels: np.ndarray, dim: str
) -> xr.Dataset:
    """Compute the weighted mean of the times that share each label, and their total weight."""
    used = weight > 1e-300
    place = np.unique(labels[used], return_inverse=True)[1]
    total = np.bincount(place, weight[used])
    means = {name: np.bincount(place, (weight * v)[used]) / total for name, v in series.items()}
    return xr.Dataset({name: (dim, v) for name, v in (means | {f"{dim}_weight": total}).items()})
