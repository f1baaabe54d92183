"""Wavelengths, in whatever unit they come, to µm."""

import logging

import numpy as np

from exounmix.errors import InputError

UNIT = r"nanomet(?:er|re)s?|nm|micromet(?:er|re)s?|microns?|[uµμ]m|angstroms?|ångströms?|aa|å"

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
    word = unit.strip().lower()
    if word.startswith(("nm", "nano")):
        return values / 1e3
    if word.startswith(("um", "µm", "μm", "micro")):
        return values
    if word.startswith(("a", "å")):
        return values / 1e4
    if word in ("m", "meter", "metre", "meters", "metres"):
        return values * 1e6
    raise InputError(f"{where}: the wavelength unit '{unit}' is unknown. Use nm, um or angstrom.")
