"""What each column of a light curve holds: by what the entry says, or else by its name.

A wide table has a column for each band. A long one has a column that gives each row's band.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.light_curves.column_settings import Stated, refusal
from exounmix.ingest.light_curves.times import is_time
from exounmix.ingest.tables.headings import UNIT_WORDS, heading, named, plain_name, split
from exounmix.ingest.wavelengths import UNIT, band_names, to_be_filled
from exounmix.limits import MOST_BANDS

ERROR = r"errors?|errs?|sigma|σ|uncertainty|unc|stdev|std|sd|e"
FLUX = r"flux|band|f|data|albedo|reflectance|contrast|ratio|" + "|".join(UNIT_WORDS)
SIDE = re.compile(
    r"(?i)(?:[_ ]|^|(?<=err))(?:lo|low|lower|minus|neg|down|hi|high|upper|up|plus|pos)(?![a-z])"
)
# The names of a long table's column of bands, from the most telling.
CENTRE = r"central|centre|center|cen|mid|eff|effective|pivot"
BAND_COLUMNS = (
    rf"(({CENTRE}) )?(wave(length)?s?|lambda|wl)( ({CENTRE}))?( ({UNIT}))?",
    r"(pass)?band|filter|channel",
)


@dataclass(frozen=True)
class Columns:
    """The names of the columns in use. Bands and their errors are in order of wavelength.

    Where one column holds all the fluxes, ``wavelength`` is empty. ``band`` then gives each row's
    band, unless the whole file is of one. A row with anything but zero in ``mask`` is left out,
    and ``unit`` gives each row's unit. The rest are ``unused``.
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
    heading: str
    microns: float
    stem: str


def roles(
    path: str, names: list[str], time: str, stated: Stated, axis: str | None = None
) -> Columns:
    """Sort the columns other than the times by role.

    ``axis`` is the coordinate of an array's second axis: the bands, if nothing else is.
    """
    bare = {plain_name(name).replace(" ", ""): name for name in names}
    points = {point: bare.get(point.replace("_", "")) for point in SUB_POINTS}
    sub_points = [name for name in points.values() if name]
    if 0 < len(sub_points) < 4:
        lacking = [point for point, name in points.items() if not name]
        raise InputError(f"{path}: has some sub-point columns but not {lacking}. Add them.")
    light = bare.get("illumination") if sub_points else None
    mask = named(path, names, stated.mask, "columns.mask") if stated.mask else None
    unit = next((name for name in names if re.fullmatch("(flux )?units?", plain_name(name))), None)
    columns = Columns(time, np.empty(0), [], [], sub_points, light, mask=mask, unit=unit)
    rest = [name for name in names if name not in (*sub_points, light, mask, unit)]
    found = {} if stated.band else band_names(f"{path}: header", rest, stated, _is_stem)
    bands = [_Band(name, *about) for name, about in found.items()]
    others = [name for name in rest if name not in found]
    if any(not _is_error(band.stem) for band in bands):
        columns = _wide(path, columns, bands, others, stated)
    else:
        columns = _long(path, columns, others, stated, axis)
    used = {*columns.bands, *columns.errors, columns.band, columns.mask}
    unused = tuple(name for name in rest if name not in used)
    _check_for_bands(path, unused, found, stated)
    return replace(columns, unused=unused)


def check_count(path: str, bands: int, names: list[str]) -> None:
    """Refuse too few bands, or too many."""
    if not 2 <= bands <= MOST_BANDS:
        raise InputError(
            f"{path}: has {bands} band(s), and unmixing needs 2 to {MOST_BANDS}. Name each "
            f"band's column by its wavelength, as in 450nm. The header is {names[:12]}."
        )


def both_sides(names: list[str]) -> dict[str, list[str]]:
    """The pairs of a lower and an upper error, under the heading that they share."""
    found: dict[str, list[str]] = {}
    for name in names:
        rest, count = SIDE.subn("", split(name)[0])
        if count and _is_error(re.sub(r"[\d.]+", " ", plain_name(rest))):
            found.setdefault(heading(rest.strip("_ "), split(name)[1]), []).append(name)
    return {
        shared: pair for shared, pair in found.items() if len(pair) == 2 and shared not in names
    }


def _is_stem(words: str) -> bool:
    """Whether these words, beside a wavelength, can only mean a flux or its error."""
    return bool(re.fullmatch(f"(?:{ERROR}|{FLUX}| )*", words))


def _is_error(words: str) -> bool:
    joined = re.fullmatch(f"(?:{FLUX}| )*(?:{ERROR})(?:{ERROR}|{FLUX}| )*", words)
    return bool(joined or any(re.fullmatch(ERROR, word) for word in words.split()))


