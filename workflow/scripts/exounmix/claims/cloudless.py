"""The paper's claims about the cloudless Earth (its Section 4 and Appendix E)."""

import numpy as np
import xarray as xr

from exounmix.claims.table import Claim
from exounmix.evaluate.choice import FAULTS
from exounmix.forward.sphere import roughness
from exounmix.registry import all_methods, all_weights

NAMES = {name: method.label for name, method in all_methods().items()}
SYMBOLS = {key: weight.symbol for key, weight in all_weights().items()}


def cloudless_claims(maps: xr.Dataset, *sweeps: xr.Dataset) -> list[Claim]:
    """From the numbers of Figure 4, and of Figures 9 and 10."""
    own, truth = maps.sel({"method": "l1tsv"}), maps.true_abundance_on_fit_grid
    baseline = np.bincount(truth.argmax("component")).max() / truth.sizes["pixel"]
    error = (maps.spectrum - maps.true_spectrum) ** 2
    empty = np.sqrt((maps.abundance.where(truth == 0) ** 2).mean(["component", "pixel"]))
    rough = maps.cpr.copy(data=[roughness(values) for values in maps.abundance.values])
    claims = [
        Claim(
            "ℓ1+TSV's spectra agree excellently with the input",
            "MRSA ≤ 0.01",
            f"{own.mrsa:.4f}",
            bool(own.mrsa <= 0.01),
        ),
        Claim(
            "ℓ1+TSV's map reproduces the input",
            "CPR at least 0.1 above that of a planet of one surface",
            f"{own.cpr:.3f} against {baseline:.3f}",
            bool(own.cpr >= baseline + 0.1),
        ),
        _least("ℓ1+TSV's spectra are the closest of the three", "MRSA", maps.mrsa),
        *(
            _least(
                f"They are the closest from {low} to {high} µm",
                "r.m.s. error",
                np.sqrt(error.sel(wavelength=slice(low, high)).mean(["component", "wavelength"])),
            )
            for low, high in ((0.425, 0.575), (0.725, 0.875))
        ),
        _least("ℓ1+TSV's maps are the best of the three", "1 − CPR", 1 - maps.cpr),
        _least("They have the least noise where a surface is absent", "r.m.s. there", empty),
        _least(
            "They are smoother than Tikhonov's",
            "TSV over squared norm",
            rough.sel({"method": ["l1tsv", "tikhonov"]}),
        ),
    ]
    for data in sweeps:
        for key in dict.fromkeys(data.parameter.values):
            sound = data.isel(point=(data.parameter == key) & ~data.status.isin(list(FAULTS)))
            claims.append(
                _local_minimum(sound, f"the adopted {SYMBOLS[key]} ({NAMES[data.method]})")
            )
            if (data.method, key) == ("l1tsv", "lambda_x"):
                claims.append(_trade_off(sound))
    return claims


def _least(text: str, measure: str, values: xr.DataArray) -> Claim:
    measured = ", ".join(f"{NAMES[value.method.item()]} {value:.4f}" for value in values)
    holds = bool(values.sel({"method": "l1tsv"}) < values.drop_sel({"method": "l1tsv"}).min())
    return Claim(text, f"least {measure}", measured, holds if values.notnull().all() else None)


def _local_minimum(sweep: xr.Dataset, subject: str) -> Claim:
    text, test = f"MRSA has a local minimum at {subject}", "below both neighbours in the sweep"
    at = np.flatnonzero(sweep.adopted.values[1:-1])
    if not at.size:
        return Claim(text, test, "the sweep has no sound fit on each side", None)
    before, here, after = sweep.mrsa.values[at[0] : at[0] + 3]
    return Claim(text, test, f"{before:.4f}, {here:.4f}, {after:.4f}", here < min(before, after))


def _trade_off(sweep: xr.Dataset) -> Claim:
    text = "The residual tends to rise as the volume falls"
    test = "negative rank correlation along λ_X"
    if sweep.sizes["point"] < 3:
        return Claim(text, test, "the sweep has fewer than three sound fits", None)
    table = sweep[["mean_residual", "normalised_volume"]].to_pandas()
    correlation = table.corr("spearman").iloc[0, 1]
    return Claim(text, test, f"{correlation:.2f}", correlation < 0)
