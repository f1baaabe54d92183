"""The contents of ``light_curve.nc`` and ``truth.nc``, and the kernel of a light curve."""

from typing import Any

import numpy as np
import xarray as xr

from exounmix.forward.geometry import Geometry, Spin, lat_lon, unit_vectors
from exounmix.forward.kernel import Kernel
from exounmix.forward.light import Light

SUB_POINTS = ("sub_observer_lat", "sub_observer_lon", "sub_stellar_lat", "sub_stellar_lon")


def light_curve(
    days: np.ndarray,
    wavelength: np.ndarray,
    flux: np.ndarray,
    geometry: Light | Geometry | np.ndarray,
    **attributes: Any,
) -> xr.Dataset:
    """Build the Dataset of a light curve.

    Parameters
    ----------
    days : ndarray, shape (n_times,)
    wavelength : ndarray, shape (n_bands,)
        The centre of each band in µm.
    flux : ndarray, shape (n_times, n_bands)
    geometry : Light, Geometry or ndarray
        An array is a ready-made kernel, shape (n_times, n_pixels), in RING order.
    **attributes
        For a calibrated flux, ``reference_pixels`` is the number of pixels N for which the flux is
        the kernel of N pixels times their albedos.
    """
    dataset = xr.Dataset(
        {"flux": (("time", "wavelength"), flux)},
        coords={"time": days, "wavelength": wavelength},
        attrs=attributes,
    )
    if isinstance(geometry, np.ndarray):
        return dataset.assign(kernel=(("time", "pixel"), geometry))
    return with_light(dataset, geometry if isinstance(geometry, Light) else Light(days, geometry))


def with_light(curve: xr.Dataset, light: Light) -> xr.Dataset:
    """Add the sub-observer and sub-stellar points, and any exposure lengths, to a light curve."""
    geometry = light.geometry
    angles = (*lat_lon(geometry.observer), *lat_lon(geometry.star))
    points = {name: ("time", angle) for name, angle in zip(SUB_POINTS, angles, strict=True)}
    curve = curve.assign(points).assign(illumination=("time", geometry.illumination))
    if not light.lengths.any():
        return curve
    hours = 24 * light.lengths
    return curve.assign(exposure_hours=("time", hours), turns_per_day=light.turns_per_day)


def light_in(curve: xr.Dataset) -> Light:
    """Read a light curve's exposures and geometry. This is the inverse of ``with_light``."""
    geometry = geometry_of([curve[name].values for name in SUB_POINTS], curve.illumination.values)
    hours = np.asarray(curve.get("exposure_hours", 0.0))
    return Light(curve.time.values, geometry, hours / 24, float(curve.get("turns_per_day", 0.0)))


def all_sought(year_days: float) -> dict[str, Any]:
    """Return the attribute ``sought`` for a light curve whose spin is entirely unknown."""
    return {"orbital_period_days": year_days, **dict.fromkeys(Spin._fields, "auto")}


def geometry_of(sub_points: list[np.ndarray], illumination: np.ndarray) -> Geometry:
    """Build a geometry from four arrays of degrees, in the order of ``SUB_POINTS``."""
    return Geometry(unit_vectors(*sub_points[:2]), unit_vectors(*sub_points[2:]), illumination)


def phase_of(curve: xr.Dataset, uniform_curve: np.ndarray) -> np.ndarray:
    """Return the phase angle in degrees or, for a ready-made kernel, a smooth function of it.

    Towards crescent, a uniform planet's flux falls as the cube of 180° minus the phase angle.
    """
    if "kernel" in curve:
        return -np.cbrt(uniform_curve)
    return light_in(curve).geometry.phase_angle_deg


def kernel_of(curve: xr.Dataset, lat: np.ndarray, lon: np.ndarray) -> Kernel:
    """Return the untruncated kernel of a light curve, for pixels at these coordinates (degrees)."""
    if "kernel" in curve:
        matrix = curve.kernel.values
        return Kernel(matrix.shape, lambda span: matrix[span].astype(float))
    return light_in(curve).kernel(unit_vectors(lat, lon))


def truth_dataset(
    curve: xr.Dataset,
    names: list[str],
    spectra: np.ndarray,
    maps: np.ndarray,
    coarse_maps: np.ndarray,
    centres: tuple[np.ndarray, np.ndarray],
) -> xr.Dataset:
    """Build the Dataset of a simulation's truth. ``coarse_maps`` are on the grid of the fit."""
    variables = {
        "abundance": (("component", "pixel"), maps),
        "abundance_on_fit_grid": (("component", "fit_pixel"), coarse_maps),
        "spectrum": (("component", "wavelength"), spectra),
    }
    pixels = {"lat": ("pixel", centres[0]), "lon": ("pixel", centres[1])}
    coords = {"component": names, "wavelength": curve.wavelength, **pixels}
    return xr.Dataset(variables, coords, curve.attrs)
