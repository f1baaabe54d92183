"""The field's terms for stored names and abbreviations, shared by the figures and the summaries."""

import re

ABBREVIATIONS = {
    "CPR": "correct pixel rate",
    "MODIS": "Moderate Resolution Imaging Spectroradiometer",
    "MRSA": "mean-removed spectral angle",
    "RMS": "root mean square",
    "S/N": "signal-to-noise ratio",
    "TSV": "total squared variation",
}
# The stored name of each covariance term of the cloud model, and what it stands for.
CLOUD_TERMS = {
    "clouds": "moving clouds",
    "jitter": "small, short-lived clouds",
    "seasons": "slow change, global",
    "regions": "slow change, regional",
    "phase": "brightening with phase",
    "climate": "stationary cloud",
    "forward": "forward scattering",
    "glint": "residual glint",
    "glitter": "glint variability",
    "offsets": "offset in each visit",
    "crescent": "forward scattering, regional",
    "fading": "fading of the ground",
    "orbit": "orbit's error, slow",
    "view": "orbit's error, rotational",
    "spin": "uncertainty of the spin",
}
AVERAGE_CLOUD = "Each spectrum includes the average cloud cover over its surface."


def spell_out(text: str) -> list[str]:
    """Return a definition of each abbreviation that occurs in ``text``."""
    used = re.findall(r"[\w/]+", text)
    return [f"{short}: {long}" for short, long in ABBREVIATIONS.items() if short in used]


def status_text(status: str) -> str:
    """Return a stored status as a reader should see it."""
    return "not converged" if status in ("unmixed", "iteration_limit") else status.replace("_", " ")
