"""The status of a fit, and the rules that choose among fits from their residuals alone."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from exounmix.registry import DEFAULT_METHOD, POSTERIOR

MARKED_RISE = 0.01  # Two residuals differ markedly if they differ by this fraction.
SLIGHT_GAIN = 0.003  # A residual that is lower by this fraction hints at a better model.
LEAST_LATITUDE_RANGE = 10  # The view must move by this many degrees to constrain latitudes.
LEAST_AREA = 0.05  # A surface with a smaller area fraction has a poorly constrained spectrum.
FAILED = ("collapsed", "singular")
# Every status that loses a choice and is marked on figures, with what it tells the user.
FAULTS = {
    "collapsed": "The fit failed: a component vanished.",
    "singular": "The fit failed: its spectra became linearly dependent.",
    "iteration_limit": "The fit did not converge.",
    "uninformative": "The fit explains the data no better than a uniform planet.",
    "unmixed": "The Markov chains have not converged.",
    "featureless": "The data constrain almost none of the map.",
}
CURES = {
    **dict.fromkeys(FAILED, "Lower lambda_x or components, or try other starts."),
    "iteration_limit": "Raise iterations, or lower components.",
    "uninformative": "Check the rotation period and the times. The planet may also be featureless.",
    "unmixed": "Raise posterior.draws (auto stops at 6000) and warmup, or lower components.",
    "featureless": "Check the rotation period and the times, or observe for longer.",
}
FAINT = 0.05  # A planet counts as faint if the residual exceeds this fraction of the flux.


def judged(fit: xr.Dataset) -> str:
    """Return the solver's status, or ``uninformative`` if a uniform planet fits about as well.

    The held-out residual is used where there is one, because any map can fit some of the noise.
    With the cloud model that residual is not comparable, so the mean residual is used, and at least
    one surface colour must also be detected above the clouds.
    """
    cloudy = "surface_colours" in fit
    name = "held_out_residual" if "held_out_residual" in fit and not cloudy else "mean_residual"
    useless = not fit[name] * (1 + MARKED_RISE) < fit.uniform_residual
    useless |= cloudy and int(fit.surface_colours) == 0
    return "uninformative" if useless and fit.status not in FAILED else fit.status


def advice(fit: xr.Dataset) -> str:
    """Recommend the posterior if ``fractional`` was used where many sharp maps fit equally well."""
    kinds = {"faint": fit.mean_residual > FAINT, "cloudy": fit.attrs.get("weather") == "present"}
    said = " and ".join(kind for kind, holds in kinds.items() if holds)
    if fit.method != DEFAULT_METHOD or not said:
        return ""
    return (
        f"The data are {said}, so this is one sharp map of many that fit. Use method: {POSTERIOR}."
    )


def shows_latitude(fit: xr.Dataset) -> bool:
    """Tell whether the view moves enough to constrain latitudes. Older files are assumed to."""
    return bool(fit.get("latitude_range_deg", np.inf) >= LEAST_LATITUDE_RANGE)


def on_bound(fit: xr.Dataset) -> np.ndarray:
    """Mark the values of the spectra that lie on a bound: zero, or an albedo of one."""
    spectrum = fit.spectrum.values
    white = fit.attrs.get("spectra_are_albedos", 0) * spectrum > 0.9999
    return white | (spectrum <= 1e-9 * spectrum.max())


def may_be_mixed(fit: xr.Dataset) -> bool:
    """Tell whether pixels may be mixtures, because the data hint at it or clouds could hide it."""
    return "weather_model" in fit or bool(fit.get("rival_gain", 0) > SLIGHT_GAIN)


def soundest(residuals: ArrayLike, statuses: Iterable[str]) -> np.ndarray:
    """Make residuals infinite so that flagged fits lose to valid ones, and failed fits to any."""
    ranks = np.array([(status in FAULTS) + (status in FAILED) for status in statuses])
    return np.where(ranks > ranks.min(), np.inf, residuals)


def before_marked_rise(residuals: np.ndarray) -> int:
    """Choose λ by the rule of Kuwata et al. (2022), section 5: the largest before a marked rise.

    The paper judges the rise by eye. Here the choice moves from the least residual to ever larger λ
    while the residual stays within ``MARKED_RISE`` of it.

    Parameters
    ----------
    residuals : ndarray, shape (n_fits,)
        The mean residuals in order of rising λ. A failed fit has an infinite one.

    Returns
    -------
    int
        The index of the chosen fit.
    """
    chosen = int(np.argmin(residuals))
    ceiling = (1 + MARKED_RISE) * residuals[chosen]
    while chosen + 1 < len(residuals) and residuals[chosen + 1] <= ceiling:
        chosen += 1
    return chosen


def first_minimum(residuals: np.ndarray) -> int:
    """Return the index of the first minimum of held-out residuals in order of rising λ.

    A larger λ that predicts as well has often let a rare surface drift to an extreme spectrum.
    """
    rises = np.flatnonzero(residuals[1:] > residuals[:-1])
    return int(rises[0]) if len(rises) else len(residuals) - 1
