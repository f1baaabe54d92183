"""Reflection spectra: ASTER and ECOSTRESS library files, or two plain columns."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.cells import place, to_numbers
from exounmix.ingest.delimited import Lines
from exounmix.ingest.text import read_lines
from exounmix.ingest.wavelengths import UNIT, to_microns
from exounmix.store import load

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Spectrum:
    """Reflectance as a fraction, at ascending wavelengths in µm."""

    path: str
    wavelength: np.ndarray
    reflectance: np.ndarray

    def band_means(self, bands: np.ndarray) -> np.ndarray:
        """The mean of the samples in each closed interval, or the centre's value if it has none."""
        means, slack = [], 1e-9
        for low, high in bands:
            if low < self.wavelength[0] - slack or high > self.wavelength[-1] + slack:
                raise InputError(
                    f"{self.path}: covers {self.wavelength[0]:g}–{self.wavelength[-1]:g} µm, not "
                    f"the band {low:g}–{high:g} µm. Change bands_um or use another spectrum."
                )
            inside = (self.wavelength >= low - slack) & (self.wavelength <= high + slack)
            centre = np.interp((low + high) / 2, self.wavelength, self.reflectance)
            means.append(self.reflectance[inside].mean() if inside.any() else centre)
        return np.array(means)


def read_spectrum(path: str | Path) -> Spectrum:
    """Read a spectrum. Units come from the header, or from the values where they leave no doubt."""
    text = Lines(path, read_lines(path))
    first = text.first_data()
    cells = text.rows_from(first)
    cells = cells.loc[:, (cells.fillna("") != "").any()]
    if cells.shape[1] != 2:
        line = (cells.fillna("") != "").sum(axis=1).idxmax()
        raise InputError(
            f"{path}: line {line} has {cells.shape[1]} column(s). A spectrum has two, wavelength "
            "and reflectance; start remarks with #."
        )
    header = [" ".join(text.cells(n)).strip().lower() for n in text.filled if n < first]
    names = ["wavelength", "reflectance"]
    if header and re.match(r"\W*(refl|albedo).*(wave|lambda)", header[-1]):
        names.reverse()
    cells = cells.set_axis(names, axis=1)
    if cells.reflectance.dropna().str.endswith("%").all():
        cells["reflectance"] = cells.reflectance.str.removesuffix("%")
        header.append("reflectance (percent)")
    numbers = to_numbers(path, cells, text.separator)
    _check_count(path, header, len(numbers))
    if missing := int(numbers.isna().any(axis=1).sum()):
        log.warning("%s: %d rows with a missing value are left out.", path, missing)
    numbers = numbers.dropna().sort_values(["wavelength", "reflectance"])
    if len(numbers) < 2:
        raise InputError(f"{path}: has fewer than two samples. Give the whole spectrum.")
    unit = _stated(path, header, "x", rf"(?<![a-z\d])(?<!\d )({UNIT}|wavenumber|cm-1)(?![a-z])")
    wavelength = to_microns(str(path), numbers.wavelength.to_numpy(), unit)
    reflectance = numbers.reflectance / _full_scale(path, header, numbers.reflectance.max())
    wrong = (reflectance < -0.05) | (reflectance > 1.5)
    if wrong.any():
        raise InputError(
            f"{path}: {place(numbers.reflectance, wrong)} is not a reflectance in the file's unit. "
            "Correct the header's unit, or remove the row."
        )
    return Spectrum(str(path), wavelength, reflectance.to_numpy())


def stored_spectrum(path: str | Path) -> Spectrum:
    """A spectrum that the rule ingest_spectrum has stored."""
    stored = load(path)
    return Spectrum(str(path), stored.wavelength.values, stored.reflectance.values)


def _stated(path: str | Path, header: list[str], axis: str, pattern: str) -> str | None:
    """A unit from a library's ``X Units:`` line, or else from the nearest line that names one."""
    labelled = [line for line in header if re.match(rf"{axis} +units\b", line)]
    for line in labelled or reversed(header):
        if found := re.search(pattern, line):
            return found[1]
    if labelled:
        raise InputError(
            f"{path}: the header's '{labelled[0]}' is not understood. Give wavelengths in "
            "micrometers or nanometers, and reflectance as a percent or a fraction."
        )
    return None


def _full_scale(path: str | Path, header: list[str], largest: float) -> float:
    unit = _stated(path, header, "y", r"(?<!\d)(?<!\d )(per ?cent|pct|%|fraction(?=\W*$)|\b0-1\b)")
    if unit is None:
        if 1 < largest <= 2:
            raise InputError(
                f"{path}: reflectances up to {largest:g} may be percent or fractions. Add a header "
                "line with 'reflectance (percent)' or 'reflectance (fraction)'."
            )
        unit = "fraction" if largest <= 1 else "percent"
        log.warning("%s: reflectances up to %g have no unit; read as %s.", path, largest, unit)
    return 1.0 if unit in ("fraction", "0-1") else 100.0


def _check_count(path: str | Path, header: list[str], rows: int) -> None:
    # Only a warning: the libraries' own counts are sometimes wrong.
    for line in header:
        if (found := re.match(r"number +of +x +values\W+(\d+)", line)) and int(found[1]) > rows:
            log.warning("%s: the header counts %s values, and there are %d.", path, found[1], rows)
