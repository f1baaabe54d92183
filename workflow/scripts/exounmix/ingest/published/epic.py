"""Convert the public disk-integrated DSCOVR/EPIC radiances to reflectances.

EPIC is the Earth Polychromatic Imaging Camera on the Deep Space Climate Observatory (DSCOVR).
"""

import logging
from pathlib import Path

import numpy as np
import xarray as xr

from exounmix.forward.ephemeris import sun_distance_au

# Counted from this origin, the file's times match those of EPIC's frames to the second. The file's
# repository gives 2015-06-13 00:00, which would rotate the map by 115°.
ORIGIN = np.datetime64("2015-06-12T16:21:25")
# The last seven channels (µm), with the solar irradiance in each (ASTM E490, W m⁻² nm⁻¹).
WAVELENGTH = np.array([0.388, 0.443, 0.551, 0.680, 0.688, 0.764, 0.780])
IRRADIANCE = np.array([1.041, 1.926, 1.868, 1.495, 1.465, 1.231, 1.188])
OUTLIER = 10  # robust standard deviations

log = logging.getLogger(__name__)


def read_epic(path: str | Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the dates of the good frames, and their reflectances with shape (n_times, 7).

    The disk-mean reflectance is π L r² / E, for the radiance L, the Sun's distance r in au and the
    solar irradiance E at 1 au.
    """
    rows = xr.load_dataset(path, engine="netcdf4").normalized.values
    dates, radiance = ORIGIN + rows[10].round().astype("timedelta64[s]"), rows[3:10].T
    complete = np.isfinite(rows).all(axis=0)
    dates, radiance = dates[complete], radiance[complete]
    good = has_ordinary_colour(radiance)
    log.info("%d complete frames; dropped for their colour: %s", len(dates), dates[~good])
    dates, radiance = dates[good], radiance[good]
    return dates, np.pi * radiance * sun_distance_au(dates)[:, None] ** 2 / IRRADIANCE


def has_ordinary_colour(radiance: np.ndarray) -> np.ndarray:
    """Mark the frames in which every band's fraction of the total radiance is near its median."""
    fraction = radiance / radiance.sum(axis=1, keepdims=True)
    departure = np.abs(fraction - np.median(fraction, axis=0))
    return np.all(departure <= OUTLIER * 1.4826 * np.median(departure, axis=0), axis=1)
