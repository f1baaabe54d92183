"""The weather's terms: their curves, and the sizes from which a fit starts."""

import numpy as np

from exounmix.gp.kalman import Term, Weather
from exounmix.solvers.laplacian import roughness_of
from exounmix.solvers.problem import Problem

SURFACE_MODES, CLOUD_MODES, REGION_MODES, GLINT_MODES = 80, 24, 12, 40
PHASE_DEGREE = 4


def first_terms(
    problem: Problem, days: np.ndarray, phase: np.ndarray, colours: np.ndarray
) -> dict[str, Term]:
    """Each term's curves have a mean square of one, so its colours are its size in flux."""
    modes, uniform = problem.left * problem.singular, problem.uniform_curve[:, None]
    span = max(days[-1] - days[0], 1e-9)
    fine = np.linalg.norm(modes[:, min(CLOUD_MODES, modes.shape[1] // 2) :], axis=1, keepdims=True)
    across = 2 * (phase - phase.min()) / max(np.ptp(phase), 1e-9) - 1
    degrees = np.arange(1, PHASE_DEGREE + 1)
    bends = uniform * np.polynomial.legendre.legvander(across, PHASE_DEGREE)[:, 1:] / degrees
    kinds = {
        "surface": (surface_curves(problem), np.inf, 1),
        "clouds": (modes[:, :CLOUD_MODES], min(3, span / 10), 0.3),
        "jitter": (fine, 0, 0.1),
        "seasons": (uniform, span / 2, 0.1),
        "regions": (modes[:, :REGION_MODES], span / 2, 0.1),
        "phase": (without_mean(bends, uniform), np.inf, 0.2),
    }
    return {
        name: Term(share * colours, curves / size_of(curves), memory)
        for name, (curves, memory, share) in kinds.items()
        if size_of(curves) > 1e-9 * size_of(uniform)
    }


def glint_terms(curves: np.ndarray, colours: np.ndarray) -> dict[str, Term]:
    """The seas' fixed map, and what crosses the glint's spot that is finer or does not last."""
    left, sizes, _ = np.linalg.svd(curves, full_matrices=False)
    kinds = {
        "glint": ((left * sizes)[:, :GLINT_MODES], np.inf, 0.3),
        "glitter": (curves[:, :1], 0, 0.1),
    }
    return {
        k: Term(share * colours, c / size_of(c), memory) for k, (c, memory, share) in kinds.items()
    }


def without_mean(curves: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """The mean brightness is left to the surfaces, which are then under their average sky."""
    return curves - uniform * (uniform.T @ curves) / np.sum(uniform**2)


def size_of(curves: np.ndarray) -> float:
    """The root of their summed squares, at the average time."""
    return float(np.linalg.norm(curves) / np.sqrt(len(curves)))


def cloud_colour(weather: Weather) -> np.ndarray | None:
    """The leading colour of the terms with a short memory, as a unit vector."""
    colours = [
        weather.terms[name].colours for name in ("clouds", "jitter") if name in weather.terms
    ]
    if not colours:
        return None
    first = np.linalg.svd(np.vstack(colours), full_matrices=False)[2][0]
    return first if first.sum() >= 0 else -first


def mapped_terms(weather: Weather) -> list[Term]:
    """Those that are changing maps, from the quickest."""
    return [weather.terms[name] for name in ("clouds", "regions") if name in weather.terms]


def changing_cloud(weather: Weather) -> float:
    """The size of those, summed in squares over the bands."""
    return float(np.sqrt(sum(np.sum(term.colours**2) for term in mapped_terms(weather))))


def surface_curves(problem: Problem) -> np.ndarray:
    """The light curves of a random map's modes, whose power falls with their roughness."""
    curves = (problem.left * problem.singular)[:, :SURFACE_MODES]
    curves = curves / np.sqrt(stiffness(problem, SURFACE_MODES))
    return curves / size_of(curves)


def stiffness(problem: Problem, count: int) -> np.ndarray:
    """One over a random map's power in each of the first modes, but for a common factor."""
    rough = roughness_of(problem.tiles, problem.right[:count])
    return rough + rough.min() + 1e-9
