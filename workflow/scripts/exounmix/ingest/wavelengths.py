"""Convert wavelengths to µm."""

import logging
import re

import astropy.units as u
import numpy as np

from exounmix.errors import InputError
from exounmix.ingest.tables.headings import parsed

UNIT = r"nanomet(?:er|re)s?|nm|micromet(?:er|re)s?|microns?|[uµμ]m|angstroms?|ångströms?|aa|å"

log = logging.getLogger(__name__)


def to_microns(where: str, values: np.ndarray, unit: str | None) -> np.ndarray:
    """Convert wavelengths to µm. ``where`` starts any message about them.

    A missing unit is inferred only if the range of reflected light leaves no doubt about it.
    """
    values = np.asarray(values, dtype=float)
    low, high = values.min(), values.max()
    if low <= 0:
        raise InputError(f"{where}: has a wavelength of {low:g}. Wavelengths must be positive.")
    if not unit:
        if 0.1 <= low < 3 and high < 100:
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
        raise InputError(f"{where}: the wavelength unit '{unit}' is unknown. Use nm, um or Å.")
    return values / float(f"{u.um.to(known):.12g}")
