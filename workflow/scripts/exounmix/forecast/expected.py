"""What the fits are expected to find, from the covariance alone.

Let B hold the light curves of a map's standard normal coefficients, whitened by the noise, and let
F = BᵀB. Whatever the fluxes turn out to be, the coefficients' posterior covariance is (I + F)⁻¹, so
the covariance of their posterior mean is S = I − (I + F)⁻¹. Every forecast follows from F and S.
"""

import numpy as np
from scipy.special import ndtr

from exounmix.evaluate.ocean import CLOUD_ERROR, LEAST_SIGNIFICANCE, LEAST_STRENGTH
from exounmix.forecast.model import CLOUD_DEGREE, DEGREE, Ground, Model
from exounmix.forward.harmonics import degrees_to
from exounmix.gp.maps import harmonic_variances
from exounmix.gp.trends import detrended
from exounmix.solvers.covariance import Basis
from exounmix.spin.likelihood import FINITE_STEP
from exounmix.spin.settings import LEVEL, SEARCH
from exounmix.spin.space import Space

# These are calibrated on full simulations. The factors multiply what the Gaussian model gives.
GAIN_FACTOR, ALIAS_FACTOR, AXIS_FACTOR, GLINT_FACTOR = 1.15, 0.5, 1.5, 0.65
SHARPENING = 1.45  # The posterior's sharp coasts raise the unexplained variance to this power.
# Once the axis is about this uncertain, rival axes that exchange north and south fit as well.
MIRROR_DEG = 15
LAND_SCATTER, LOG_SCATTER = 0.07, 0.35  # Planets scatter so in r, and in the glint and the axis.
BIN_DAYS, HIGHEST_ALIAS = 0.1, 2.5  # The window function is computed up to so many cycles a day.


def expected(model: Model, ground: Ground, blind: bool, goal: float) -> dict:
    """Forecast one planet's results, under the names of ``study.nc``.

    Parameters
    ----------
    model, ground
        The planet and its observations.
    blind : bool
        Whether the fit must find the spin before it can make a map.
    goal : float
        The correlation with the true land that counts as a map.
    """
    span = max(np.ptp(model.harmonics.light.days), SEARCH.shortest_days)
    space = Space((1e-9, np.inf), None, None, span, model.orbit.orbital_period_days)
    design = np.hstack([model.noise.whitened([basis]) for basis in (model.land, model.cloud)])
    fisher, count = design.T @ design, model.land.curves.shape[1]
    remaining = np.linalg.inv(np.eye(len(fisher)) + fisher)
    explained = np.eye(count) - remaining[:count, :count]

    def information(basis: Basis) -> np.ndarray:
        """Return the products of some light curves, once the static maps are marginalised."""
        columns = model.noise.whitened([basis])
        shared = design.T @ columns
        return columns.T @ columns - shared.T @ remaining @ shared

    gain, spread = rotation_gain(fisher, np.tile(np.arange(count) > DEGREE, 2))
    rotation = _chance_of_period(GAIN_FACTOR * gain, spread / gain, model, space)
    few = degrees_to(DEGREE) <= CLOUD_DEGREE
    radius = _axis_radius_deg(information(_derivatives(model, space, few)), explained[few][:, few])
    # Half of the recovered variance is antisymmetric about the equator, and needs the axis.
    kept = (1 + np.exp(-((radius / MIRROR_DEG) ** 2))) / 2 if blind else 1
    power = harmonic_variances(DEGREE)[1:]
    fraction = ground.resolved * np.average(explained.diagonal()[1:], weights=power)
    correlation = np.sqrt(kept * (1 - (1 - np.clip(fraction, 0, 1)) ** SHARPENING))

    light = model.harmonics.light
    modulation = model.glint._replace(curves=detrended(model.glint.curves, light, light.uniform))
    signal = max(np.sum(explained * information(modulation)), 1e-12)
    sigmas = GLINT_FACTOR / np.hypot(signal**-0.5, CLOUD_ERROR / max(model.strength, 1e-6))
    ocean = ndtr(np.log(sigmas / LEAST_SIGNIFICANCE) / LOG_SCATTER)
    has_axis = ndtr(np.log(SEARCH.widest_radius_deg / radius) / LOG_SCATTER)
    ocean *= (model.strength >= LEAST_STRENGTH) * (rotation * has_axis if blind else 1)
    return {
        "rotation_gain": GAIN_FACTOR * gain,
        "rotation_probability": rotation,
        "axis_radius_deg": radius,
        "land_correlation": correlation,
        "map_probability": ndtr((correlation - goal) / LAND_SCATTER) * (rotation if blind else 1),
        "glint_significance": sigmas,
        "ocean_probability": ocean,
    }


