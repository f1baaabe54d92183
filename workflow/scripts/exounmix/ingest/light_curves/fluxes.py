"""Convert each band's values to linear fluxes in one unit, with absolute 1σ errors."""

import logging
import re
from dataclasses import dataclass, replace

import astropy.units as u
import numpy as np
import pandas as pd

from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.tables.cells import check_cells, place
from exounmix.ingest.tables.headings import UNIT_WORDS, parsed, plain_name, split

OUTLYING = 3  # an outlier is this many times a band's size beyond its usual range
# Values such as 99, 999.9 and 9999, which often mark missing data.
NINES = [float("9" * before + "." + "9" * after) for before in range(1, 10) for after in range(7)]
FAINTEST = 90  # a magnitude beyond this marks missing data
RELATIVE = re.compile(r"rel\w*|frac\w*", re.IGNORECASE)
SIGMAS = re.compile(r"(?<![^\W_])(?<![.,])([1-9])[ -]?(?:sig|σ)", re.IGNORECASE)
MAGNITUDE = re.compile(r"(?<!i)mag(?!nif|net)|^(?:d|δ|delta ?)m$")
LOGARITHM = re.compile(r"(?<![a-z])(?:(?P<ten>log[ _]?10|lg|dex)|(?P<natural>ln|log_?e\b)|log)")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Band:
    """One band of one file.

    ``flux`` and ``error`` are named by their headings, and indexed by their lines or rows in the
    file. ``rows`` numbers each value's row among the rows of all the files. ``lengths`` holds the
    exposure lengths in days, if the file gives them. ``moment`` is the fraction of each exposure
    that has elapsed at the file's time.
    """

    path: str
    microns: float
    rows: np.ndarray
    flux: pd.Series
    error: pd.Series | None
    lengths: np.ndarray | None
    moment: float
    unit: str = ""


def linear(band: Band, config: ColumnConfig, notes: list[str]) -> Band:
    """Remove flagged values, undo any logarithm, and put the errors in the flux's unit.

    A description of each conversion is appended to ``notes``.
    """
    given = unit = config.flux_unit or _unit_of(band.path, str(band.flux.name), "flux_unit")
    known, flux = parsed(unit), band.flux.mask(band.flux.isin(config.flags))
    dex = _in_dex(known)
    _check_values(band.path, flux, FAINTEST * (1000 if known == u.mmag else 1) * bool(dex))
    if dex:
        one = 1 * getattr(known, "physical_unit", u.one)
        if isinstance(known, u.MagUnit):
            one = one.to(u.uJy) if one.unit.is_equivalent(u.uJy) else one.decompose()
        flux = one.value * 10 ** (dex * flux)
        unit = one.unit.to_string() or ("10^(−0.4 mag)" if dex < 0 else "10^dex")
        notes.append(f"{given} to {unit}")
    band = replace(band, flux=flux, unit=unit)
    error = None if band.error is None else _absolute(band, given, config, notes)
    return replace(band, error=error)


def in_one_unit(bands: list[Band], notes: list[str]) -> list[Band]:
    """Convert all the bands to the unit of the first band that has one."""
    first = next((band for band in bands if band.unit), bands[0])
    converted = []
    for band in bands:
        if first.unit and not band.unit:
            notes.append(f"no unit taken as {first.unit}")
        elif band.unit != first.unit:
            factor = _factor(band.path, band.flux, band.unit, first.unit, band.microns)
            error = None if band.error is None else factor * band.error
            notes.append(f"{band.unit} to {first.unit}")
            band = replace(band, flux=factor * band.flux, error=error)
        converted.append(replace(band, unit=first.unit))
    return converted


def _factor(path: str, values: pd.Series, unit: str, wanted: str, microns: float) -> float:
    """Return the factor that converts ``unit`` to ``wanted`` at this wavelength."""
    one, other, density = parsed(unit), parsed(wanted), u.spectral_density(microns * u.um)
    if unit.lower() == wanted.lower() and (one is None or other is None):
        return 1.0
    if one is None or other is None or not one.is_equivalent(other, density):
        problem = (
            f"column '{values.name}' is in {unit}, which cannot be converted to "
            f"{wanted or 'fluxes with no unit'}. Give all the bands and their errors in one unit."
        )
        raise ambiguity(path, problem, flux_unit=wanted or unit, error_unit=wanted or unit)
    return float(one.to(other, equivalencies=density))


