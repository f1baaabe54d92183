"""The covariance terms for cloud. ``docs/weather.md`` lists them with their meanings."""

import numpy as np

from exounmix.forward.light import LAMBERT, Light
from exounmix.gp.glint import transmission
from exounmix.gp.kalman import GaussianProcess, Term, Terms, rms, static_term
from exounmix.gp.maps import DEGREE, harmonic_curves, prior_curves
from exounmix.gp.phase import ThinCloud, forward_scattering
from exounmix.gp.trends import detrended, without_mean
from exounmix.solvers.problem import Problem

# Each of these terms has so many of the kernel's singular vectors as its curves.
CLOUD_MODES, REGION_MODES, CLIMATE_MODES = 24, 12, 48
STATIC_CLOUD = 1.8  # The static cloud's map is this many times as large as the changing cloud.
# A cloud's forward scattering is this many times its albedo: for the cubic term at a phase angle of
# one radian, and for the BRDF `ThinCloud`.
FORWARD_CLOUD = 3
CLIMATE_RATIO = 3.5  # A colour is cloud if its static part is under this times its changing part.


def cloud_terms(problem: Problem, days: np.ndarray, colours: np.ndarray) -> Terms:
    """Return the terms for changing cloud, with the values from which their fit starts.

    Parameters
    ----------
    problem : Problem
        The light curve and its factored kernel.
    days : ndarray, shape (n_times,)
        The times of the exposures.
    colours : ndarray, shape (n_colours, n_bands)
        The principal components of the flux, in units of flux.
    """
    modes, uniform = problem.left * problem.singular, problem.uniform_curve[:, None]
    span = max(days[-1] - days[0], 1e-9)
    fine = np.linalg.norm(modes[:, min(CLOUD_MODES, modes.shape[1] // 2) :], axis=1, keepdims=True)
    return {
        "clouds": Term(0.3 * colours, modes[:, :CLOUD_MODES], min(3, span / 10)),
        "jitter": Term(0.1 * colours, fine, 0),
        "seasons": Term(0.1 * colours, uniform, span / 2),
        "regions": Term(0.1 * colours, modes[:, :REGION_MODES], span / 2),
    }


def static_cloud_terms(problem: Problem, process: GaussianProcess, mean: np.ndarray) -> Terms:
    """Return the term ``climate``, for the static cloud that the fitted, changing cloud implies.

    No light curve can tell static cloud from the ground, so its amplitude cannot be fitted. It is
    taken to have the planet's ``mean`` spectrum, and to be in proportion to the changing cloud.
    """
    colour = STATIC_CLOUD * cloud_amplitude(process) * mean / np.linalg.norm(mean)
    curves = without_mean(prior_curves(problem), problem.uniform_curve[:, None])
    return static_term("climate", colour, curves)


def forward_cloud_terms(
    process: GaussianProcess, mean: np.ndarray, light: Light, microns: np.ndarray
) -> Terms:
    """Return the terms for the light that the static cloud scatters forwards.

    ``forward`` is that of its mean cover, which brightens a crescent smoothly. ``crescent`` is the
    rotational modulation from its map, which could otherwise be mistaken for glint.
    """
    amplitude, uniform = FORWARD_CLOUD * cloud_amplitude(process), light.uniform[:, None]
    growth = forward_scattering(light.geometry.phase_angle_deg) / forward_scattering(np.degrees(1))
    colour = amplitude * mean / np.linalg.norm(mean)
    smooth = static_term("forward", colour, growth[:, None] * uniform / rms(uniform))

    lambertian, thin = (harmonic_curves(light, DEGREE, law) for law in (LAMBERT, ThinCloud()))
    curves = detrended(thin, light, thin[:, 0]) / rms(lambertian)
    left, sizes, _ = np.linalg.svd(curves, full_matrices=False)
    power = np.sum(curves**2, axis=1) + 1e-300
    dimming = np.average(transmission(light, microns), axis=0, weights=power)
    colour = STATIC_CLOUD * amplitude * dimming / np.sqrt(len(microns))
    return smooth | static_term("crescent", colour, (left * sizes)[:, :CLOUD_MODES])


def split_static_map(
    process: GaussianProcess, surface: Term, noise: np.ndarray, uniform: np.ndarray
) -> tuple[GaussianProcess, int]:
    """Move the static map's cloud-like colours into a term ``climate``, for ``fractional``.

    The mean cloud cover varies from place to place in the same colours in which it varies in time.
    So the static map's colours are sorted by the ratio of their static to their changing
    amplitude, and those with a low ratio are taken for cloud.

    Returns
    -------
    GaussianProcess
        The process with that term, and with the sorted colours as its ``ground``.
    int
        The number of colours that are not cloud.
    """
    changing = [term.colours for term in process.terms.values() if term.correlation_days < np.inf]
    stacked = np.vstack([*changing, np.diag(noise) / 3])
    root = np.linalg.cholesky(stacked.T @ stacked)
    axes, ratios, _ = np.linalg.svd(np.linalg.solve(root, surface.colours.T), full_matrices=False)
    ground = (root @ axes * ratios).T
    colours, terms = ground[ratios < CLIMATE_RATIO], dict(process.terms)
    curves = without_mean(surface.curves[:, :CLIMATE_MODES], uniform[:, None])
    if len(colours) and rms(curves):
        terms["climate"] = Term(colours * rms(curves), curves / rms(curves))
    return GaussianProcess(process.days, terms, ground), len(ratios) - len(colours)


def cloud_colour(process: GaussianProcess) -> np.ndarray | None:
    """Return the leading colour of the quickly changing terms, as a unit vector."""
    colours = [term.colours for name, term in process.terms.items() if name in ("clouds", "jitter")]
    if not colours:
        return None
    first = np.linalg.svd(np.vstack(colours), full_matrices=False)[2][0]
    return first if first.sum() >= 0 else -first


def changing_maps(process: GaussianProcess) -> list[Term]:
    """Return the terms that are time-varying maps, starting with the quickest."""
    return [process.terms[name] for name in ("clouds", "regions") if name in process.terms]


def cloud_amplitude(process: GaussianProcess) -> float:
    """Return the amplitude of the time-varying maps, summed in quadrature over the bands."""
    return float(np.sqrt(sum(np.sum(term.colours**2) for term in changing_maps(process))))
