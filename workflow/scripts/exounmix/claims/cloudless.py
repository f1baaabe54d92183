"""The paper's claims about the cloudless Earth (its Section 4 and Appendix E)."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from exounmix.claims.table import Claim, unless_failed
from exounmix.evaluate.choice import FAULTS
from exounmix.forward.sphere import roughness
from exounmix.registry import all_methods, all_weights

NAMES = {name: method.label for name, method in all_methods().items()}
SYMBOLS = {key: weight.symbol for key, weight in all_weights().items()}


def cloudless_claims(maps: xr.Dataset, *sweeps: xr.Dataset) -> list[Claim]:
    """Test the claims against the numbers of Figure 4 (``maps``) and of Figures 9 and 10."""
    status, pair = maps.status.to_series().to_dict(), ["l1tsv", "tikhonov"]
    rough = maps.cpr.copy(data=[roughness(values) for values in maps.abundance.values])
    smoother = _least("has smoother maps than Tikhonov", "TSV over squared norm", rough.loc[pair])
    claims = unless_failed({"l1tsv": status["l1tsv"]}, _recovery(maps.sel({"method": "l1tsv"})))
    claims += unless_failed(status, _comparisons(maps))
    claims += unless_failed({name: status[name] for name in pair}, [smoother])
    for data in sweeps:
        for key in dict.fromkeys(data.parameter.values):
            sound = data.isel(point=(data.parameter == key) & ~data.status.isin(list(FAULTS)))
            subject = f"the adopted {SYMBOLS[key]} ({NAMES[data.method]})"
            claims.append(_local_minimum(sound, subject))
            if (data.method, key) == ("l1tsv", "lambda_x"):
                claims.append(_trade_off(sound))
    return claims


def _recovery(fit: xr.Dataset) -> Iterator[Claim]:
    """Test that the ℓ1+TSV fit recovers the spectra and the map that were simulated."""
    text = "ℓ1+TSV recovers the input spectra very well."
    yield Claim(text, "MRSA is at most 0.01.", f"{fit.mrsa:.4f}", bool(fit.mrsa <= 0.01))

    classes = fit.true_abundance_on_fit_grid.argmax("component")
    cpr, uniform = float(fit.cpr), np.bincount(classes).max() / classes.size
    text = "ℓ1+TSV recovers the input map."
    test = "CPR exceeds that of a uniform planet by at least 0.1."
    yield Claim(text, test, f"{cpr:.3f} against {uniform:.3f}", cpr >= uniform + 0.1)


def _comparisons(maps: xr.Dataset) -> Iterator[Claim]:
    """Test that ℓ1+TSV does better than both the trace norm and Tikhonov regularisation."""
    yield _least("has the most accurate spectra of the three methods", "MRSA", maps.mrsa)
    for low, high in ((0.425, 0.575), (0.725, 0.875)):
        error = (maps.spectrum - maps.true_spectrum).sel(wavelength=slice(low, high))
        rms = np.sqrt((error**2).mean(["component", "wavelength"]))
        yield _least(f"has the most accurate spectra from {low} to {high} µm", "r.m.s. error", rms)
    yield _least("has the most accurate maps of the three methods", "1 − CPR", 1 - maps.cpr)
    absent = maps.abundance.where(maps.true_abundance_on_fit_grid == 0)
    noise = np.sqrt((absent**2).mean(["component", "pixel"]))
    yield _least("has the least noise where a surface is absent", "r.m.s. abundance there", noise)


def _least(text: str, measure: str, values: xr.DataArray) -> Claim:
    """Test that ℓ1+TSV has the lowest of these values, of which each method has one."""
    measured = ", ".join(f"{NAMES[value.method.item()]} {value:.4f}" for value in values)
    holds = bool(values.sel({"method": "l1tsv"}) < values.drop_sel({"method": "l1tsv"}).min())
    verdict = holds if values.notnull().all() else None
    return Claim(f"ℓ1+TSV {text}.", f"Its {measure} is the lowest.", measured, verdict)


def _local_minimum(sweep: xr.Dataset, subject: str) -> Claim:
    """Test that the adopted λ has a lower MRSA than its neighbours in the sweep."""
    text, test = f"MRSA has a local minimum at {subject}.", "It is below both its neighbours."
    at = np.flatnonzero(sweep.adopted.values[1:-1])
    if not at.size:
        return Claim(text, test, "The sweep lacks a successful fit there or on one side.", None)
    before, here, after = sweep.mrsa.values[at[0] : at[0] + 3]
    return Claim(text, test, f"{before:.4f}, {here:.4f}, {after:.4f}", here < min(before, after))


def _trade_off(sweep: xr.Dataset) -> Claim:
    """Test that the residual and the volume of the spectra are anticorrelated along a sweep."""
    text = "The residual tends to rise as the volume of the spectra falls."
    test = "Their rank correlation along the sweep of λ_X is negative."
    if sweep.sizes["point"] < 3:
        return Claim(text, test, "The sweep has fewer than three successful fits.", None)
    table = sweep[["mean_residual", "normalised_volume"]].to_pandas()
    correlation = table.corr("spearman").iloc[0, 1]
    return Claim(text, test, f"{correlation:.2f}", correlation < 0)