def _wide(
    path: str, columns: Columns, found: list[_Band], others: list[str], stated: Stated
) -> Columns:
    """A stem is what stands beside the wavelength, and ``columns.flux`` may choose one."""
    fluxes = [band for band in found if not _is_error(band.stem)]
    errors = [band for band in found if _is_error(band.stem)]
    if stated.error and (own := [b for b in found if b.stem == plain_name(stated.error)]):
        errors, fluxes = own, [band for band in fluxes if band not in own]
    if stated.flux:
        chosen = [band for band in fluxes if band.stem == plain_name(stated.flux)]
    else:
        chosen = [band for band in fluxes if _is_stem(band.stem)]
    stems = sorted({band.stem for band in fluxes})
    if not chosen and (stated.flux or len(stems) > 1):
        raise refusal(
            path, f"its bands' columns are of the kinds {stems}. Keep one.", flux=stems[0]
        )
    bands = _by_wavelength(path, "flux", chosen or fluxes)
    unused = {band.stem for band in fluxes if band.heading not in bands.values()} - {""}
    errors = [band for band in errors if not any(stem in band.stem for stem in unused)]
    by_band = _by_wavelength(path, "error", errors)
    if not by_band and (shared := _error_column(path, others, stated, "")):
        by_band = dict.fromkeys(bands, shared)
    if by_band and set(by_band) != set(bands):
        odd = min(set(by_band) ^ set(bands))
        lacks = "flux" if odd in by_band else "uncertainty"
        raise InputError(
            f"{path}: the band at {odd:g} µm lacks its {lacks} "
            "column. Give an uncertainty for every band, as in 450nm_err, or for none."
        )
    return replace(
        columns,
        wavelength=np.array(list(bands)),
        bands=[*bands.values()],
        errors=[*by_band.values()],
    )


def _long(
    path: str, columns: Columns, names: list[str], stated: Stated, axis: str | None
) -> Columns:
    words = {name: plain_name(name) for name in names}
    mask = columns.mask or next((name for name in names if words[name] == "mask"), None)
    kinds = [n for pattern in BAND_COLUMNS for n in names if re.fullmatch(pattern, words[n])]
    kinds += [name for name in names if name == axis]
    band = (
        named(path, names, stated.band, "columns.band") if stated.band else next(iter(kinds), None)
    )
    values = [
        name for name in names if name not in (band, mask, *kinds) and not _is_error(words[name])
    ]
    fluxes = [name for name in values if _is_stem(words[name])] or values
    if stated.flux:
        fluxes = [named(path, names, stated.flux, "columns.flux")]
    if len(fluxes) != 1 and band:
        problem = f"needs one column of fluxes, and has {fluxes or 'none'}. Call one flux."
        raise refusal(path, problem, band=band, flux=next(iter(fluxes), "flux"))
    if len(fluxes) != 1:
        problem = (
            f"has no band: none of {names[:12]} is a wavelength beyond doubt. Name each band's "
            "column as in 450nm, or give a column called wavelength."
        )
        raise refusal(path, problem, wavelengths=to_be_filled(values))
    error = _error_column(path, [name for name in names if name != band], stated, words[fluxes[0]])
    return replace(columns, bands=fluxes, errors=[error] if error else [], band=band, mask=mask)


def _error_column(path: str, names: list[str], stated: Stated, flux: str) -> str | None:
    """The one column of errors for all the bands, if there is one. ``flux`` is the fluxes' name."""
    if stated.error:
        return named(path, names, stated.error, "columns.error")
    rests = {name: plain_name(name).replace(flux, "") for name in names}
    found = [name for name, rest in rests.items() if _is_stem(rest) and _is_error(rest)]
    own = [name for name in found if flux and flux in plain_name(name)] or found
    if len(own) > 1:
        raise refusal(path, f"has the columns of errors {own}. Keep one.", error=own[0])
    return next(iter(own), None)


def _by_wavelength(path: str, key: str, bands: list[_Band]) -> dict[float, str]:
    names: dict[float, str] = {}
    for name, microns, stem in sorted(bands, key=lambda band: band.microns):
        if names.setdefault(microns, name) != name:
            problem = f"columns '{names[microns]}' and '{name}' are the same band. Remove one."
            raise (
                refusal(path, problem, **{key: stem}) if stem else InputError(f"{path}: {problem}")
            )
    return names


def _check_for_bands(path: str, names: tuple[str, ...], bands: dict, stated: Stated) -> None:
    """Once the entry names bands, it is taken to name all that it wants."""
    for name in names:
        if re.search(r"\d{3}|\d[.,]\d", plain_name(name)) and not (
            name in bands or stated.wavelengths or is_time(name)
        ):
            problem = (
                f"column '{name}' looks like a band but cannot be read as one. "
                "Name it as in 450nm or 450nm_err, or remove it."
            )
            raise refusal(path, problem, wavelengths=to_be_filled([name]))
