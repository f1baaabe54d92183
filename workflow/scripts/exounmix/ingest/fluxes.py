"""A band's numbers as fluxes in one linear unit, with their flags found and their errors alike."""

import logging
import re
from dataclasses import dataclass, replace

import astropy.units as u
import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.cells import place
from exounmix.ingest.headings import UNIT_WORDS, parsed, plain_name, split
from exounmix.ingest.stated import Stated, refusal

WILD = 3  # times a band's own size, beyond its usual values
NINES = [float("9" * before + "." + "9" * after) for before in range(1, 10) for after in range(7)]
FAINTEST = 90  # magnitudes
RELATIVE = re.compile(r"rel\w*|frac\w*", re.IGNORECASE)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Band:
    """``flux`` and ``error`` are named by their headings, and indexed by their place in the file.

    ``rows`` numbers each value's row among those of all the files. ``lengths`` are the exposures',
    in days, if the file gives them.
    """

    path: str
    microns: float
    rows: np.ndarray
    flux: pd.Series
    error: pd.Series | None
    lengths: np.ndarray | None = None
    unit: str = ""


def linear(band: Band, stated: Stated, said: list[str]) -> Band:
    """Without its flags, out of magnitudes, and with errors in the flux's unit.

    Each conversion is added to ``said``.
    """
    unit = _unit_of(band.flux, stated.flux_unit)
    known, flux = parsed(unit), band.flux.mask(band.flux.isin(stated.flags))
    in_magnitudes = _is_magnitude(known)
    _check_values(band.path, flux, FAINTEST * (1000 if known == u.mmag else 1) * in_magnitudes)
    given = unit
    if isinstance(known, u.MagUnit):
        physical = (flux.to_numpy() * known).physical
        physical = (
            physical.to(u.uJy) if physical.unit.is_equivalent(u.uJy) else physical.decompose()
        )
        flux, unit = flux * 0 + physical.value, physical.unit.to_string()
    elif known is not None and in_magnitudes:
        flux, unit = 10 ** (-0.4 * known.to(u.mag) * flux), "10^(−0.4 mag)"
    if in_magnitudes:
        said.append(f"{given} to {unit}")
    error = None if band.error is None else _absolute(band, flux, given, stated, said)
    return replace(band, flux=flux, error=error, unit=unit)


def alike(bands: list[Band], said: list[str]) -> list[Band]:
    """All in the first unit that any of them has."""
    first = next((band for band in bands if band.unit), bands[0])
    converted = []
    for band in bands:
        if first.unit and not band.unit:
            said.append(f"no unit taken as {first.unit}")
        elif band.unit != first.unit:
            factor = _factor(band.path, band.flux, band.unit, first.unit, band.microns)
            error = None if band.error is None else factor * band.error
            said.append(f"{band.unit} to {first.unit}")
            band = replace(band, flux=factor * band.flux, error=error)
        converted.append(replace(band, unit=first.unit))
    return converted


def _unit_of(values: pd.Series, stated: str | None) -> str:
    """From the entry, the heading's brackets, or a word of its name."""
    heading = str(values.name)
    implied = next((UNIT_WORDS[w] for w in plain_name(heading).split() if w in UNIT_WORDS), "")
    unit = split(heading)[1]
    return stated or ("" if _is_remark(unit) else unit) or implied


def _is_remark(text: str) -> bool:
    """Whether brackets hold a word such as blue, V or 1 sigma, and not a unit of flux."""
    unit = parsed(text)
    if unit is not None and (
        _is_magnitude(unit) or unit.is_equivalent((u.Jy, u.count, u.photon, u.one))
    ):
        return False
    return bool(
        re.fullmatch(r"[^\W\d]+[' ]?[^\W\d]*|\d[ -]?(?:sigma|σ)", text)
    ) and not RELATIVE.fullmatch(text)


def _is_magnitude(unit: u.UnitBase | None) -> bool:
    return isinstance(unit, u.MagUnit) or (unit is not None and unit.is_equivalent(u.mag))


def _factor(path: str, values: pd.Series, unit: str, wanted: str, microns: float) -> float:
    one, other, density = parsed(unit), parsed(wanted), u.spectral_density(microns * u.um)
    if unit.lower() == wanted.lower() and (one is None or other is None):
        return 1.0
    if one is None or other is None or not one.is_equivalent(other, density):
        problem = (
            f"column '{values.name}' is in {unit}, which cannot be converted to {wanted}. "
            "Give all the bands, and their errors, in one unit."
        )
        raise refusal(path, problem, flux_unit=wanted, error_unit=wanted)
    return float(one.to(other, equivalencies=density))


def _absolute(
    band: Band, flux: pd.Series, flux_unit: str, stated: Stated, said: list[str]
) -> pd.Series:
    """``flux`` is linear by now, and ``flux_unit`` is what it was given in."""
    assert band.error is not None
    error = band.error.mask(band.error.isin(stated.flags))
    wrong = ~(error > 0) & flux.notna()
    if wrong.any():
        raise InputError(
            f"{band.path}: {place(band.error, wrong)} is not a positive uncertainty. "
            "Give one, or empty the flux that it belongs to."
        )
    unit = _unit_of(error, stated.error_unit) or flux_unit
    known, own = parsed(unit), parsed(flux_unit)
    if known is not None and _is_magnitude(known):
        share = 0.4 * np.log(10) * (1 if isinstance(known, u.MagUnit) else known.to(u.mag))
    elif (RELATIVE.fullmatch(unit) and unit != flux_unit) or (
        known == u.percent and own != u.percent
    ):
        share = 0.01 if known == u.percent else 1
    elif unit != flux_unit and flux_unit:
        said.append(f"errors from {unit} to {flux_unit}")
        return error * _factor(band.path, error, unit, flux_unit, band.microns)
    else:
        return error
    said.append(f"relative errors ({unit}) to absolute ones")
    # A flux near zero would otherwise get an endless weight.
    return error * share * flux.abs().clip(lower=1e-3 * flux.abs().median()).to_numpy()


def _check_values(path: str, flux: pd.Series, faintest: float) -> None:
    """Refuse what can only be a flag, and name any other value that is far from the rest.

    ``faintest`` is the limit of magnitudes, or zero for fluxes.
    """
    size = flux.abs()
    suspect = (size.isin(NINES) | (flux == -1) | (size > 1e30)).to_numpy()
    usual = flux[~suspect].dropna()
    low, high = (usual if len(usual) else flux).quantile([0.1, 0.9])
    reach = WILD * max(high - low, abs(high), abs(low))
    wild = (flux < low - reach) | (flux > high + reach)
    # Noise makes fluxes negative, but not by far more than the bright ones are positive.
    flagged = (
        (wild & suspect) | (flux < -2 * reach) | (flux.isin([-99, -999, -9999]) & (flux < -high))
    )
    if faintest:
        flagged = size >= faintest
    if flagged.any():
        problem = (
            f"{place(flux, flagged)} looks like a flag for a missing value. "
            "Leave such cells empty, or write nan."
        )
        raise refusal(path, problem, flags=sorted(set(map(float, flux[flagged.to_numpy()])))[:5])
    if wild.any() and reach > 0:
        log.warning(
            f"{path}: {place(flux, wild)} is far outside its band's usual {low:.3g} to {high:.3g}, "
            f"as are {wild.sum() - 1} more. If it is a flag, list it under columns.flags."
        )
