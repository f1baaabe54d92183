"""Decide what each column of a light curve holds, from the config or else from its name.

A *wide* table has a column for each band. A *long* table has one column of fluxes, and another that
gives each row's band.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.light_curves.bands import band_names, wavelength_blanks
from exounmix.ingest.light_curves.column_config import ColumnConfig, ambiguity
from exounmix.ingest.light_curves.times import is_time
from exounmix.ingest.tables.headings import UNIT_WORDS, heading, named, plain_name, split
from exounmix.ingest.wavelengths import UNIT
from exounmix.limits import MOST_BANDS

ERROR = r"errors?|errs?|sigma|σ|uncertainty|unc|stdev|std|sd|e"
FLUX = r"flux|band|f|data|albedo|reflectance|contrast|ratio|" + "|".join(UNIT_WORDS)
SIDES = "lo|low|lower|minus|neg|down|hi|high|upper|up|plus|pos"
SIDE = re.compile(rf"(?i)(?:[_ ]|^|(?<=err))(?:{SIDES})(?![a-z])")
# The names of a long table's column of bands, in order of precedence.
CENTRE = r"central|centre|center|cen|mid|eff|effective|pivot"
BAND_COLUMNS = (
    rf"(({CENTRE}) )?(wave(length)?s?|lambda|wl)( ({CENTRE}))?( ({UNIT}))?",
    r"(pass)?band|filter|channel",
)


@dataclass(frozen=True)
class Columns:
    """The headings of the columns in use. Bands and their errors are in order of wavelength.

    If one column holds all the fluxes, ``wavelength`` is empty. The column ``band`` then gives each
    row's band, unless the whole file is of one band. Rows that are not zero in ``mask`` are left
    out, and ``unit`` gives each row's flux unit. All other columns are listed in ``unused``.
    """

    time: str
    wavelength: np.ndarray
    bands: list[str]
    errors: list[str]
    sub_points: list[str]
    illumination: str | None
    band: str | None = None
    mask: str | None = None
    unit: str | None = None
    unused: tuple[str, ...] = ()


class _Band(NamedTuple):
    """A heading that names a wavelength, with the words beside that wavelength."""

    heading: str
    microns: float
    stem: str


def roles(
    path: str, names: list[str], time: str, config: ColumnConfig, axis: str | None = None
) -> Columns:
    """Assign a role to each column other than the times.

    ``axis`` is the coordinate along an array's second axis. It gives the bands if no other column
    does.
    """
    bare = {plain_name(name).replace(" ", ""): name for name in names}
    points = {point: bare.get(point.replace("_", "")) for point in SUB_POINTS}
    sub_points = [name for name in points.values() if name]
    if 0 < len(sub_points) < 4:
        lacking = [point for point, name in points.items() if not name]
        raise InputError(f"{path}: has some sub-point columns but not {lacking}. Add them.")
    light = bare.get("illumination") if sub_points else None
    mask = named(path, names, config.mask, "columns.mask") if config.mask else None
    unit = next((name for name in names if re.fullmatch("(flux )?units?", plain_name(name))), None)
    columns = Columns(time, np.empty(0), [], [], sub_points, light, mask=mask, unit=unit)
    rest = [name for name in names if name not in (*sub_points, light, mask, unit)]
    found = {} if config.band else band_names(f"{path}: header", rest, config, _is_stem)
    bands = [_Band(name, *about) for name, about in found.items()]
    others = [name for name in rest if name not in found]
    if any(not _is_error(band.stem) for band in bands):
        columns = _wide(path, columns, bands, others, config)
    else:
        columns = _long(path, columns, others, config, axis)
    used = {*columns.bands, *columns.errors, columns.band, columns.mask}
    unused = tuple(name for name in rest if name not in used)
    _check_for_bands(path, unused, found, config)
    return replace(columns, unused=unused)


def check_count(path: str, bands: int, names: list[str]) -> None:
    """Refuse a light curve with too few or too many bands."""
    if not 2 <= bands <= MOST_BANDS:
        raise InputError(
            f"{path}: has {bands} band(s), and unmixing needs 2 to {MOST_BANDS}. Name each "
            f"band's column by its wavelength, as in 450nm. The header is {names[:12]}."
        )


def both_sides(names: list[str]) -> dict[str, list[str]]:
    """Find the pairs of lower and upper errors. Each key is the heading that a pair shares."""
    found: dict[str, list[str]] = {}
    for name in names:
        rest, count = SIDE.subn("", split(name)[0])
        if count and _is_error(re.sub(r"[\d.]+", " ", plain_name(rest))):
            found.setdefault(heading(rest.strip("_ "), split(name)[1]), []).append(name)
    return {key: pair for key, pair in found.items() if len(pair) == 2 and key not in names}


def _is_stem(words: str) -> bool:
    """Return whether these words, beside a wavelength, can only mean a flux or its error."""
    return bool(re.fullmatch(f"(?:{ERROR}|{FLUX}| )*", words))


def _is_error(words: str) -> bool:
    """Return whether these words name an uncertainty."""
    joined = re.fullmatch(f"(?:{FLUX}| )*(?:{ERROR})(?:{ERROR}|{FLUX}| )*", words)
    return bool(joined or any(re.fullmatch(ERROR, word) for word in words.split()))


def _wide(
    path: str, columns: Columns, found: list[_Band], others: list[str], config: ColumnConfig
) -> Columns:
    """Pair the flux and error columns of a wide table. ``columns.flux`` may choose a stem."""
    fluxes = [band for band in found if not _is_error(band.stem)]
    errors = [band for band in found if _is_error(band.stem)]
    if config.error and (own := [b for b in found if b.stem == plain_name(config.error)]):
        errors, fluxes = own, [band for band in fluxes if band not in own]
    if config.flux:
        chosen = [band for band in fluxes if band.stem == plain_name(config.flux)]
    else:
        chosen = [band for band in fluxes if _is_stem(band.stem)]
    stems = sorted({band.stem for band in fluxes})
    if not chosen and (config.flux or len(stems) > 1):
        raise ambiguity(path, f"has band columns of the kinds {stems}. Keep one.", flux=stems[0])
    bands = _by_wavelength(path, "flux", chosen or fluxes)
    unused = {band.stem for band in fluxes if band.heading not in bands.values()} - {""}
    errors = [band for band in errors if not any(stem in band.stem for stem in unused)]
    by_band = _by_wavelength(path, "error", errors)
    if not by_band and (shared := _error_column(path, others, config, "")):
        by_band = dict.fromkeys(bands, shared)
    if by_band and set(by_band) != set(bands):
        odd = min(set(by_band) ^ set(bands))
        lacks = "flux" if odd in by_band else "uncertainty"
        raise InputError(
            f"{path}: the band at {odd:g} µm lacks its {lacks} "
            "column. Give an uncertainty for every band, as in 450nm_err, or for none."
        )
    columns = replace(columns, wavelength=np.array(list(bands)), bands=[*bands.values()])
    return replace(columns, errors=[*by_band.values()])


def _long(
    path: str, columns: Columns, names: list[str], config: ColumnConfig, axis: str | None
) -> Columns:
    """Find the band, flux, error and mask columns of a long table."""
    words = {name: plain_name(name) for name in names}
    mask = columns.mask or next((name for name in names if words[name] == "mask"), None)
    kinds = [n for pattern in BAND_COLUMNS for n in names if re.fullmatch(pattern, words[n])]
    kinds += [name for name in names if name == axis]
    chosen = [named(path, names, config.band, "columns.band")] if config.band else kinds
    band = next(iter(chosen), None)
    values = [n for n in names if n not in (band, mask, *kinds) and not _is_error(words[n])]
    fluxes = [name for name in values if _is_stem(words[name])] or values
    if config.flux:
        fluxes = [named(path, names, config.flux, "columns.flux")]
    if len(fluxes) != 1 and band:
        problem = f"needs one column of fluxes, and has {fluxes or 'none'}. Call one flux."
        raise ambiguity(path, problem, band=band, flux=next(iter(fluxes), "flux"))
    if len(fluxes) != 1:
        problem = (
            f"has no band: none of {names[:12]} is a wavelength beyond doubt. Name each band's "
            "column as in 450nm, or give a column called wavelength."
        )
        raise ambiguity(path, problem, wavelengths=wavelength_blanks(values))
    error = _error_column(path, [name for name in names if name != band], config, words[fluxes[0]])
    return replace(columns, bands=fluxes, errors=[error] if error else [], band=band, mask=mask)


def _error_column(path: str, names: list[str], config: ColumnConfig, flux: str) -> str | None:
    """Find the one error column for all bands, if any. ``flux`` names the flux column."""
    if config.error:
        return named(path, names, config.error, "columns.error")
    rests = {name: plain_name(name).replace(flux, "") for name in names}
    found = [name for name, rest in rests.items() if _is_stem(rest) and _is_error(rest)]
    own = [name for name in found if flux and flux in plain_name(name)] or found
    if len(own) > 1:
        raise ambiguity(path, f"has several error columns, {own}. Keep one.", error=own[0])
    return next(iter(own), None)


def _by_wavelength(path: str, key: str, bands: list[_Band]) -> dict[float, str]:
    """Sort headings by wavelength, and refuse two for the same band."""
    names: dict[float, str] = {}
    for name, microns, stem in sorted(bands, key=lambda band: band.microns):
        if names.setdefault(microns, name) != name:
            problem = f"columns '{names[microns]}' and '{name}' are the same band. Remove one."
            raise ambiguity(path, problem, **({key: stem} if stem else {}))
    return names


def _check_for_bands(path: str, names: tuple[str, ...], bands: dict, config: ColumnConfig) -> None:
    """Refuse an unused column that looks like a band, unless the config lists the bands."""
    for name in names:
        explained = name in bands or config.wavelengths or is_time(name)
        if re.search(r"\d{3}|\d[.,]\d", plain_name(name)) and not explained:
            problem = (
                f"column '{name}' looks like a band but cannot be read as one. "
                "Name it as in 450nm or 450nm_err, or remove it."
            )
            raise ambiguity(path, problem, wavelengths=wavelength_blanks([name]))
