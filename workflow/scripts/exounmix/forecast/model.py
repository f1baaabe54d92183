"""A simulated planet as a Gaussian process: its random map, its cloud, its glint and its noise.

Fluxes are in units of a white Lambertian planet's at full phase, so colours are albedos.
"""

from typing import Any, NamedTuple

import numpy as np

from exounmix.forward.earth_clouds import FAST, SLOW, SLOW_DAYS, STATIC, EarthClouds
from exounmix.forward.geometry import Orbit, unit_vectors
from exounmix.forward.glint import Glint
from exounmix.forward.harmonics import degrees_to, real_harmonics
from exounmix.forward.light import DISC, SPHERE, Light
from exounmix.forward.rayleigh import RayleighAtmosphere
from exounmix.forward.sphere import pixel_centres, regrade
from exounmix.gp.glint import transmission
from exounmix.gp.kalman import GaussianProcess, KalmanCovariance, Term
from exounmix.gp.maps import harmonic_variances
from exounmix.gp.phase import forward_scattering
from exounmix.gp.visits import visit_numbers
from exounmix.simulation.instrument import Instrument
from exounmix.simulation.schedule import bands_seen, exposures
from exounmix.solvers.covariance import Basis
from exounmix.spin.harmonics import Harmonics

DEGREE, CLOUD_DEGREE = 6, 3  # These are the highest degrees of the static and the changing maps.
CLOUD_ALBEDO = 0.4  # This is for a cloud whose albedo the simulation does not give.
# The rest are calibrated on full simulations. Those for cloud multiply the first-order effects of a
# change in its log odds: on the cloud's own light, and on that of the land below.
CLOUD_FACTORS = 0.8, 0.4
OPAQUE = 0.8  # The cloud hides this fraction of the ground below it.
SEASONS = 0.03  # Seasons and the phase curve offset each visit by this fraction of its flux.
CRESCENT = 10  # A whole cover of cloud is brighter by this times (phase angle / 180°)³.


class Ground(NamedTuple):
    """The statistics of a planet's bare surface. Land is everything but the ocean.

    Attributes
    ----------
    mean, contrast : ndarray, shape (n_bands,)
        The mean albedo, and its change for one standard deviation of the land fraction.
    deviation, resolved : float
        That standard deviation, and the fraction of its square that lies within ``DEGREE``.
    """

    mean: np.ndarray
    contrast: np.ndarray
    deviation: float
    resolved: float


class Model(NamedTuple):
    """One planet's observations. Each basis has standard normal coefficients.

    Attributes
    ----------
    noise : KalmanCovariance
        The covariance of the photons, the changing cloud and the visits' offsets.
    land, cloud, glint : Basis
        The light curves of the land map, of the static cloud, and of the sea that the land hides.
    harmonics, orbit
        These give the land's light curves for any spin, apart from a factor.
    strength : float
        The glint's strength, where that of a cloud-free ocean is one.
    observed : dict
        The ``observed_days``, ``telescope_days`` and ``signal_to_noise`` of a study.
    """

    noise: KalmanCovariance
    land: Basis
    cloud: Basis
    glint: Basis
    harmonics: Harmonics
    orbit: Orbit
    strength: float
    observed: dict[str, float]


def ground_of(maps: np.ndarray, spectra: np.ndarray, names: list[str]) -> Ground:
    """Measure a planet's true maps (surface × pixel), on the grid on which a fit is scored."""
    maps, ocean = regrade(maps, 16), names.index("ocean") if "ocean" in names else 0
    albedo, sea = maps.T @ spectra[: len(maps)], maps[ocean]
    land = (sea.mean() - sea) / max(sea.std(), 1e-9)
    harmonics = real_harmonics(unit_vectors(*pixel_centres(16)), DEGREE)
    resolved = 4 * np.pi * np.sum((land @ harmonics / len(land)) ** 2)
    return Ground(albedo.mean(axis=0), land @ albedo / len(land), sea.std(), resolved)


