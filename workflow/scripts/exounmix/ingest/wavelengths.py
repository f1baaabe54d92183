"""Wavelengths, in whatever unit they come and however a band is named, to µm."""

import logging
import re
from collections.abc import Callable, Iterable

import astropy.units as u
import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.tables.headings import parsed, plain_name, split

UNIT = r"nanomet(?:er|re)s?|nm|micromet(?:er|re)s?|microns?|[uµμ]m|angstroms?|ångströms?|aa|å"
NUMBER = r"\d*[.,]?\d+"
# A wavelength or a range of them, between any words.
BAND = re.compile(
    rf"(?P<before>\D*?)(?:(?P<low>{NUMBER}) ?(?:{UNIT})? ?to ?)?(?P<number>{NUMBER}) ?"
    rf"(?:[(\[]?(?P<unit>{UNIT})[)\]]?)?(?P<after>\D*)"
)

log = logging.getLogger(__name__)


def to_microns(where: str, values: np.ndarray, unit: str | None) -> np.ndarray:
    """Convert. Without a unit, one is inferred only where reflected light leaves no doubt."""
    values = np.asarray(values, dtype=float)
    low, high = values.min(), values.max()
    if low <= 0:
        raise InputError(f"{where}: has a wavelength of {low:g}. Wavelengths must be positive.")
    if not unit:
        if low >= 0.1 and low < 3 and high < 100:
            unit = "µm"
        elif 100 <= low < 2000:
            unit = "nm"
        else:
            raise InputError(
                f"{where}: wavelengths from {low:g} to {high:g} may be in nm, µm or Å. "
                "Put the unit in the header, as in '450nm' or 'wavelength (um)'."
            )
        log.warning("%s: wavelengths %g to %g have no unit; read as %s.", where, low, high, unit)
    known = parsed(re.sub(r"(?i)^(met(er|re)s?)$", "m", unit.strip()))
    known = u.AA if unit.strip().lower() == "a" else known
    if known is None or not known.is_equivalent(u.um):
        raise InputError(
            f"{where}: the wavelength unit '{unit}' is unknown. Use nm, um or angstrom."
        )
    return values / float(f"{u.um.to(known):.12g}")


def band_names(
    where: str, names: list[str], stated: Stated, is_stem: Callable[[str], bool]
) -> dict[str, tuple[float, str]]:
    """The names that give a wavelength, each with that and the words beside it: its stem.

    A number with no unit counts only beside words for which ``is_stem`` holds.
    """
    found = {name: about for name in names if (about := _stated(where, name, stated, is_stem))}
    matches = {n: m for n in names if n not in found and (m := BAND.fullmatch(plain_name(n)))}
    stems = {
        n: " ".join(re.findall(r"[^\W\d]+", f"{m['before']} {m['after']}"))
        for n, m in matches.items()
    }
    for unit in {match["unit"] for match in matches.values()}:
        alike = [n for n, m in matches.items() if m["unit"] == unit and (unit or is_stem(stems[n]))]
        ends = [[matches[n]["low"] or matches[n]["number"], matches[n]["number"]] for n in alike]
        values = np.array([[float(end.replace(",", ".")) for end in pair] for pair in ends])
        unit = unit or stated.wavelength_unit
        if alike and (unit or not _may_be_labels(values[:, 1], {stems[name] for name in alike})):
            microns = _rounded(where, alike, to_microns(where, values.mean(axis=1), unit))
            found |= {
                name: (value, stems[name]) for name, value in zip(alike, microns, strict=True)
            }
    return found


def of_labels(path: str, heading: str, labels: list, stated: Stated) -> np.ndarray:
    """The wavelength of each of the values in a long table's column of bands."""
    name, own = split(heading)
    where = f"{path}: {name}"
    texts = [f"{label:.9g}" if isinstance(label, float) else str(label) for label in labels]
    suffix = re.search(rf" ({UNIT})$", plain_name(name))
    unit = stated.wavelength_unit or own or (suffix[1] if suffix else None)
    numeric = all(re.fullmatch(rf"{NUMBER}(?:[eE][-+]?\d+)?", text) for text in texts)
    if numeric and not set(texts) <= set(stated.wavelengths):
        values = np.array([float(text.replace(",", ".")) for text in texts])
        is_wavelength = re.search("wave|lambda|wl", name.lower()) and values.min() > 0
        if unit or is_wavelength or not _may_be_labels(values, {"band"}):
            return np.array(_rounded(where, texts, to_microns(where, values, unit)))
    found = band_names(where, texts, stated, lambda words: words in ("", "f", "band"))
    if unknown := [text for text in texts if text not in found]:
        problem = (
            f"the bands {unknown[:12]} in column '{heading}' are not wavelengths. "
            "Write them as in 450nm."
        )
        raise refusal(path, problem, band=name, wavelengths=to_be_filled(unknown))
    return np.array([found[text][0] for text in texts])


def to_be_filled(names: Iterable[str]) -> dict[str, str]:
    """The ``wavelengths`` of a block to paste."""
    return {split(name)[0]: "… um" for name in list(names)[:30]}


def _may_be_labels(numbers: np.ndarray, stems: set[str]) -> bool:
    """Whether numbers with no unit could count the bands, or be filters in tens of nm, as F106."""
    if np.any(numbers % 1):
        return False
    # Such filters run up to F480, and no band of reflected light lies under 300 nm beside them.
    if "f" in stems and (numbers.max() <= 480 or numbers.min() < 300):
        return True
    return bool(numbers.max() < 100 and (any(stems) or np.all(np.diff(np.unique(numbers)) == 1)))


def _stated(
    where: str, name: str, stated: Stated, is_stem: Callable[[str], bool]
) -> tuple[float, str] | None:
    """The entry's wavelength for this name, or for the name that it has beside a stem."""
    words = f" {plain_name(name)} "
    by_rest = {
        " ".join(words.replace(f" {plain_name(label)} ", " ", 1).split()): label
        for label in sorted(stated.wavelengths, key=lambda label: label in name)
        if f" {plain_name(label)} " in words
    }
    allowed = [
        stem for stem in by_rest if not stem or is_stem(stem) or stem in (stated.flux, stated.error)
    ]
    if not allowed:
        return None
    label = by_rest[stem := min(allowed, key=len)]
    given = re.fullmatch(r"([\d.]+(?:e[-+]?\d+)?)\s*(\D*)", str(stated.wavelengths[label]).strip())
    if not given:
        raise InputError(
            f"{where}: columns.wavelengths.{label} needs a wavelength, such as 450 nm."
        )
    place = f"{where}: columns.wavelengths.{label}"
    unit = given[2] or stated.wavelength_unit or ("um" if float(given[1]) < 100 else None)
    return _rounded(place, [name], to_microns(place, np.array([float(given[1])]), unit))[0], stem


def _rounded(where: str, names: list[str], microns: np.ndarray) -> list[float]:
    for name, value in zip(names, microns, strict=True):
        if not 0.05 <= value <= 100:
            raise InputError(f"{where}: '{name}' is at {value:g} µm. Check its unit.")
    return [float(f"{value:.7g}") for value in microns]