def rotation_gain(fisher: np.ndarray, rotating: np.ndarray) -> tuple[float, float]:
    """Return the mean and the standard deviation of a rotating map's gain in log likelihood.

    The gain is over a map without the ``rotating`` harmonics. With F for those harmonics once the
    others are marginalised, its mean is ½ [tr F − ln det(I + F)], and its variance is ½ tr F².
    """
    fixed, shared = fisher[~rotating][:, ~rotating], fisher[~rotating][:, rotating]
    absorbed = shared.T @ np.linalg.solve(fixed + np.eye(len(fixed)), shared)
    own = fisher[rotating][:, rotating] - absorbed
    mean = (np.trace(own) - np.linalg.slogdet(own + np.eye(len(own)))[1]) / 2
    return max(mean, 1e-9), np.linalg.norm(own) / np.sqrt(2)


def _chance_of_period(gain: float, relative_sd: float, model: Model, space: Space) -> float:
    """Return the chance that the search detects the rotation, and rules out its best alias."""
    if space.span * model.orbit.spin.frequency < SEARCH.fewest_rotations:
        return 0.0
    width = np.sqrt(np.log1p(relative_sd**2)) + 1e-9  # The gain is taken to be log-normal.
    detected = ndtr(np.log(gain / SEARCH.rotation_gain) / width - width / 2)
    days = model.harmonics.light.days
    weights = model.noise.white.precision.sum(axis=1) * model.harmonics.uniform**2
    bins = np.bincount(((days - days[0]) / BIN_DAYS).astype(int), weights)
    size = 2 ** int(np.log2(4 * len(bins)) + 1)
    window = np.abs(np.fft.rfft(bins / bins.sum(), size)) ** 2
    shifts = np.fft.rfftfreq(size, BIN_DAYS)
    # An alias keeps the first two harmonics of the rotation in phase from visit to visit.
    rivals = np.flatnonzero((shifts > space.reach) & (shifts < HIGHEST_ALIAS))
    alike = np.max(window[rivals] + window[2 * rivals], initial=0) / 2
    loss, needed = ALIAS_FACTOR * gain * max(1 - alike, 1e-6), -np.log(1 - SEARCH.found_probability)
    return float(detected * ndtr((loss - needed) / np.sqrt(2 * loss)))


def _derivatives(model: Model, space: Space, few: np.ndarray) -> Basis:
    """Differentiate a few of the land's light curves by each coordinate of the spin."""
    at, steps = model.harmonics.curves, FINITE_STEP * np.eye(space.size)
    here = at(model.orbit.spin)
    scale = np.linalg.norm(model.land.curves) / np.linalg.norm(here) / FINITE_STEP
    changes = [(at(space.moved(model.orbit.spin, step)) - here)[:, few] for step in steps]
    return Basis(model.land.colours, scale * np.hstack(changes))


def _axis_radius_deg(products: np.ndarray, explained: np.ndarray) -> float:
    """Return the radius of the axis's credible region, from the spin's Fisher information."""
    fisher = np.einsum("aibj,ij->ab", products.reshape(2 * (3, len(explained))), explained)
    variance = np.linalg.eigvalsh(np.linalg.inv(fisher + np.eye(3))[:2, :2])[-1]
    return min(AXIS_FACTOR * np.degrees(np.sqrt(-2 * np.log(1 - LEVEL) * variance)), 180)
