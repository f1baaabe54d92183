"""A band's numbers as fluxes in one linear unit, with their flags found and their errors alike."""

import logging
from dataclasses import dataclass, replace

import astropy.units as u
import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.flux_units import RELATIVE, SIGMAS, in_dex, may_differ, unit_of
from exounmix.ingest.tables.cells import place
from exounmix.ingest.tables.headings import parsed

WILD = 3  # times a band's own size, beyond its usual values
NINES = [float("9" * before + "." + "9" * after) for before in range(1, 10) for after in range(7)]
FAINTEST = 90  # magnitudes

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
    """Without its flags, out of any logarithm, and with errors in the flux's unit.

    Each conversion is added to ``said``.
    """
    given = unit = stated.flux_unit or unit_of(band.path, str(band.flux.name), "flux_unit")
    known, flux = parsed(unit), band.flux.mask(band.flux.isin(stated.flags))
    dex = in_dex(known)
    _check_values(band.path, flux, FAINTEST * (1000 if known == u.mmag else 1) * bool(dex))
    if dex:
        one = 1 * getattr(known, "physical_unit", u.one)
        if isinstance(known, u.MagUnit):
            one = one.to(u.uJy) if one.unit.is_equivalent(u.uJy) else one.decompose()
        flux = one.value * 10 ** (dex * flux)
        unit = one.unit.to_string() or ("10^(−0.4 mag)" if dex < 0 else "10^dex")
        said.append(f"{given} to {unit}")
    band = replace(band, flux=flux, unit=unit)
    return band if band.error is None else replace(band, error=_absolute(band, given, stated, said))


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


def _factor(path: str, values: pd.Series, unit: str, wanted: str, microns: float) -> float:
    one, other, density = parsed(unit), parsed(wanted), u.spectral_density(microns * u.um)
    if unit.lower() == wanted.lower() and (one is None or other is None):
        return 1.0
    if one is None or other is None or not one.is_equivalent(other, density):
        problem = (
            f"column '{values.name}' is in {unit}, which cannot be converted to "
            f"{wanted or 'fluxes of no stated unit'}. "
            "Give all the bands, and their errors, in one unit."
        )
        raise refusal(path, problem, flux_unit=wanted or unit, error_unit=wanted or unit)
    return float(one.to(other, equivalencies=density))


def _absolute(band: Band, given: str, stated: Stated, said: list[str]) -> pd.Series:
    """Its 1σ errors. Its flux is linear by now, and was ``given`` in that unit."""
    assert band.error is not None
    error, flux, name = band.error.mask(band.error.isin(stated.flags)), band.flux, band.error.name
    wrong = ~(error > 0) & flux.notna()
    if wrong.any():
        raise InputError(
            f"{band.path}: {place(band.error, wrong)} is not a positive uncertainty. "
            "Give one, or empty the flux that it belongs to."
        )
    if sigmas := SIGMAS.search(str(name)):
        error = error / int(sigmas[1])
        said += [f"errors from {sigmas[1]}σ to 1σ"] * (sigmas[1] != "1")
    unit = stated.error_unit or unit_of(band.path, str(name), "error_unit", given)
    if unit == given and not stated.error_unit and may_differ(str(flux.name), str(name)):
        problem = f"column '{name}' may or may not be in {given}, as its fluxes are. Give its unit."
        raise refusal(band.path, problem, error_unit=given)
    known = parsed(unit)
    if dex := in_dex(known):
        share = np.log(10) * abs(dex)
    elif unit != given and (RELATIVE.fullmatch(unit) or known == u.percent != parsed(given)):
        share = 0.01 if known == u.percent else 1
    elif unit == band.unit or (not given and known is not None and not known.is_equivalent(u.one)):
        return error
    else:
        said.append(f"errors from {unit} to {band.unit}")
        return error * _factor(band.path, error, unit, band.unit, band.microns)
    said.append(f"relative errors ({unit}) to absolute ones")
    # A flux near zero would otherwise get an endless weight.
    return error * share * flux.abs().clip(lower=1e-3 * flux.abs().median()).to_numpy()


def _check_values(path: str, flux: pd.Series, faintest: float) -> None:
    """Refuse what can only be a flag, and name any other value that is far from the rest.

    ``faintest`` is the limit of magnitudes, or zero for fluxes.
    """
    values = flux.to_numpy()
    size, present = np.abs(values), ~np.isnan(values)
    if not present.any():
        return
    suspect = np.isin(size, NINES) | (values == -1) | (size > 1e30)
    usual = present & ~suspect
    low, high = np.quantile(values[usual if usual.any() else present], [0.1, 0.9])
    reach = WILD * max(high - low, abs(high), abs(low))
    wild = (values < low - reach) | (values > high + reach)
    # Noise makes fluxes negative, but not by far more than the bright ones are positive.
    flagged = (wild & suspect) | (values < -2 * reach)
    flagged |= np.isin(values, [-99, -999, -9999]) & (values < -high)
    if faintest:
        flagged = size >= faintest
    if flagged.any():
        problem = (
            f"{place(flux, flagged)} looks like a flag for a missing value. "
            "Leave such cells empty, or write nan."
        )
        raise refusal(path, problem, flags=sorted(set(map(float, values[flagged])))[:5])
    if wild.any() and reach > 0:
        log.warning(
            f"{path}: {place(flux, wild)} is far outside its band's usual {low:.3g} to {high:.3g}, "
            f"as are {wild.sum() - 1} more. If it is a flag, list it under columns.flags."
        )
