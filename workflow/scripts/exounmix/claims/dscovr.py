"""The paper's claims about the DSCOVR data (its Section 5)."""

import json
from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.claims.cloudless import SYMBOLS
from exounmix.claims.table import Claim, unless_failed
from exounmix.evaluate.choice import FAULTS, MARKED_RISE
from exounmix.forward.sphere import regrade, roughness
from exounmix.forward.surfaces import WATER
from exounmix.limits import nside_of

NAMED = "but the rule that names the components was tuned on these data"


def epic_claims(
    sweeps: xr.Dataset, history: xr.Dataset, sparse: xr.Dataset, tikhonov: xr.Dataset
) -> list[Claim]:
    """Test the claims against the numbers of Figures 5 to 8.

    ``sparse`` is the ℓ1+TSV fit. A simulated light curve can neither confirm nor refute a claim.
    """
    residual = history.mean_residual.sel(start=history.adopted_start).dropna("iteration")
    lambda_x, volume = json.loads(sparse.parameters)["lambda_x"], float(sparse.normalised_volume)
    cloud, patchy = (fit.abundance.sel(component=["cloud"]).values for fit in (sparse, tikhonov))
    late_rise = float(residual[-1] / residual.min() - 1)
    claims = [
        *(_rise(sweeps, key) for key in dict.fromkeys(sweeps.parameter.values)),
        Claim(
            "The adopted λ_X is 1e-7.",
            "It is within a factor of 100. Its unit depends on the paper's unpublished kernel.",
            f"{lambda_x:.0e}",
            1e-9 <= lambda_x <= 1e-5,
        ),
        Claim(
            "The normalised volume of the spectra is near 1e-20.",
            "It is within a factor of 100.",
            f"{volume:.1e}",
            1e-22 <= volume <= 1e-18,
        ),
        Claim(
            "The residual passes a minimum and then rises with further iterations.",
            f"It ends more than {MARKED_RISE:.0%} above its minimum.",
            f"{late_rise:+.2%} from iteration {residual.idxmin():.0f}",
            late_rise > MARKED_RISE,
        ),
    ]
    comparisons = unless_failed(
        {"tikhonov": tikhonov.status},
        Claim(
            "The cloud map is more continuous with ℓ1+TSV than with Tikhonov.",
            "Its TSV over squared norm is lower.",
            f"{roughness(cloud):.3f} against {roughness(patchy):.3f}",
            roughness(cloud) < roughness(patchy),
        ),
        Claim(
            "ℓ1+TSV recovers the continents better than Tikhonov.",
            "Its correlation with the MODIS land map is higher.",
            f"{sparse.land_correlation:.2f} against {tikhonov.land_correlation:.2f}",
            bool(sparse.land_correlation > tikhonov.land_correlation),
        ),
    )
    claims += [replace(claim, caveat=NAMED) for claim in (*_geography(sparse), *comparisons)]
    if sparse.simulated:
        return [replace(c, measured=f"{c.measured} (simulated)", holds=None) for c in claims]
    bands = sparse.spectrum.sel(wavelength=[0.680, 0.688, 0.764, 0.780]).values
    dips = int(np.sum(bands[:, [1, 2]] < bands[:, [0, 3]]))
    text, test = "The spectra show the oxygen B and A bands.", "Each dips at 0.688 and 0.764 µm."
    oxygen = Claim(text, test, f"{dips} of {2 * len(bands)} dips", dips == 2 * len(bands))
    return unless_failed({"l1tsv": sparse.status}, *claims, oxygen)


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
    # An automatic λ is chosen as the last before just such a rise.
    chosen = sweeps.attrs.get("chosen_weight") == key and rise > MARKED_RISE
    return Claim(text, test, f"{rise:+.1%}", rise > MARKED_RISE, by_construction=chosen)


def _geography(fit: xr.Dataset) -> list[Claim]:
    """Test the components against the real geography, which their naming did not use."""
    maps, lat, lon = fit.abundance / fit.abundance.mean("pixel"), fit.lat, fit.lon
    water = regrade((fit.land_cover.values == WATER)[None], nside_of(lat.size))[0]
    sea = np.corrcoef(maps.sel(component="ocean"), water)[0, 1]
    sahara = maps.where((lat > 15) & (lat < 32) & (lon > -15) & (lon < 35)).mean("pixel")
    belt = float(maps.sel(component="cloud").where((lat < -30) & (lat > -65)).mean())
    clear, lands = (
        float(sahara.sel(component="cloud")),
        sahara[fit.component.str.startswith("land")],
    )
    listed = ", ".join(f"{value.component.item()} {value:.1f}" for value in lands)
    return [
        Claim(
            "One component is the ocean.",
            "Its correlation with the MODIS water map is at least 0.3.",
            f"{sea:.2f}",
            sea >= 0.3,
        ),
        Claim(
            "One component is cloud in the southern mid-latitudes.",
            "At 30–65° S its map is at least 1.5 times its global mean.",
            f"{belt:.2f}",
            belt >= 1.5,
        ),
        Claim(
            "There is little cloud over the Sahara.",
            "The cloud map there is under half its global mean.",
            f"{clear:.2f}",
            clear < 0.5,
        ),
        Claim(
            "The land components resemble the continents.",
            "Their correlation with the MODIS map of ice-free land is at least 0.55.",
            f"{fit.land_correlation:.2f}",
            bool(fit.land_correlation >= 0.55),
        ),
        Claim(
            "The land component with the weaker red edge (land 1) captures the Sahara.",
            "Its map there is at least twice its global mean, and exceeds the other land's.",
            listed,
            bool(lands[0] >= 2 and lands[0] == lands.max()),
        ),
    ]
