"""A simulation's recipe as a light curve, with its truth."""

import logging
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import all_sought, light_curve, truth_dataset, with_light
from exounmix.errors import Unobservable
from exounmix.forward.air import Air
from exounmix.forward.clouds import Clouds
from exounmix.forward.geometry import Orbit, lat_lon
from exounmix.forward.glint import Glint
from exounmix.forward.light import DISC, LAMBERT, Light, Reflector
from exounmix.forward.simulate import scattered
from exounmix.forward.sky import GROUND, Deck, Sky
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.forward.surfaces import origins
from exounmix.ingest.climate import read_climate
from exounmix.limits import FEWEST_TIMES, nside_of
from exounmix.simulation.instrument import Instrument
from exounmix.simulation.scene import Scene
from exounmix.simulation.schedule import filters_used, observing_days

log = logging.getLogger(__name__)


def simulate_planet(
    recipe: dict[str, Any],
    maps: np.ndarray,
    spectra: np.ndarray,
    nside: int,
    climate_file: str | None = None,
    **attributes: Any,
) -> tuple[xr.Dataset, xr.Dataset]:
    """``spectra`` has a row for each of ``maps``, then the cloud's and the snow's if there are any.

    With ``hide_spin``, the light curve is in the orbit's frame.
    """
    name, orbit, instrument = attributes["dataset"], Orbit(**recipe["orbit"]), Instrument.of(recipe)
    days = observing_days(name, recipe, instrument)
    length = recipe.get("exposure_hours", 0) / 24
    light = Light(days, orbit.geometry(days), length, orbit.spin.frequency)
    scene = _scene(recipe, light, maps, spectra, climate_file)
    flux, reference = scene.flux(), maps.shape[1]
    bands = flux.shape[1]
    used = filters_used(len(days), bands, recipe.get("visits", {}).get("bands_at_once", bands))
    if instrument:
        reference = DISC * recipe["flux_of_white_disc"]
        flux *= reference / maps.shape[1]
        error = instrument.error(light, flux)
        used &= ~instrument.hides(light.geometry)
    else:
        error = np.array(recipe["noise"]) * flux.mean()
    curve = light_curve(
        days,
        scene.microns,
        np.where(used, scattered(flux, error, recipe["seed"]), np.nan),
        light,
        **attributes,
        simulated=True,
        parameters=recipe,
        reference_pixels=reference,
    )
    if np.ndim(error):
        curve["flux_error"] = curve.flux.dims, np.where(used, error, np.nan)
    truth = _truth(curve, scene, list(recipe["classes"]), nside)
    if "hide_spin" in recipe:
        sought = all_sought(orbit.orbital_period_days)
        curve = with_light(curve, Light(days, orbit.sky(days), length)).assign_attrs(
            sought=sought, parameters=recipe | {"orbit": recipe["orbit"] | sought}
        )
    return _seen_enough(name, curve, truth) if instrument else (curve, truth)


def _scene(
    recipe: dict[str, Any],
    light: Light,
    maps: np.ndarray,
    spectra: np.ndarray,
    climate_file: str | None,
) -> Scene:
    microns, glint = np.mean(recipe["bands_um"], axis=1).round(9), None
    if "glint" in recipe:
        keys = dict(recipe["glint"])
        sea = list(recipe["classes"]).index(keys.pop("surface"))
        glint = Reflector(Glint(**keys), maps[[sea]], np.ones((1, len(microns))))
    return Scene(
        light,
        microns,
        Reflector(LAMBERT, maps, spectra[: len(maps)]),
        glint,
        _sky(recipe, light, maps[0], spectra[len(maps) :], climate_file)
        if "clouds" in recipe
        else None,
        Air(**recipe["air"]) if "air" in recipe else None,
    )


def _sky(
    recipe: dict[str, Any], light: Light, sea: np.ndarray, spectra: np.ndarray, file: str | None
) -> Sky:
    keys, nside = dict(recipe["clouds"]), recipe["true_nside"]
    spectrum = spectra[:1] * (keys.pop("albedo") / spectra[0].mean() if "albedo" in keys else 1)
    brightening, everywhere, snow = keys.pop("brightening", 1), np.ones((1, len(sea))), None
    if keys.pop("file", None):
        places = origins(nside, recipe["rotation_deg"])
        since_equinox = light.days - Orbit(**recipe["orbit"]).equinox_day
        cloud, snow = read_climate(str(file), places, since_equinox, **keys)
    else:
        star_lat, centres = lat_lon(light.geometry.star)[0], pixel_centres(nside)
        cloud = Clouds(**keys).over(1 - sea, light.days, star_lat, centres, recipe["seed"])
    below = {"snow": Deck(snow, everywhere, spectra[1:])} if snow else {}
    return Sky(light, {"cloud": Deck(cloud, everywhere, spectrum, brightening)} | below)


def _truth(curve: xr.Dataset, scene: Scene, names: list[str], nside: int) -> xr.Dataset:
    """A true spectrum is that of a surface under its average sky and the air, without glint."""
    _, maps, bare, _ = scene.ground
    spectra, extras = bare, {}
    if scene.sky:
        shares = scene.sky.mean_shares(maps.shape[1])
        layers = {name: deck.spectra for name, deck in scene.sky.decks.items()} | {GROUND: bare}
        spectra = sum(
            (maps @ shares[name] / maps.sum(axis=1))[:, None] * own for name, own in layers.items()
        )
        extras = {f"{name}_cover": ("pixel", shares[name]) for name in scene.sky.decks}
    truth = truth_dataset(
        curve,
        names,
        scene.through_air(spectra),
        maps,
        regrade(maps, nside),
        pixel_centres(nside_of(maps.shape[1])),
    ).assign(extras)
    return (
        truth.assign(bare_spectrum=(truth.spectrum.dims, bare)) if scene.sky or scene.air else truth
    )


def _seen_enough(name: str, curve: xr.Dataset, truth: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Without the bands that the coronagraph all but always hides, and the exposures left empty."""
    kept = curve.flux.count("time").values >= FEWEST_TIMES
    lost = ", ".join(f"{microns:g}" for microns in curve.wavelength.values[~kept])
    fault = f"the inner working angle leaves under {FEWEST_TIMES} exposures at {lost} µm"
    if kept.sum() < 2:
        raise Unobservable(
            f"simulations.{name}.telescope: {fault}. Observe more, or in bluer bands."
        )
    if lost:
        log.warning(f"{name}: {fault}, so those bands are left out.")
    curve = curve.isel(wavelength=kept)
    return curve.isel(time=curve.flux.notnull().any("wavelength").values), truth.isel(
        wavelength=kept
    )
