"""Test the paper's claims about the cloudless Earth from each of many random starts."""

import xarray as xr

from exounmix.claims.cloudless import cloudless_claims
from exounmix.claims.table import TERMS, page, score_cells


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
    layout = "{0.mrsa:.4f} / {0.cpr:.3f}"
    scores = [{"Seed": str(start.start.item())} | score_cells(start, layout) for start in starts]
    sections = [
        ("Claims", "A comparison with a failed fit is not counted.", verdicts),
        ("Scores", "Each cell is MRSA / CPR. Every start fits the same light curve.", scores),
    ]
    return page("The paper's claims from other random starts", [f"{data.origin}.", TERMS], sections)
