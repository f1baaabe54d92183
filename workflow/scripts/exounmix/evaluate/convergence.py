"""Whether the Markov chains have converged, by ArviZ's diagnostics."""

import warnings

import xarray as xr

with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about its next release
    from arviz import ess, rhat

MOST_R_HAT, LEAST_ESS = 1.05, 100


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
        ``r_hat``, the largest rank-normalised split R̂, and ``ess``, the smallest bulk effective
        sample size, as ArviZ computes them.
    """
    judged = draws[["spectrum", "share"]]
    return {
        "r_hat": float(rhat(judged).to_dataarray().max()),
        "ess": float(ess(judged).to_dataarray().min()),
    }


def has_converged(found: xr.Dataset) -> bool:
    """Say whether a result's ``r_hat`` and ``ess`` pass both thresholds."""
    return bool(found.r_hat <= MOST_R_HAT and found.ess >= LEAST_ESS)
