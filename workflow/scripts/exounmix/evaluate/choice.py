"""Choices made from residuals alone. A failed fit is passed in as an infinite residual."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from exounmix.registry import DEFAULT_METHOD, POSTERIOR

MARKED_RISE = 0.01
SLIGHT_GAIN = 0.003
LEAST_LATITUDE_RANGE = 10  # degrees
LEAST_SHARE = 0.05  # of the planet: a rarer surface has an unsure spectrum
FAILED = ("collapsed", "singular")
# Every status that loses a choice and is marked on figures, with what it tells the user.
FAULTS = {
    "collapsed": "The fit failed: a component vanished.",
    "singular": "The fit failed: its spectra became dependent.",
    "iteration_limit": "The fit did not converge.",
    "uninformative": "The fit explains the data no better than a uniform planet.",
    "unmixed": "The chains have not mixed.",
    "featureless": "The data show next to nothing of a map.",
}
CURES = {
    **dict.fromkeys(FAILED, "Lower lambda_x or components, or try other starts."),
    "iteration_limit": "Raise iterations, or lower components.",
    "uninformative": "Check the spin period and the times. The planet may also be featureless.",
    "unmixed": "Raise posterior.draws and posterior.warmup, or lower components.",
    "featureless": "Check the spin period and the times, or observe for longer.",
}
FAINT = 0.05  # a residual of this share of the flux


def judged(fit: xr.Dataset) -> str:
    """The solver's status, unless the residual is not markedly below a uniform planet's.

    The held-out residual counts where there is one, since any map can fit some of the noise.
    Under weather that one is of another kind, and some fixed colour must stand out instead.
    """
    cloudy = "surface_colours" in fit
    name = "held_out_residual" if "held_out_residual" in fit and not cloudy else "mean_residual"
    useless = not fit[name] * (1 + MARKED_RISE) < fit.uniform_residual
    useless |= cloudy and int(fit.surface_colours) == 0
    return "uninformative" if useless and fit.status not in FAILED else fit.status


def advice(fit: xr.Dataset) -> str:
    """Where many sharp maps fit alike, a pointer from ``fractional`` to the posterior."""
    kinds = {"faint": fit.mean_residual > FAINT, "cloudy": fit.attrs.get("weather") == "present"}
    said = " and ".join(kind for kind, holds in kinds.items() if holds)
    if fit.method != DEFAULT_METHOD or not said:
        return ""
    return (
        f"The data are {said}, so this is one sharp map of many that fit. Use method: {POSTERIOR}."
    )


def shows_latitude(fit: xr.Dataset) -> bool:
    """Whether the view moves enough to tell north from south. Older fits do not say."""
    return bool(fit.get("latitude_range_deg", np.inf) >= LEAST_LATITUDE_RANGE)


def on_bound(fit: xr.Dataset) -> np.ndarray:
    """Where a spectrum is zero, or an albedo one."""
    spectrum = fit.spectrum.values
    white = fit.attrs.get("spectra_are_albedos", 0) * spectrum > 0.9999
    return white | (spectrum <= 1e-9 * spectrum.max())


def may_be_mixed(fit: xr.Dataset) -> bool:
    """Whether the data leave it open: they lean that way, or weather hides the difference."""
    return "weather_model" in fit or bool(fit.get("rival_gain", 0) > SLIGHT_GAIN)


def soundest(residuals: ArrayLike, statuses: Iterable[str]) -> np.ndarray:
    """The residuals, made infinite so that faulty fits lose to sound ones, and failed to any."""
    ranks = np.array([(status in FAULTS) + (status in FAILED) for status in statuses])
    return np.where(ranks > ranks.min(), np.inf, residuals)


def before_marked_rise(residuals: np.ndarray) -> int:
    """The paper's rule, for residuals in order of rising λ.

    From the least residual, it takes ever larger λ while the residual has not risen markedly.
    """
    chosen = int(np.argmin(residuals))
    ceiling = (1 + MARKED_RISE) * residuals[chosen]
    while chosen + 1 < len(residuals) and residuals[chosen + 1] <= ceiling:
        chosen += 1
    return chosen


def first_minimum(residuals: np.ndarray) -> int:
    """For held-out residuals in order of rising λ: the last before they first rise.

    A larger λ that predicts as well has often let a rare surface run off to an extreme colour.
    """
    rises = np.flatnonzero(residuals[1:] > residuals[:-1])
    return int(rises[0]) if len(rises) else len(residuals) - 1
