"""What each column of a light curve holds, by its name."""

import logging
import re
from dataclasses import dataclass

import numpy as np

from exounmix.curves import SUB_POINTS
from exounmix.errors import InputError
from exounmix.ingest.times import is_time
from exounmix.ingest.wavelengths import UNIT, to_microns
from exounmix.limits import MOST_BANDS

ERROR = r"errors?|err|sigma|σ|uncertainty|unc|std|e"
BAND = re.compile(
    rf"(?P<before>(?:(?:{ERROR}|flux|band|f) ?)*)(?P<number>\d*[.,]?\d+) ?"
    rf"(?:[(\[]?(?P<unit>{UNIT})[)\]]?)?(?P<after>(?: ?(?:{ERROR}|flux))*)(?: ?[(\[].*[)\]])?"
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Columns:
    """The names of the columns in use. Bands and their errors are in order of wavelength."""

    time: str
    wavelength: np.ndarray
    bands: list[str]
    errors: list[str]
    sub_points: list[str]
    illumination: str | None


def identify(path: str, names: list[str]) -> Columns:
    """Sort the columns by role, and say which are not used."""
    plain = {name: re.sub(r"[\s_-]+", " ", name.lower()).strip() for name in names}
    bare = {re.sub(r" ?[(\[].*", "", words).replace(" ", ""): name for name, words in plain.items()}
    times = [name for name in names if is_time(name)]
    if len(times) != 1:
        raise InputError(
            f"{path}: needs one column of times, and has {times or 'none'}. "
            "Call exactly one column time, jd, mjd or date."
        )
    found = {name: match for name in names if (match := BAND.fullmatch(plain[name]))}
    microns = _wavelengths(path, found)
    is_error = {name: bool(re.search(ERROR, m["before"] + m["after"])) for name, m in found.items()}
    bands = _by_wavelength(path, {n: w for n, w in microns.items() if not is_error[n]})
    errors = _by_wavelength(path, {n: w for n, w in microns.items() if is_error[n]})
    if not 2 <= len(bands) <= MOST_BANDS:
        raise InputError(
            f"{path}: has {len(bands)} band(s), and unmixing needs 2 to {MOST_BANDS}. Name each "
            f"band's column by its wavelength, as in 450nm. The header is {names[:12]}."
        )
    shared = [name for words, name in bare.items() if re.fullmatch(f"(flux)?({ERROR})", words)]
    if shared and not errors:
        errors = dict.fromkeys(bands, shared[0])
    if errors and set(errors) != set(bands):
        odd = min(set(errors) ^ set(bands))
        lacks = "flux" if odd in errors else "uncertainty"
        raise InputError(
            f"{path}: the band at {odd:g} µm lacks its {lacks} "
            "column. Give an uncertainty for every band, as in 450nm_err, or for none."
        )
    points = {point: bare.get(point.replace("_", "")) for point in SUB_POINTS}
    sub_points = [name for name in points.values() if name]
    if 0 < len(sub_points) < 4:
        lacking = [point for point, name in points.items() if not name]
        raise InputError(f"{path}: has some sub-point columns but not {lacking}. Add them.")
    columns = Columns(
        times[0],
        np.array(list(bands)),
        list(bands.values()),
        list(errors.values()),
        sub_points,
        bare.get("illumination") if sub_points else None,
    )
    used = {*times, *columns.bands, *columns.errors, *sub_points, columns.illumination}
    _report_unused(path, [name for name in names if name not in used])
    return columns


def _wavelengths(path: str, found: dict[str, re.Match[str]]) -> dict[str, float]:
    microns: dict[str, float] = {}
    for unit in {match["unit"] for match in found.values()}:
        names = [name for name, match in found.items() if match["unit"] == unit]
        values = np.array([float(found[name]["number"].replace(",", ".")) for name in names])
        converted = to_microns(f"{path}: header", values, unit)
        microns |= {name: float(f"{w:.7g}") for name, w in zip(names, converted, strict=True)}
    return microns


def _by_wavelength(path: str, microns: dict[str, float]) -> dict[float, str]:
    names: dict[float, str] = {}
    for name, wavelength in sorted(microns.items(), key=lambda item: item[1]):
        if not 0.05 <= wavelength <= 100:
            raise InputError(f"{path}: column '{name}' is at {wavelength:g} µm. Check its unit.")
        if names.setdefault(wavelength, name) != name:
            raise InputError(
                f"{path}: columns '{names[wavelength]}' and '{name}' are the same band. Remove one."
            )
    return names


def _report_unused(path: str, names: list[str]) -> None:
    for name in names:
        if re.search(r"\d{3}|\d[.,]\d", name):
            raise InputError(
                f"{path}: column '{name}' looks like a band but cannot be read as one. "
                "Name it as in 450nm or 450nm_err, or remove it."
            )
    if names:
        log.warning("%s: these columns are not used: %s.", path, ", ".join(names))
