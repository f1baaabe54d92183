"""Whether the Markov chains have converged, by ArviZ's diagnostics."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about its next release
    from arviz import ess, rhat

# These are the thresholds of Vehtari et al. (2021), for both the bulk and the tails.
MOST_R_HAT, LEAST_ESS = 1.01, 400


def convergence_diagnostics(draws: xr.Dataset) -> dict[str, float]:
    """Return the worst convergence diagnostics of the spectra and the area fractions.

    Parameters
    ----------
    draws : xarray.Dataset
        ``spectrum`` (n_chains, n_draws, n_components, n_bands) and ``share`` (n_chains, n_draws,
        n_components).

    Returns
    -------
    dict
        ``r_hat``, the largest rank-normalised split R̂, and ``ess`` and ``ess_tail``, the smallest
        bulk and tail effective sample sizes, as ArviZ computes them.
    """
    judged = draws[["spectrum", "share"]]
    return {
        "r_hat": float(rhat(judged).to_dataarray().max()),
        "ess": float(ess(judged).to_dataarray().min()),
        "ess_tail": float(ess(judged, method="tail").to_dataarray().min()),
    }


def shortfall(found: Mapping[Any, Any]) -> float:
    """Estimate how many times as many draws would pass every threshold. It is 1 or less if they do.

    The effective sample sizes grow in proportion to the draws, and R̂ − 1 falls in proportion.
    """
    by_size = LEAST_ESS / min(found["ess"], found["ess_tail"])
    return float(max(by_size, (found["r_hat"] - 1) / (MOST_R_HAT - 1)))
