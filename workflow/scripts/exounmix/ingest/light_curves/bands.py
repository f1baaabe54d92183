"""Read each band's wavelength from its name, such as ``450nm`` or ``flux_0.4-0.5um``.

The *stem* of a name is the words beside its wavelength: ``flux err`` in ``flux_450nm_err``.
"""

import re
from collections.abc import Callable, Iterable

import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.tables.headings import plain_name, split
from exounmix.ingest.wavelengths import UNIT, to_microns

NUMBER = r"\d*[.,]?\d+"
# A wavelength or a range of wavelengths, with any words before and after it.
BAND = re.compile(
    rf"(?P<before>\D*?)(?:(?P<low>{NUMBER}) ?(?:{UNIT})? ?to ?)?(?P<number>{NUMBER}) ?"
    rf"(?:[(\[]?(?P<unit>{UNIT})[)\]]?)?(?P<after>\D*)"
)


def band_names(
    where: str, names: list[str], config: ColumnConfig, is_stem: Callable[[str], bool]
) -> dict[str, tuple[float, str]]:
    """Return the wavelength in µm and the stem of each name that gives a wavelength.

    A number with no unit counts as a wavelength only if ``is_stem`` accepts the words beside it.
    """
    found = {name: about for name in names if (about := _from_config(where, name, config, is_stem))}
    matches = {n: m for n in names if n not in found and (m := BAND.fullmatch(plain_name(n)))}
    words = re.compile(r"[^\W\d]+").findall
    stems = {n: " ".join(words(m["before"]) + words(m["after"])) for n, m in matches.items()}
    for unit in {match["unit"] for match in matches.values()}:
        alike = [n for n, m in matches.items() if m["unit"] == unit and (unit or is_stem(stems[n]))]
        ends = [[matches[n]["low"] or matches[n]["number"], matches[n]["number"]] for n in alike]
        values = np.array([[float(end.replace(",", ".")) for end in pair] for pair in ends])
        unit = unit or config.wavelength_unit
        if alike and (unit or not _may_be_labels(values[:, 1], {stems[name] for name in alike})):
            microns = _rounded(where, alike, to_microns(where, values.mean(axis=1), unit))
            found |= {n: (value, stems[n]) for n, value in zip(alike, microns, strict=True)}
    return found


def of_labels(path: str, heading: str, labels: list, config: ColumnConfig) -> np.ndarray:
    """Return the wavelength in µm of each label in a long table's column of bands."""
    name, own = split(heading)
    where = f"{path}: {name}"
    texts = [f"{label:.9g}" if isinstance(label, float) else str(label) for label in labels]
    suffix = re.search(rf" ({UNIT})$", plain_name(name))
    unit = config.wavelength_unit or own or (suffix[1] if suffix else None)
    numeric = all(re.fullmatch(rf"{NUMBER}(?:[eE][-+]?\d+)?", text) for text in texts)
    if numeric and not set(texts) <= set(config.wavelengths):
        values = np.array([float(text.replace(",", ".")) for text in texts])
        is_wavelength = re.search("wave|lambda|wl", name.lower()) and values.min() > 0
        if unit or is_wavelength or not _may_be_labels(values, {"band"}):
            return np.array(_rounded(where, texts, to_microns(where, values, unit)))
    found = band_names(where, texts, config, lambda words: words in ("", "f", "band"))
    if unknown := [text for text in texts if text not in found]:
        problem = f"the bands {unknown[:12]} in column '{heading}' need wavelengths, as in 450nm."
        raise ambiguity(path, problem, band=name, wavelengths=wavelength_blanks(unknown))
    return np.array([found[text][0] for text in texts])


def wavelength_blanks(names: Iterable[str]) -> dict[str, str]:
    """Return a ``wavelengths`` block for the user to fill in."""
    return {split(name)[0]: "… um" for name in list(names)[:30]}


def _may_be_labels(numbers: np.ndarray, stems: set[str]) -> bool:
    """Return whether unitless numbers could be band indices, or filter names such as F106."""
    if np.any(numbers % 1):
        return False
    # Filters named in tens of nm run up to F480, and a band below 300 nm would be implausible.
    if "f" in stems and (numbers.max() <= 480 or numbers.min() < 300):
        return True
    return bool(numbers.max() < 100 and (any(stems) or np.all(np.diff(np.unique(numbers)) == 1)))


def _from_config(
    where: str, name: str, config: ColumnConfig, is_stem: Callable[[str], bool]
) -> tuple[float, str] | None:
    """Return the config's wavelength for this name, and the stem, if the config gives one."""
    words = f" {plain_name(name)} "
    by_rest = {
        " ".join(words.replace(f" {plain_name(label)} ", " ", 1).split()): label
        for label in sorted(config.wavelengths, key=lambda label: label in name)
        if f" {plain_name(label)} " in words
    }
    allowed = [stem for stem in by_rest if stem in ("", config.flux, config.error) or is_stem(stem)]
    if not allowed:
        return None
    label = by_rest[stem := min(allowed, key=len)]
    given = re.fullmatch(r"([\d.]+(?:e[-+]?\d+)?)\s*(\D*)", str(config.wavelengths[label]).strip())
    place = f"{where}: columns.wavelengths.{label}"
    if not given:
        raise InputError(f"{place} needs a wavelength, such as 450 nm.")
    unit = given[2] or config.wavelength_unit or ("um" if float(given[1]) < 100 else None)
    return _rounded(place, [name], to_microns(place, np.array([float(given[1])]), unit))[0], stem


def _rounded(where: str, names: list[str], microns: np.ndarray) -> list[float]:
    """Round wavelengths to seven digits, and refuse any outside 0.05–100 µm."""
    for name, value in zip(names, microns, strict=True):
        if not 0.05 <= value <= 100:
            raise InputError(f"{where}: '{name}' is at {value:g} µm. Check its unit.")
    return [float(f"{value:.7g}") for value in microns]
