"""Map the real Earth from single visits of eight days, with noise added and the spin hidden.

It reads the light curve that the workflow has already fetched for Figures 5 to 8.
"""

import json

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from benchmarks.harness import ROOT, report
from exounmix.curves import all_sought, light_curve
from exounmix.forward.ephemeris import YEAR_DAYS, days_of, dscovr_ecliptic, dscovr_geometry
from exounmix.forward.geometry import lat_lon
from exounmix.ingest.published.epic import WAVELENGTH, read_epic
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.inputs import FILES
from exounmix.plan.settings import shipped_settings
from exounmix.plan.stages import LIBRARY, Stages
from exounmix.store import as_stored
from exounmix.walk import walk

STARTS = np.datetime64("2016-01-20") + 75 * np.arange(9)
DAYS, SIGNAL_TO_NOISE, SIDEREAL_DAYS, AFRICA_DEG = 8, 10, 0.99726958, 20
ORBIT = json.loads((ROOT / "workflow/resources/dscovr_orbit.json").read_text())


def visit(dates: np.ndarray, reflectance: np.ndarray, seed: int, whole: bool) -> list[str]:
    """Fit one visit, and convert its longitudes to the Earth's by the true geometry.

    Each frame has the noise of one hour, or else the frames share the ``whole`` visit's time.
    """
    ratio = SIGNAL_TO_NOISE * np.sqrt(24 * DAYS / len(dates) if whole else 1)
    error = np.broadcast_to(reflectance.mean(axis=0) / ratio, reflectance.shape)
    flux = np.random.default_rng(seed).normal(reflectance, error)
    curve = light_curve(days_of(dates), WAVELENGTH, flux, dscovr_ecliptic(dates, ORBIT))
    curve["flux_error"] = curve.flux.dims, error
    curve.attrs = {"dataset": "visit", "simulated": False, "origin": "DSCOVR", "sources": {}}
    curve.attrs |= {"parameters": {}, "sought": all_sought(YEAR_DAYS)}
    config = shipped_settings({"observations": {"visit": {"light_curve": "visit.csv"}}})
    stages = Stages(plan_datasets(config)["visit"], config["kernel"], True, False)
    made = {stages.photometry().path: as_stored(curve), LIBRARY: xr.Dataset()}
    spin = walk(stages.spin(), made)
    row = [str(dates[0])[:10], str(len(dates)), spin.rotation]
    if spin.rotation != "found":
        return row
    ends = np.append(spin.rotation_period_days, spin.rotation_period_days_interval)
    row.append("{:+.1%} ({:+.1%} to {:+.1%})".format(*ends / SIDEREAL_DAYS - 1))
    fit, true = walk(stages.posterior(), made), dscovr_geometry(dates, ORBIT)
    turn = np.radians(lat_lon(true.observer + true.star)[1] - fit.central_longitude.values)
    # The land is the surface whose light is most clearly redder than the reference's.
    others = fit.drop_sel(component=fit.reference_surface)
    land = others.sel(component=others.difference_shape_low[:, -1].idxmax().item())
    peak = land.longitude_abundance.idxmax().item() + np.angle(np.exp(1j * turn).sum(), deg=True)
    offset = f"{(peak - AFRICA_DEG + 180) % 360 - 180:+.0f}°"
    return [*row, offset, f"{land.longitude_significance:.1f}σ", fit.status]


def visits(whole: bool) -> None:
    """Fit every visit at one level of noise."""
    dates, reflectance = read_epic(ROOT / "results/sources" / FILES["epic"])
    frames = [(dates >= start) & (dates < start + DAYS) for start in STARTS]
    with threadpool_limits(1):
        rows = [visit(dates[own], reflectance[own], seed, whole) for seed, own in enumerate(frames)]
    headers = ["Start", "Frames", "Period", "Its error", "Land's peak − 20°E", "Pattern", "Status"]
    each = "hour" if whole else "frame"
    report(f"Visits of {DAYS} days, at an S/N of {SIGNAL_TO_NOISE} in each {each}", headers, rows)


if __name__ == "__main__":
    visits(whole=True)
    visits(whole=False)
