"""The paper's claims about the DSCOVR data (its Section 5)."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.claims.cloudless import SYMBOLS
from exounmix.claims.table import Claim, unless_failed
from exounmix.evaluate.choice import FAULTS, MARKED_RISE
from exounmix.forward.sphere import regrade, roughness
from exounmix.forward.surfaces import WATER
from exounmix.limits import nside_of

NAMED = "with the components named by a rule that was tuned on these data"


def epic_claims(
    sweeps: xr.Dataset, history: xr.Dataset, sparse: xr.Dataset, tikhonov: xr.Dataset
) -> list[Claim]:
    """Test the claims against the numbers of Figures 5 to 8.

    ``sparse`` is the ℓ1+TSV fit. A simulated light curve can neither confirm nor refute a claim.
    """
    claims = [_rise(sweeps, key) for key in dict.fromkeys(sweeps.parameter.values)]
    claims += _adopted_fit(history, sparse)
    comparisons = unless_failed({"tikhonov": tikhonov.status}, _against_tikhonov(sparse, tikhonov))
    claims += [replace(claim, caveat=NAMED) for claim in (*_geography(sparse), *comparisons)]
    if sparse.simulated:
        return [replace(c, measured=f"{c.measured} (simulated)", holds=None) for c in claims]
    return unless_failed({"l1tsv": sparse.status}, [*claims, _oxygen(sparse)])


def _rise(sweeps: xr.Dataset, key: str) -> Claim:
    """Test that the residual rises above the adopted value of one λ."""
    text = f"The residual rises markedly above the adopted {SYMBOLS[key]}."
    test = f"It rises by more than {MARKED_RISE:.0%} within a factor of 100."
    sweep = sweeps.isel(point=sweeps.parameter == key)
    adopted = sweep.isel(point=sweep.adopted.argmax("point"))
    above = (sweep.value > adopted.value) & (sweep.value <= 101 * adopted.value)
    above &= ~sweep.status.isin(list(FAULTS))
    if not above.any() or adopted.status.item() in FAULTS:
        return Claim(text, test, "The sweep lacks a successful fit at or above that value.", None)
    rise = float(sweep.mean_residual[above].max() / adopted.mean_residual - 1)
    # An automatic λ is chosen as the last value before just such a rise.
    chosen = sweeps.attrs.get("chosen_weight") == key and rise > MARKED_RISE
    return Claim(text, test, f"{rise:+.1%}", rise > MARKED_RISE, by_construction=chosen)


def _adopted_fit(history: xr.Dataset, fit: xr.Dataset) -> Iterator[Claim]:
    """Test the adopted fit's λ_X, its volume and the history of its residual."""
    lambda_x = json.loads(fit.parameters)["lambda_x"]
    test = "It is within a factor of 100. Its unit depends on the paper's unpublished kernel."
    yield Claim("The adopted λ_X is 1e-7.", test, f"{lambda_x:.0e}", 1e-9 <= lambda_x <= 1e-5)

    volume = float(fit.normalised_volume)
    text = "The normalised volume of the spectra is near 1e-20."
    yield Claim(text, "It is within a factor of 100.", f"{volume:.1e}", 1e-22 <= volume <= 1e-18)

    residual = history.mean_residual.sel(start=history.adopted_start).dropna("iteration")
    rise = float(residual[-1] / residual.min() - 1)
    text = "The residual passes a minimum and then rises with further iterations."
    test = f"It ends more than {MARKED_RISE:.0%} above its minimum."
    measured = f"{rise:+.2%} from iteration {residual.idxmin():.0f}"
    yield Claim(text, test, measured, rise > MARKED_RISE)


def _geography(fit: xr.Dataset) -> Iterator[Claim]:
    """Test the components against the real geography, which their naming did not use."""
    maps, lat, lon = fit.abundance / fit.abundance.mean("pixel"), fit.lat, fit.lon
    water = regrade((fit.land_cover.values == WATER)[None], nside_of(lat.size))[0]
    sea = np.corrcoef(maps.sel(component="ocean"), water)[0, 1]
    test = "Its correlation with the MODIS water map is at least 0.3."
    yield Claim("One component is the ocean.", test, f"{sea:.2f}", sea >= 0.3)

    belt = float(maps.sel(component="cloud").where((lat < -30) & (lat > -65)).mean())
    text = "One component is cloud in the southern mid-latitudes."
    test = "At 30–65° S its map is at least 1.5 times its global mean."
    yield Claim(text, test, f"{belt:.2f}", belt >= 1.5)

    sahara = maps.where((lat > 15) & (lat < 32) & (lon > -15) & (lon < 35)).mean("pixel")
    cloud = float(sahara.sel(component="cloud"))
    test = "The cloud map there is under half its global mean."
    yield Claim("There is little cloud over the Sahara.", test, f"{cloud:.2f}", cloud < 0.5)

    land = float(fit.land_correlation)
    test = "Their correlation with the MODIS map of ice-free land is at least 0.55."
    yield Claim("The land components resemble the continents.", test, f"{land:.2f}", land >= 0.55)

    lands = sahara[fit.component.str.startswith("land")]
    listed = ", ".join(f"{value.component.item()} {value:.1f}" for value in lands)
    text = "The land component with the weaker red edge (land 1) captures the Sahara."
    test = "Its map there is at least twice its global mean, and exceeds the other land's."
    yield Claim(text, test, listed, bool(lands[0] >= 2 and lands[0] == lands.max()))


def _against_tikhonov(*fits: xr.Dataset) -> Iterator[Claim]:
    """Compare the cloud and land maps of the first fit, by ℓ1+TSV, with those of the second."""
    ours, other = (roughness(fit.abundance.sel(component=["cloud"]).values) for fit in fits)
    text = "The cloud map is more continuous with ℓ1+TSV than with Tikhonov."
    test = "Its TSV over squared norm is lower."
    yield Claim(text, test, f"{ours:.3f} against {other:.3f}", ours < other)

    ours, other = (float(fit.land_correlation) for fit in fits)
    text = "ℓ1+TSV recovers the continents better than Tikhonov."
    test = "Its correlation with the MODIS land map is higher."
    yield Claim(text, test, f"{ours:.2f} against {other:.2f}", ours > other)


def _oxygen(fit: xr.Dataset) -> Claim:
    """Test that each spectrum is lower in the two oxygen bands than in the bands beside them."""
    bands = fit.spectrum.sel(wavelength=[0.680, 0.688, 0.764, 0.780]).values
    dips = bands[:, [1, 2]] < bands[:, [0, 3]]
    text, test = "The spectra show the oxygen B and A bands.", "Each dips at 0.688 and 0.764 µm."
    return Claim(text, test, f"{dips.sum()} of {dips.size} dips", bool(dips.all()))
