"""Simulate the light curve of a planet whose maps and spectra are given."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import all_sought, light_curve, truth_dataset, with_light
from exounmix.forward.atmosphere import Atmosphere
from exounmix.forward.clouds import Clouds
from exounmix.forward.earth_clouds import EarthClouds
from exounmix.forward.geometry import Orbit, lat_lon
from exounmix.forward.glint import Glint
from exounmix.forward.layers import Layer, LayerStack
from exounmix.forward.light import DISC, LAMBERT, Light, Reflector
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import origins
from exounmix.ingest.climate import read_climate
from exounmix.limits import FEWEST_TIMES, nside_of
from exounmix.simulation.instrument import Instrument
from exounmix.simulation.noise import with_noise
from exounmix.simulation.scattering_scene import ScatteringScene
from exounmix.simulation.scene import Scene
from exounmix.simulation.schedule import bands_seen, exposures

log = logging.getLogger(__name__)


def simulate_planet(
    recipe: dict[str, Any],
    maps: np.ndarray,
    spectra: np.ndarray,
    nside: int,
    climate_file: str | None = None,
    **attributes: Any,
) -> tuple[xr.Dataset, xr.Dataset]:
    """Simulate D = W A X + E: Kuwata et al. (2022), section 4.1, equations 45 to 47.

    Parameters
    ----------
    recipe : dict
        The simulation's settings, completed by ``plan.simulation``. They may add clouds, an
        atmosphere, glint and a telescope, none of which is in the paper.
    maps : ndarray, shape (n_surfaces, n_pixels)
        The true area fractions.
    spectra : ndarray, shape (n_spectra, n_bands)
        The albedo of each surface, followed by those of the cloud and the snow if there are any.
    nside : int
        The HEALPix resolution of the fit, onto which the truth is also averaged.
    climate_file : str, optional
        A climate model's output, which gives the clouds.
    **attributes
        The attributes of both results, which must include ``dataset``.

    Returns
    -------
    curve, truth : xarray.Dataset
        The contents of ``light_curve.nc`` and ``truth.nc``. With ``hide_spin``, the light curve's
        geometry is in the orbital frame.
    """
    name, instrument = attributes["dataset"], Instrument.of(recipe)
    light, used = exposures(name, recipe, instrument)
    scene = _scene(recipe, light, maps, spectra, climate_file)
    flux, reference = scene.flux(), maps.shape[1]
    if instrument:
        reference = DISC * recipe["flux_of_white_disc"]
        flux *= reference / maps.shape[1]
        attributes["telescope_days"] = instrument.days_needed(light, recipe)
    noisy, error = with_noise(recipe, light, flux, instrument)
    noisy = np.where(used, noisy, np.nan)
    attributes |= {"simulated": True, "parameters": recipe, "reference_pixels": reference}
    curve = light_curve(light.days, scene.microns, noisy, light, **attributes)
    if np.ndim(error):
        curve["flux_error"] = curve.flux.dims, np.where(used, error, np.nan)
    truth = _truth(curve, scene, list(recipe["classes"]), nside)
    curve = _as_the_fit_is_told(curve, recipe, light)
    return _seen_enough(name, curve, truth) if instrument else (curve, truth)


def _as_the_fit_is_told(curve: xr.Dataset, recipe: dict[str, Any], light: Light) -> xr.Dataset:
    """Replace the true geometry by one with the assumed inclination, or with no spin."""
    keys = recipe["orbit"] | recipe.get("assumed_orbit", {})
    orbit, days = Orbit(**keys), light.days
    if "hide_spin" in recipe:
        sought = all_sought(orbit.orbital_period_days)
        curve = with_light(curve, Light(days, orbit.in_orbital_frame(days), light.lengths))
        return curve.assign_attrs(sought=sought, parameters=recipe | {"orbit": keys | sought})
    curve = with_light(curve, replace(light, geometry=orbit.geometry(days)))
    return curve.assign_attrs(parameters=recipe | {"orbit": keys})


def _scene(
    recipe: dict[str, Any],
    light: Light,
    maps: np.ndarray,
    spectra: np.ndarray,
    climate_file: str | None,
) -> Scene | ScatteringScene:
    """Assemble everything that reflects light."""
    microns, glint = np.mean(recipe["bands_um"], axis=1).round(9), None
    if "glint" in recipe:
        keys = dict(recipe["glint"])
        ocean = list(recipe["classes"]).index(keys.pop("surface"))
        glint = Reflector(Glint(**keys), maps[[ocean]], np.ones((1, len(microns))))
    ground, layers = Reflector(LAMBERT, maps, spectra[: len(maps)]), {}
    if "clouds" in recipe:
        layers = _layers(recipe, light, maps[0], spectra[len(maps) :], climate_file)
    if "atmosphere" in recipe:
        atmosphere, cloud = Atmosphere(**recipe["atmosphere"]), layers.get("cloud")
        cover = cloud.cover if cloud else None
        return ScatteringScene(light, microns, ground, glint, atmosphere, cover, layers.get("snow"))
    air = RayleighAtmosphere(**recipe["air"]) if "air" in recipe else None
    return Scene(light, microns, ground, glint, LayerStack(light, layers) if layers else None, air)


def _layers(
    recipe: dict[str, Any], light: Light, ocean: np.ndarray, spectra: np.ndarray, file: str | None
) -> dict[str, Layer]:
    """Build the cloud and any snow, from a climate model's file or at random."""
    keys, nside = dict(recipe["clouds"]), recipe["true_nside"]
    spectrum = spectra[:1] * (keys.pop("albedo") / spectra[0].mean() if "albedo" in keys else 1)
    brightening, everywhere, snow = keys.pop("brightening", 1), np.ones((1, len(ocean))), None
    if keys.pop("file", None):
        places = origins(nside, recipe["rotation_deg"])
        since_equinox = light.days - Orbit(**recipe["orbit"]).equinox_day
        cloud, snow = read_climate(str(file), places, since_equinox, **keys)
    else:
        star_lat, centres = lat_lon(light.geometry.star)[0], pixel_centres(nside)
        model = (EarthClouds if "atmosphere" in recipe else Clouds)(**keys)
        cloud = model.over(1 - ocean, light.days, star_lat, centres, recipe["seed"])
    below = {"snow": Layer(snow, everywhere, spectra[1:])} if snow else {}
    return {"cloud": Layer(cloud, everywhere, spectrum, brightening)} | below


