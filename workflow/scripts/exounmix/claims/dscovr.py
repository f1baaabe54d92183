"""The paper's claims about the DSCOVR data (its Section 5)."""

import json
from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.claims.cloudless import SYMBOLS
from exounmix.claims.table import Claim
from exounmix.evaluate.choice import FAULTS, MARKED_RISE
from exounmix.forward.sphere import regrade, roughness
from exounmix.forward.surfaces import WATER
from exounmix.limits import nside_of

NAMED = "with names from a rule that was shaped on these data"


def epic_claims(
    sweeps: xr.Dataset, history: xr.Dataset, sparse: xr.Dataset, tikhonov: xr.Dataset
) -> list[Claim]:
    """From the numbers of Figures 5 to 8. A simulation can neither confirm nor refute them."""
    residual = history.mean_residual.sel(start=history.adopted_start).dropna("iteration")
    lambda_x, volume = json.loads(sparse.parameters)["lambda_x"], float(sparse.normalised_volume)
    cloud, patchy = (fit.abundance.sel(component=["cloud"]).values for fit in (sparse, tikhonov))
    late_rise = float(residual[-1] / residual.min() - 1)
    claims = [
        *(_rise(sweeps, key) for key in dict.fromkeys(sweeps.parameter.values)),
        Claim(
            "The adopted λ_X is 1e-7",
            "within a factor of 100 (the paper's kernel, and so its unit, is unpublished)",
            f"{lambda_x:.0e}",
            1e-9 <= lambda_x <= 1e-5,
        ),
        Claim(
            "The normalised volume is near 1e-20",
            "within a factor of 100",
            f"{volume:.1e}",
            1e-22 <= volume <= 1e-18,
        ),
        Claim(
            "The residual passes a minimum and then rises",
            f"by over {MARKED_RISE:.0%} at the last iteration",
            f"{late_rise:+.2%} from iteration {residual.idxmin():.0f}",
            late_rise > MARKED_RISE,
        ),
    ]
    by_name = [
        *_geography(sparse),
        Claim(
            "The cloud map is more continuous than Tikhonov's",
            "less TSV over squared norm",
            f"{roughness(cloud):.3f} against {roughness(patchy):.3f}",
            roughness(cloud) < roughness(patchy),
        ),
        Claim(
            "The continents come out better than with Tikhonov",
            "higher correlation with MODIS land",
            f"{sparse.land_correlation:.2f} against {tikhonov.land_correlation:.2f}",
            bool(sparse.land_correlation > tikhonov.land_correlation),
        ),
    ]
    claims += [replace(claim, caveat=NAMED) for claim in by_name]
    if sparse.simulated:
        return [replace(c, measured=f"{c.measured} (simulated)", holds=None) for c in claims]
    bands = sparse.spectrum.sel(wavelength=[0.680, 0.688, 0.764, 0.780]).values
    dips = int(np.sum(bands[:, [1, 2]] < bands[:, [0, 3]]))
    text, test = "The spectra show the oxygen B and A bands", "each dips at 0.688 and 0.764 µm"
    return [*claims, Claim(text, test, f"{dips} of {2 * len(bands)} dips", dips == 2 * len(bands))]


def _rise(sweeps: xr.Dataset, key: str) -> Claim:
    text = f"The residual rises markedly above the adopted {SYMBOLS[key]}"
    test = f"by over {MARKED_RISE:.0%} within a factor of 100, among sound fits"
    sweep = sweeps.isel(point=sweeps.parameter == key)
    adopted = sweep.isel(point=sweep.adopted.argmax("point"))
    above = (sweep.value > adopted.value) & (sweep.value <= 101 * adopted.value)
    above &= ~sweep.status.isin(list(FAULTS))
    if not above.any():
        return Claim(text, test, "the sweep has no sound fit in that range", None)
    rise = float(sweep.mean_residual[above].max() / adopted.mean_residual - 1)
    # An automatic λ is chosen as the last before just such a rise.
    chosen = sweeps.attrs.get("chosen_weight") == key and rise > MARKED_RISE
    return Claim(text, test, f"{rise:+.1%}", rise > MARKED_RISE, by_construction=chosen)


def _geography(fit: xr.Dataset) -> list[Claim]:
    """The names came from spectra and belts of latitude. These tests use the real geography."""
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
        Claim("One component is the ocean", "r ≥ 0.3 with MODIS water", f"{sea:.2f}", sea >= 0.3),
        Claim(
            "One is cloud in the southern mid-latitudes",
            "30–65° S at least 1.5 times its global mean",
            f"{belt:.2f}",
            belt >= 1.5,
        ),
        Claim(
            "There is little cloud over the Sahara",
            "under half its mean",
            f"{clear:.2f}",
            clear < 0.5,
        ),
        Claim(
            "The land components resemble the continents",
            "r ≥ 0.55 with MODIS ice-free land",
            f"{fit.land_correlation:.2f}",
            bool(fit.land_correlation >= 0.55),
        ),
        Claim(
            "The land with the weaker red edge captures the Sahara",
            "land 1 is there at least twice its mean, and more so than the other",
            listed,
            bool(lands[0] >= 2 and lands[0] == lands.max()),
        ),
    ]
