"""The unit of a column of fluxes or of errors, from its heading."""

import re

import astropy.units as u

from exounmix.ingest.light_curves.column_settings import refusal
from exounmix.ingest.tables.headings import UNIT_WORDS, parsed, plain_name, split

RELATIVE = re.compile(r"rel\w*|frac\w*", re.IGNORECASE)
SIGMAS = re.compile(r"(?<![^\W_])(?<![.,])([1-9])[ -]?(?:sig|σ)", re.IGNORECASE)
MAGNITUDE = re.compile(r"(?<!i)mag(?!nif|net)|^(?:d|δ|delta ?)m$")
LOGARITHM = re.compile(r"(?<![a-z])(?:(?P<ten>log[ _]?10|lg|dex)|(?P<natural>ln|log_?e\b)|log)")


def unit_of(path: str, heading: str, key: str, default: str = "") -> str:
    """From the brackets, or else a word of the name. ``key`` is the entry's that could say it.

    ``default`` is the unit of the fluxes, if these are their errors.
    """
    name, unit = plain_name(heading), split(heading)[1]
    implied = next((UNIT_WORDS[word] for word in name.split() if word in UNIT_WORDS), "")
    unit = ("" if _is_remark(unit) else unit) or implied or "mag" * bool(MAGNITUDE.search(name))
    logarithm = LOGARITHM.search(heading.lower())
    if not logarithm or in_dex(parsed(unit)):
        return unit or default
    dex = f"dex({parsed(unit)})" if parsed(unit) is not None else "dex"
    if logarithm.lastgroup:
        return dex if logarithm["ten"] else "ln"
    if in_dex(parsed(default)):
        return default
    problem = f"column '{heading}' holds logarithms, of no stated base. Call them log10 or ln."
    raise refusal(path, problem, **{key: dex})


def may_differ(flux: str, error: str) -> bool:
    """Whether only the first of these headings is of logarithms, as with mag and flux_err."""
    is_log = [
        bool(MAGNITUDE.search(n) or LOGARITHM.search(n)) for n in map(plain_name, (flux, error))
    ]
    return is_log == [True, False] and bool(re.search("flux|contrast", error.lower()))


def in_dex(unit: u.UnitBase | None) -> float:
    """The powers of ten in one of a logarithmic unit: −0.4 for magnitudes. Otherwise zero."""
    step = getattr(unit, "function_unit", unit)
    return float(step.to(u.dex)) if step is not None and step.is_equivalent(u.dex) else 0.0


def _is_remark(text: str) -> bool:
    """Whether brackets hold a word such as blue, V or 1 sigma, and not a unit of flux."""
    unit = parsed(text)
    if unit is not None and (in_dex(unit) or unit.is_equivalent((u.Jy, u.count, u.photon, u.one))):
        return False
    words = re.fullmatch(r"[^\W\d]+[' ]?[^\W\d]*|\d[ -]?(?:sigma|σ)", text.lower())
    return bool(words) and not RELATIVE.fullmatch(text)
