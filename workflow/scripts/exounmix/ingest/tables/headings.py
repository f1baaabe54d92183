"""Parse a column's heading, which is a name and perhaps a unit, as in ``flux [uJy]``."""

import math
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import astropy.units as u

from exounmix.errors import InputError

# Spellings that astropy does not know, in lower case.
SPELLINGS = {
    **dict.fromkeys(["abmag", "ab mag", "mag ab", "mag_ab", "magab", "ab"], "mag(AB)"),
    **dict.fromkeys(["stmag", "st mag"], "mag(ST)"),
    **dict.fromkeys(["mag", "mags", "magnitude", "magnitudes", "vegamag", "mag(vega)"], "mag"),
    **dict.fromkeys(["percent", "per cent", "pct"], "%"),
    **dict.fromkeys(["counts", "cts", "dn", "adu", "electrons", "photons"], "count"),
    **{"jy": "Jy", "ujy": "uJy", "njy": "nJy", "ppm": "1e-6", "ppb": "1e-9", "ppt": "1e-3"},
    "ln": f"{1 / math.log(10)} dex",
}
# The words that give a column's unit when they occur in its name.
UNIT_WORDS = {unit.lower(): unit for unit in ("ABmag", "mmag", "Jy", "mJy", "uJy", "nJy")}
UNIT_WORDS |= dict.fromkeys(["magnitude", "dmag", "mag"], "mag") | {"ppm": "ppm", "ppb": "ppb"}
UNIT_WORDS |= dict.fromkeys(["relative", "rel", "fractional", "frac"], "relative")
UNIT_WORDS |= dict.fromkeys(["percent", "pct"], "%")
DAYS_IN = {"days": 1.0, "hours": 1 / 24, "hrs": 1 / 24, "minutes": 1 / 1440, "seconds": 1 / 86400}
DAYS_IN |= {"years": 365.25, "yrs": 365.25}
REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def heading(name: object, unit: object) -> str:
    """Join a name and a unit into a heading. This is the inverse of ``split``."""
    return f"{name} [{unit}]" if unit is not None and str(unit).strip() else str(name)


def split(text: str) -> tuple[str, str]:
    """Split a heading into its name and the unit in its last brackets.

    A wavelength stays in the name, as in ``flux (450 nm)`` or ``450 [nm]``.
    """
    found = re.fullmatch(r"(.+?)\s*(?:\[([^\[]*)\]|\(((?:[^()]|\([^()]*\))*)\))\s*", text)
    if not found:
        return text.strip(), ""
    name, unit = found[1], (found[2] or found[3] or "").strip()
    length = parsed(re.sub(r"^[\d.\s-]+", "", unit))
    is_length = length is not None and length.is_equivalent(u.m)
    if is_length and (re.search(r"\d$", name) or unit[0].isdigit()):
        return text.strip(), ""
    return name, unit


@cache
def parsed(unit: str) -> u.UnitBase | None:
    """Return the astropy unit of this name, or None if the name is empty or unknown."""
    plain = re.sub("[µμ]", "u", unit.strip())
    if length := re.fullmatch(r"(?i)(micro|nano)(?:met(?:er|re)s?|ns?)", plain):
        plain = f"{length[1].lower()}meter"
    plain = re.sub(r"(?i)^(?:[aå]ngstr[oö]ms?|aa|å)$", "Angstrom", plain)
    plain = plain.lower() if plain.lower() in ("nm", "um") else plain
    try:
        return u.Unit(SPELLINGS.get(plain.lower(), plain)) if plain else None
    except (ValueError, TypeError):
        return None


def days_in(word: str) -> float | None:
    """Return the number of days in the unit of this name, or None if it is no unit of time."""
    known = [days for unit, days in DAYS_IN.items() if unit.startswith(word) and word != "m"]
    unit = parsed(word)
    if not known and unit is not None and unit.is_equivalent(u.day):
        return unit.to(u.day)
    return known[0] if known else None


def plain_name(text: str) -> str:
    """Normalise a heading: lower case, no unit, spaces between words, and "to" in a range."""
    name = re.sub(r"(\d ?[^\W\d_]{0,7}) ?- ?(?=\.?\d)", r"\1 to ", split(text)[0].lower())
    return re.sub(r"[\s_-]+", " ", name).strip()


def named(path: str | Path, headings: Iterable[str], name: str, key: str) -> str:
    """Return the one heading that matches ``name``, which the config gives under ``key``."""
    headings = list(headings)
    exact = [text for text in headings if name in (text, split(text)[0])]
    found = exact or [text for text in headings if plain_name(text) == plain_name(name)]
    if len(found) != 1:
        raise InputError(
            f"{path}: has {len(found) or 'no'} column '{name}', which {key} names. "
            f"Its columns are {headings[:20]}."
        )
    return found[0]
