"""A simulation's recipe as a light curve, with its truth."""

from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import all_sought, light_curve, truth_dataset, with_geometry
from exounmix.forward.clouds import Clouds, covered
from exounmix.forward.geometry import Orbit, lat_lon, unit_vectors
from exounmix.forward.kernel import lambert_kernel
from exounmix.forward.schedule import filters_used, observing_days
from exounmix.forward.simulate import add_noise
from exounmix.forward.sphere import pixel_centres, regrade


def simulate_planet(
    recipe: dict[str, Any], maps: np.ndarray, spectra: np.ndarray, nside: int, **attributes: Any
) -> tuple[xr.Dataset, xr.Dataset]:
    """``spectra`` has a row for each of ``maps``, then the cloud's if there is any.

    Under cloud, the true spectrum is that of a surface under its average sky. With ``hide_spin``,
    the light curve is in the orbit's frame.
    """
    days, centres = (
        observing_days(attributes["dataset"], recipe),
        pixel_centres(recipe["true_nside"]),
    )
    geometry = Orbit(**recipe["orbit"]).geometry(days)
    kernel, sky = lambert_kernel(geometry, unit_vectors(*centres)), {}
    if "clouds" in recipe:
        clouds, star_lat = Clouds(**recipe["clouds"]), lat_lon(geometry.star)[0]
        curves, cover = covered(clouds, kernel, maps, days, star_lat, centres, recipe["seed"])
        curves[:, -1] *= clouds.brightness(geometry.phase_angle_deg)
        veil = (maps @ cover / maps.sum(axis=1))[:, None]
        flux, bare = curves @ spectra, spectra[:-1]
        spectra = (1 - veil) * bare + veil * spectra[-1]
        sky = {
            "bare_spectrum": (("component", "wavelength"), bare),
            "cloud_cover": ("pixel", cover),
        }
    else:
        flux = kernel.times(maps.T) @ spectra
    noise, bands = np.array(recipe["noise"]), flux.shape[1]
    used = filters_used(len(days), bands, recipe.get("visits", {}).get("bands_at_once", bands))
    curve = light_curve(
        days,
        np.mean(recipe["bands_um"], axis=1).round(9),
        np.where(used, add_noise(flux, noise, recipe["seed"]), np.nan),
        geometry,
        **attributes,
        simulated=True,
        parameters=recipe,
        reference_pixels=maps.shape[1],
    )
    if noise.ndim:
        curve["flux_error"] = curve.flux.dims, np.where(used, noise * flux.mean(), np.nan)
    names = list(recipe["classes"])
    truth = truth_dataset(curve, names, spectra, maps, regrade(maps, nside), centres).assign(sky)
    return _without_spin(curve, recipe) if "hide_spin" in recipe else curve, truth


def _without_spin(curve: xr.Dataset, recipe: dict[str, Any]) -> xr.Dataset:
    orbit = Orbit(**recipe["orbit"])
    sought = all_sought(orbit.orbital_period_days)
    return with_geometry(curve, orbit.sky(curve.time.values)).assign_attrs(
        sought=sought, parameters=recipe | {"orbit": recipe["orbit"] | sought}
    )
