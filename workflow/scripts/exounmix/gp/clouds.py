"""The covariance terms for cloud. ``docs/weather.md`` lists them with their meanings."""

import numpy as np

from exounmix.gp.kalman import GaussianProcess, Term, Terms, rms
from exounmix.gp.maps import prior_curves
from exounmix.gp.phase import forward_scattering
from exounmix.gp.trends import without_mean
from exounmix.solvers.problem import Problem

# Each of these terms has so many of the kernel's singular vectors as its curves.
CLOUD_MODES, REGION_MODES, CLIMATE_MODES = 24, 12, 48
# The static cloud's map, and its forward scattering at a phase angle of one radian, are so many
# times as large as the changing cloud.
STATIC_CLOUD, FORWARD_CLOUD = 1.8, 3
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


def static_cloud_terms(
    problem: Problem, process: GaussianProcess, mean: np.ndarray, phase_deg: np.ndarray | None
) -> Terms:
    """Return the static cloud that the fitted, changing cloud implies.

    No light curve can tell static cloud from the ground, so its amplitude cannot be fitted. It is
    taken to have the planet's ``mean`` spectrum, and to be in proportion to the changing cloud. It
    is thicker in some places than in others (``climate``), and scatters forwards (``forward``).
    """
    uniform, radian = problem.uniform_curve[:, None], forward_scattering(np.degrees(1))
    colour = cloud_amplitude(process) * mean[None] / np.linalg.norm(mean)
    kinds = {"climate": STATIC_CLOUD * without_mean(prior_curves(problem), uniform)}
    if phase_deg is not None:
        brightening = FORWARD_CLOUD * forward_scattering(phase_deg[:, None]) / radian
        kinds["forward"] = brightening * uniform / rms(uniform)
    return {k: Term(rms(v) * colour, v / rms(v)) for k, v in kinds.items() if rms(v) * rms(colour)}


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
