"""Time whole calls of ``unmix``, on light curves with different kinds of sampling."""

import json
import time

import xarray as xr

from benchmarks.harness import ROOT, describe_machine, report
from exounmix.evaluate.metrics import scores
from exounmix.notebook import simulate, unmix

ORBIT = {
    "inclination_deg": 60,
    "obliquity_deg": 40,
    "equinox_phase_deg": 90,
    "orbital_period_days": 365.25,
    "spin_period_days": 0.997,
}
VISITS = {"count": 32, "days": 3, "exposures": 16}
PLANETS: dict[str, dict] = {
    "512 times, ten bands": {"visits": VISITS},
    "Two bands an exposure": {"visits": VISITS | {"days": 3.7, "bands_at_once": 2}},
    "Two bands, the wheel in step with the spin": {"visits": VISITS | {"bands_at_once": 2}},
    "One rotation of 25 times": {"times": 25, "duration_days": 1},
}


def simulated(entry: dict) -> tuple[xr.Dataset, xr.Dataset]:
    """Simulate random continents, with the paper's spectra and noise, as a plain table."""
    curve, truth = simulate(**entry, orbit=ORBIT, land_cover="random")
    return curve[["flux"]].drop_attrs(deep=False), truth


def main() -> None:
    """Time each call, with the default settings."""
    describe_machine()
    tutorial = ROOT / "config/examples/my-planet.csv"
    unmix(tutorial, orbit=ORBIT, nside=2, fractional={"lambda_tsv": 1})  # compile
    cases = {"The tutorial": (tutorial, None)} | {n: simulated(e) for n, e in PLANETS.items()}
    rows, first = [], 0.0
    for name, (source, truth) in cases.items():
        started = time.perf_counter()
        fit = unmix(source, orbit=ORBIT)
        seconds = time.perf_counter() - started
        first, scored = first or seconds, ""
        if truth is not None:
            known = truth.abundance_on_fit_grid.values, truth.spectrum.values
            found = scores(fit.abundance.values, fit.spectrum.values, *known)
            scored = f"{found['mrsa']:.3f} / {found['cpr']:.3f}"
        chosen = json.loads(fit.parameters)["lambda_tsv"]
        rows.append([name, f"{seconds:.1f}", f"{seconds / first:.2f}", scored, chosen, fit.status])
    report("unmix", ["Table", "s", "Over the tutorial", "MRSA / CPR", "λ_TSV", "Status"], rows)


if __name__ == "__main__":
    main()
