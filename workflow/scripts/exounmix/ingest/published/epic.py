"""The public disk-integrated DSCOVR/EPIC series: radiance to screened reflectance."""

import logging
from pathlib import Path

import numpy as np
import xarray as xr

from exounmix.forward.ephemeris import sun_distance_au

# The file's own source gives 2015-06-13 00:00, which turns the map by 115°. From this origin its
# times equal those of EPIC's frames to the second.
ORIGIN = np.datetime64("2015-06-12T16:21:25")
# The last seven channels, with the solar irradiance in each (ASTM E490, W m⁻² nm⁻¹).
WAVELENGTH = np.array([0.388, 0.443, 0.551, 0.680, 0.688, 0.764, 0.780])
IRRADIANCE = np.array([1.041, 1.926, 1.868, 1.495, 1.465, 1.231, 1.188])
OUTLIER = 10  # robust standard deviations

log = logging.getLogger(__name__)


def read_epic(path: str | Path) -> tuple[np.ndarray, np.ndarray]:
    """The dates and disk-mean reflectances (time × band) of the sound frames."""
    rows = xr.load_dataset(path, engine="netcdf4").normalized.values
    dates, radiance = ORIGIN + rows[10].round().astype("timedelta64[s]"), rows[3:10].T
    complete = np.isfinite(rows).all(axis=0)
    dates, radiance = dates[complete], radiance[complete]
    sound = has_ordinary_colour(radiance)
    log.info("%d complete frames; dropped for their colour: %s", len(dates), dates[~sound])
    dates, radiance = dates[sound], radiance[sound]
    return dates, np.pi * radiance * sun_distance_au(dates)[:, None] ** 2 / IRRADIANCE


def has_ordinary_colour(radiance: np.ndarray) -> np.ndarray:
    """Whether each band's share of a frame's light is near its median share."""
    share = radiance / radiance.sum(axis=1, keepdims=True)
    departure = np.abs(share - np.median(share, axis=0))
    return np.all(departure <= OUTLIER * 1.4826 * np.median(departure, axis=0), axis=1)