def _truth(
    curve: xr.Dataset, scene: Scene | ScatteringScene, names: list[str], nside: int
) -> xr.Dataset:
    """Label the truth. A true spectrum includes the mean cloud and the atmosphere, not glint."""
    (_, maps, bare, _), (spectra, covers) = scene.ground, scene.mean_state()
    centres = pixel_centres(nside_of(maps.shape[1]))
    truth = truth_dataset(curve, names, spectra, maps, regrade(maps, nside), centres)
    if covers or scene.atmosphere:
        truth["bare_spectrum"] = truth.spectrum.dims, bare
    return truth.assign({f"{name}_cover": ("pixel", cover) for name, cover in covers.items()})


def _seen_enough(name: str, curve: xr.Dataset, truth: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Drop the bands that the coronagraph nearly always hides, and the exposures left empty."""
    kept = bands_seen(name, curve.flux.notnull().values, curve.wavelength.values)
    lost = ", ".join(f"{microns:g}" for microns in curve.wavelength.values[~kept])
    fault = f"the working angles leave under {FEWEST_TIMES} exposures at {lost} µm"
    if lost:
        log.warning(f"{name}: {fault}, so those bands are left out.")
    curve, truth = curve.isel(wavelength=kept), truth.isel(wavelength=kept)
    return curve.isel(time=curve.flux.notnull().any("wavelength").values), truth
