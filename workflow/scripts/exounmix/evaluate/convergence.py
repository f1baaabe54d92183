"""Whether chains have mixed, by ArviZ's diagnostics."""

import warnings

import xarray as xr

with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of its next release
    from arviz import ess, rhat

MOST_R_HAT, LEAST_ESS = 1.05, 100


def mixing(draws: xr.Dataset) -> dict[str, float]:
    """The worst rank-normalised split R̂ and bulk effective sample, over the spectra and shares."""
    judged = draws[["spectrum", "share"]]
    return {
        "r_hat": float(rhat(judged).to_dataarray().max()),
        "ess": float(ess(judged).to_dataarray().min()),
    }


def has_converged(found: xr.Dataset) -> bool:
    """For a result that holds what ``mixing`` gives."""
    return bool(found.r_hat <= MOST_R_HAT and found.ess >= LEAST_ESS)
