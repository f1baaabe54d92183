"""Test the paper's claims about the cloudless Earth from each of many random starts."""

import xarray as xr

from exounmix.claims.cloudless import NAMES, cloudless_claims
from exounmix.claims.table import TERMS, page
from exounmix.evaluate.choice import FAULTS


def random_starts_page(data: xr.Dataset) -> str:
    """Return a Markdown page, from the data of ``collect.random_starts``."""
    starts = [data.sel(start=seed) for seed in data.start.values]
    verdicts = [
        {
            "Claim": each[0].text,
            "Test": each[0].test,
            f"Seed {data.start.values[0]}": each[0].verdict,
            "Other starts that reproduce it": f"{sum(bool(claim.holds) for claim in each[1:])} of "
            f"{sum(claim.holds is not None for claim in each[1:])}",
        }
        for each in zip(*map(cloudless_claims, starts), strict=True)
    ]
    scores = [{"Seed": str(start.start.item())} | _scores(start) for start in starts]
    sections = [
        ("Claims", "A comparison with a failed fit is not counted.", verdicts),
        ("Scores", "Each cell is MRSA / CPR. Every start fits the same light curve.", scores),
    ]
    return page("The paper's claims from other random starts", [f"{data.origin}.", TERMS], sections)


def _scores(start: xr.Dataset) -> dict[str, str]:
    """Format each method's scores from one start, or its status if the fit failed."""
    fits = {NAMES[name]: start.sel({"method": name}) for name in start.method.values}
    return {
        name: fit.status.item()
        if fit.status.item() in FAULTS
        else f"{fit.mrsa:.4f} / {fit.cpr:.3f}"
        for name, fit in fits.items()
    }
