"""Read a reflectance spectrum from a spectral library's file or from any two-column table."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.spectra.table import SpectrumTable, spectrum_table
from exounmix.ingest.tables.cells import check_cells
from exounmix.ingest.wavelengths import UNIT, to_microns
from exounmix.store import load

# These match a unit, but not within a word (wt%) or after a number ("ground to 80 nm").
LENGTH = re.compile(rf"(?<![a-z\d])(?<!\d )({UNIT}|wavenumber|cm-1)(?![a-z])")
SCALE = re.compile(r"(?<!\d)(?<!\d )(?<!wt)(?<!wt[ .])(per ?cent|pct|%|fraction(?=\W*$)|\b0-1\b)")
OTHER_QUANTITY = re.compile(
    r"transmi\w+|emissivity|emittance|(?:ir)?radiance|absorbance|\bw ?/|\bjy\b"
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Spectrum:
    """A spectrum: reflectance as a fraction, at ascending wavelengths in µm."""

    path: str
    wavelength: np.ndarray
    reflectance: np.ndarray

    def band_means(self, bands: np.ndarray) -> np.ndarray:
        """Average the spectrum over bands, given as limits in µm with shape (n_bands, 2).

        A band takes the mean of the samples within its limits, inclusive. If it has none, it takes
        the value interpolated at its centre.
        """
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


def read_spectrum(path: str | Path, column: str | int | None = None) -> Spectrum:
    """Read a spectrum, with units from the header or, if they leave no doubt, from the values.

    ``column`` is the name of the reflectance column, or its number counting from one.
    """
    table = spectrum_table(path, column)
    numbers, about = table.numbers, table.fields[1] or table.hints[1][0]
    if (other := OTHER_QUANTITY.search(about)) and not re.search("refl|albedo|i/f|factor", about):
        raise InputError(
            f"{path}: its header says '{about}', and {other[0]} is not a reflectance. "
            "Give a reflectance or an albedo."
        )
    if missing := int(numbers.isna().any(axis=1).sum()):
        log.warning("%s: %d rows with a missing value are left out.", path, missing)
    numbers = numbers.dropna().sort_values(["wavelength", "reflectance"])
    if len(numbers) < 2:
        raise InputError(f"{path}: has fewer than two samples. Give the whole spectrum.")
    wavelength = to_microns(str(path), numbers.wavelength.to_numpy(), _unit(path, table, 0, LENGTH))
    unit = _unit(path, table, 1, SCALE)
    reflectance = numbers.reflectance / _full_scale(path, unit, numbers.reflectance.max())
    problem = "is not a reflectance in the file's unit. Correct the header, or remove the row."
    check_cells(path, numbers.reflectance, ~reflectance.between(-0.05, 1.5), problem)
    return Spectrum(str(path), wavelength, reflectance.to_numpy())


def stored_spectrum(path: str | Path) -> Spectrum:
    """Load a spectrum that the rule ``ingest_spectrum`` has stored."""
    stored = load(path)
    return Spectrum(str(path), stored.wavelength.values, stored.reflectance.values)


def _unit(path: str | Path, table: SpectrumTable, axis: int, pattern: re.Pattern) -> str | None:
    """Find an axis's unit in its header field, or else in its heading or a remark about it."""
    field = table.fields[axis]
    for text in [field] if field else table.hints[axis]:
        if found := pattern.search(text):
            return found[1]
    if axis and re.search("i/f|albedo", field):
        return "fraction"
    if field and not re.fullmatch(r"reflectance\W*", field):
        raise InputError(
            f"{path}: the header's unit '{field}' is not understood. Give wavelengths in "
            "micrometers or nanometers, and reflectance as a percent or a fraction."
        )
    return None


def _full_scale(path: str | Path, unit: str | None, largest: float) -> float:
    """Return the value of a perfect reflector: 1 for fractions, or 100 for percentages."""
    if unit is None:
        if 1 < largest <= 2:
            raise InputError(
                f"{path}: reflectances up to {largest:g} may be percent or fractions. Add a header "
                "line with 'reflectance (percent)' or 'reflectance (fraction)'."
            )
        unit = "fraction" if largest <= 1 else "percent"
        log.warning("%s: reflectances up to %g have no unit; read as %s.", path, largest, unit)
    return 1.0 if unit in ("fraction", "0-1") else 100.0