def _absolute(band: Band, given: str, config: ColumnConfig, notes: list[str]) -> pd.Series:
    """Return the absolute 1σ errors of a linear flux that the file gave in the unit ``given``."""
    assert band.error is not None
    error, flux, name = band.error.mask(band.error.isin(config.flags)), band.flux, band.error.name
    problem = "is not a positive uncertainty. Correct it, or leave its flux empty too."
    check_cells(band.path, band.error, ~(error > 0) & flux.notna(), problem)
    if sigmas := SIGMAS.search(str(name)):
        error = error / int(sigmas[1])
        notes += [f"errors from {sigmas[1]}σ to 1σ"] * (sigmas[1] != "1")
    unit = config.error_unit or _unit_of(band.path, str(name), "error_unit", given)
    if unit == given and not config.error_unit and _may_differ(str(flux.name), str(name)):
        problem = f"column '{name}' may or may not be in {given}, as its fluxes are. Give its unit."
        raise ambiguity(band.path, problem, error_unit=given)
    known = parsed(unit)
    if dex := _in_dex(known):
        fraction = np.log(10) * abs(dex)
    elif unit != given and (RELATIVE.fullmatch(unit) or known == u.percent != parsed(given)):
        fraction = 0.01 if known == u.percent else 1
    elif unit == band.unit or (not given and known is not None and not known.is_equivalent(u.one)):
        return error
    else:
        notes.append(f"errors from {unit} to {band.unit}")
        return error * _factor(band.path, error, unit, band.unit, band.microns)
    notes.append(f"relative errors ({unit}) to absolute ones")
    # A flux near zero would otherwise get an infinite weight.
    return error * fraction * flux.abs().clip(lower=1e-3 * flux.abs().median()).to_numpy()


def _check_values(path: str, flux: pd.Series, faintest: float) -> None:
    """Refuse values that can only be flags for missing data, and warn of other outliers.

    ``faintest`` is the largest plausible magnitude, or zero if the values are linear fluxes.
    """
    values = flux.to_numpy()
    size, present = np.abs(values), ~np.isnan(values)
    if not present.any():
        return
    suspect = np.isin(size, NINES) | (values == -1) | (size > 1e30)
    usual = present & ~suspect
    low, high = np.quantile(values[usual if usual.any() else present], [0.1, 0.9])
    reach = OUTLYING * max(high - low, abs(high), abs(low))
    far = (values < low - reach) | (values > high + reach)
    # Noise can make a flux negative, but not by far more than the brightest fluxes are positive.
    flagged = (far & suspect) | (values < -2 * reach)
    flagged |= np.isin(values, [-99, -999, -9999]) & (values < -high)
    if faintest:
        flagged = size >= faintest
    if flagged.any():
        problem = f"{place(flux, flagged)} looks like a flag for a missing value. Write nan."
        raise ambiguity(path, problem, flags=sorted(set(map(float, values[flagged])))[:5])
    if far.any() and reach > 0:
        log.warning(
            f"{path}: {place(flux, far)} is far outside its band's usual {low:.3g} to {high:.3g}, "
            f"as are {far.sum() - 1} more. If it is a flag, list it under columns.flags."
        )


def _unit_of(path: str, heading: str, key: str, default: str = "") -> str:
    """Read a unit from a heading's brackets, or else from a word in its name.

    ``key`` is the config key that could state it. For errors, ``default`` is the fluxes' unit.
    """
    name, unit = plain_name(heading), split(heading)[1]
    implied = next((UNIT_WORDS[word] for word in name.split() if word in UNIT_WORDS), "")
    unit = ("" if _is_remark(unit) else unit) or implied or "mag" * bool(MAGNITUDE.search(name))
    logarithm = LOGARITHM.search(heading.lower())
    if not logarithm or _in_dex(parsed(unit)):
        return unit or default
    dex = f"dex({parsed(unit)})" if parsed(unit) is not None else "dex"
    if logarithm.lastgroup:
        return dex if logarithm["ten"] else "ln"
    if _in_dex(parsed(default)):
        return default
    problem = f"column '{heading}' holds logarithms of an unknown base. Call them log10 or ln."
    raise ambiguity(path, problem, **{key: dex})


def _may_differ(flux: str, error: str) -> bool:
    """Return whether the flux is logarithmic while its error seems linear: mag and flux_err."""
    names = plain_name(flux), plain_name(error)
    is_log = [bool(MAGNITUDE.search(name) or LOGARITHM.search(name)) for name in names]
    return is_log == [True, False] and bool(re.search("flux|contrast", error.lower()))


def _in_dex(unit: u.UnitBase | None) -> float:
    """Return the dex in one logarithmic unit (−0.4 for magnitudes), or zero for a linear one."""
    step = getattr(unit, "function_unit", unit)
    return float(step.to(u.dex)) if step is not None and step.is_equivalent(u.dex) else 0.0


def _is_remark(text: str) -> bool:
    """Return whether brackets hold a remark, such as blue, V or 1 sigma, and not a flux unit."""
    unit = parsed(text)
    if unit is not None and (_in_dex(unit) or unit.is_equivalent((u.Jy, u.count, u.photon, u.one))):
        return False
    words = re.fullmatch(r"[^\W\d]+[' ]?[^\W\d]*|\d[ -]?(?:sigma|σ)", text.lower())
    return bool(words) and not RELATIVE.fullmatch(text)