def model_of(name: str, recipe: dict[str, Any], ground: Ground) -> Model:
    """Describe what a simulation would observe, with its own schedule and telescope."""
    instrument, orbit = Instrument.of(recipe), Orbit(**recipe["orbit"])
    light, used = exposures(name, recipe, instrument)
    microns = np.mean(recipe["bands_um"], axis=1)
    used = used & bands_seen(name, used, microns)
    clouds, air = recipe.get("clouds"), recipe.get("atmosphere", recipe.get("air"))
    cover = 0 if clouds is None else clouds.get("cover", EarthClouds.cover)
    bar = 0 if air is None else air.get("pressure_bar", 1)
    through = np.exp(-2 * RayleighAtmosphere(bar).depth(microns))
    cloud = through * ((clouds or {}).get("albedo", CLOUD_ALBEDO) - ground.mean)
    land = through * (1 - OPAQUE * cover) * ground.contrast
    bright = 1 + CRESCENT * cover * forward_scattering(light.geometry.phase_angle_deg)
    flux = np.outer(light.uniform * bright, through * (ground.mean - 0.5) + 0.5 + cover * cloud)
    error, offset, observed = _errors(recipe, instrument, light, flux)
    observed["signal_to_noise"] = np.median((flux / error)[used])

    sky = light.to_orbital_frame(spin := orbit.spin)
    harmonics, degrees = Harmonics(sky, DEGREE, rough=True), degrees_to(DEGREE)
    # The curves are those of orthonormal harmonics, for which a uniform map is √(4π).
    scale = np.sum(light.uniform) / np.sum(harmonics.uniform) / np.sqrt(4 * np.pi)
    curves, prior = scale * harmonics.curves(spin), harmonic_variances(DEGREE)
    size = np.sqrt(4 * np.pi * ground.resolved / prior[1:].sum())

    def field(amplitude: float, knee: float, slope: float) -> np.ndarray:
        """Return the light curves of one part of the cloud, which has this power spectrum."""
        sizes = amplitude / np.sqrt(prior * (1 + (degrees / knee) ** slope))
        return bright[:, None] * curves * sizes

    # Cloud adds its own colour, and hides that of the land. Only those two colours are modelled.
    colours = cover * (1 - cover) * np.array(CLOUD_FACTORS)[:, None] * [cloud, land]
    span, few = np.linalg.svd([cloud, land], full_matrices=False)[2], degrees <= CLOUD_DEGREE
    offsets = np.hypot(offset, SEASONS * bool(cover) * np.linalg.norm(flux, axis=1, keepdims=True))
    terms = {"offsets": Term(span, offsets, 0, clock=visit_numbers(light.days))}
    # Cloud that outlasts the observations cannot be told from a static map.
    lasting, slow = np.exp(-np.ptp(light.days) / SLOW_DAYS), field(*SLOW)
    static = np.sqrt(field(*STATIC) ** 2 + lasting * slow**2) * np.sign(slow)
    if cover:
        days = (clouds or {}).get("memory_days", EarthClouds.memory_days)
        terms["clouds"] = Term(colours, field(*FAST)[:, few], days)
        terms["regions"] = Term(colours, np.sqrt(1 - lasting) * slow[:, few], SLOW_DAYS)

    sea = Harmonics(sky, DEGREE, Glint(recipe.get("glint", {}).get("wind_m_per_s", 7)), rough=True)
    dimming = transmission(light, microns, bar)
    glint = dimming.mean(axis=1)[:, None] * sea.curves(spin) * scale * sea.size / harmonics.size
    strength = (1 - cover) * ("glint" in recipe)
    tint = strength * ground.deviation * size * dimming.mean(axis=0) / dimming.mean()
    noise = KalmanCovariance(used / error**2, GaussianProcess(light.days, terms))
    maps = Basis(size * land[None], curves), Basis(colours[:1], static), Basis(tint[None], glint)
    return Model(noise, *maps, harmonics, orbit, strength, observed)


def _errors(
    recipe: dict[str, Any], instrument: Instrument | None, light: Light, flux: np.ndarray
) -> tuple[np.ndarray, float, dict[str, float]]:
    """Return the white noise (time × band), the size of a visit's offset, and the time spent."""
    spent, floor = {"observed_days": light.lengths.sum()}, 1e-6
    if instrument:
        unit = recipe["flux_of_white_disc"] * DISC / SPHERE
        error, floors = np.divide(instrument.noise(light, unit * flux), unit)
        spent["telescope_days"] = instrument.days_needed(light, recipe)
        floor += floors.mean()
    else:
        error = np.broadcast_to(np.maximum(recipe["noise"], 1e-4) * flux.mean(), flux.shape)
    return error, np.hypot(floor, recipe.get("visit_offsets", 0) * flux.mean()), spent
