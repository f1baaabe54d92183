"""The light-curve file, which every dataset becomes, and the kernel that it implies."""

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
    """Label a light curve. ``geometry`` may be a ready kernel matrix in RING order.

    The attribute ``reference_pixels``, where the flux is calibrated, is the N for which the flux
    is the kernel's sum over N pixels of their albedo.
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
    """The light curve with these sub-points and, unless they are instants, these exposures."""
    geometry = light.geometry
    angles = (*lat_lon(geometry.observer), *lat_lon(geometry.star))
    points = {name: ("time", angle) for name, angle in zip(SUB_POINTS, angles, strict=True)}
    curve = curve.assign(points).assign(illumination=("time", geometry.illumination))
    if not light.lengths.any():
        return curve
    return curve.assign(
        exposure_hours=("time", 24 * light.lengths), turns_per_day=light.turns_per_day
    )


def light_in(curve: xr.Dataset) -> Light:
    """The inverse of ``with_light``."""
    geometry = geometry_of([curve[name].values for name in SUB_POINTS], curve.illumination.values)
    hours, turns = (
        np.asarray(curve.get(name, 0.0)) for name in ("exposure_hours", "turns_per_day")
    )
    return Light(curve.time.values, geometry, hours / 24, float(turns))


def all_sought(year_days: float) -> dict[str, Any]:
    """The attribute ``sought`` of a light curve in the orbit's frame, if nothing is known."""
    return {"orbital_period_days": year_days, **dict.fromkeys(Spin._fields, "auto")}


def geometry_of(sub_points: list[np.ndarray], illumination: np.ndarray) -> Geometry:
    """The geometry of four arrays of degrees, in the order of ``SUB_POINTS``."""
    return Geometry(unit_vectors(*sub_points[:2]), unit_vectors(*sub_points[2:]), illumination)


def phase_of(curve: xr.Dataset, uniform_curve: np.ndarray) -> np.ndarray:
    """The phase angle, or for a ready kernel a smooth function of it.

    Towards crescent, a uniform planet's light falls as the cube of the angle that is left.
    """
    if "kernel" in curve:
        return -np.cbrt(uniform_curve)
    return light_in(curve).geometry.phase_angle_deg


def kernel_of(curve: xr.Dataset, lat: np.ndarray, lon: np.ndarray) -> Kernel:
    """The full kernel of a light curve, on these pixels."""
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
    """Label what a simulated curve was made from. ``coarse_maps`` are on the fit's grid."""
    return xr.Dataset(
        {
            "abundance": (("component", "pixel"), maps),
            "abundance_on_fit_grid": (("component", "fit_pixel"), coarse_maps),
            "spectrum": (("component", "wavelength"), spectra),
        },
        coords={
            "component": names,
            "wavelength": curve.wavelength,
            "lat": ("pixel", centres[0]),
            "lon": ("pixel", centres[1]),
        },
        attrs=curve.attrs,
    )
