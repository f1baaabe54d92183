"""Convert any light curve to the scale of the paper's, so that the paper's λ keep their meaning."""

from dataclasses import replace
from typing import Any

import numpy as np

from exounmix.solvers.problem import Problem
from exounmix.solvers.spectra import volume
from exounmix.solvers.starts import colour_start

# These describe the paper's cloudless experiment.
PIXELS, TIMES = 3072, 512
UNIFORM_NORM = 5083  # The norm of the light curve of a map of ones.
SPECTRUM_NORM = 1.848  # The norm of the mean spectrum.
START_VOLUME = 20.99  # det(X Xᵀ) of the data's extreme colours.


def to_paper_scale(problem: Problem) -> tuple[Problem, float, float]:
    """Rescale the flux and the kernel to the sizes that they have in the paper's experiment.

    Parameters
    ----------
    problem : Problem
        A light curve and its kernel, in any units.

    Returns
    -------
    problem : Problem
        The rescaled problem.
    flux_unit, spectrum_unit : float
        The factors by which the flux and the spectra were divided. Multiply a fitted spectrum by
        ``spectrum_unit`` to restore the original units.
    """
    kernel = np.sqrt(problem.weight.mean(axis=1) @ problem.uniform_curve**2) / UNIFORM_NORM
    spectra = np.linalg.norm(problem.mean_spectrum) / SPECTRUM_NORM
    flux = kernel * spectra
    scaled = replace(problem, flux=problem.flux / flux, singular=problem.singular / kernel)
    return scaled, float(flux), float(spectra)


def scaled_settings(problem: Problem, components: int, settings: dict[str, Any]) -> dict[str, Any]:
    """Convert λ from the paper's problem to one with other numbers of pixels and times.

    A sum over pixels grows with their number, the trace norm grows with its square root, and the
    total squared variation does not grow. The volume penalty is measured against the volume of the
    data's extreme colours. docs/method.md tabulates the factors.

    Parameters
    ----------
    problem : Problem
        A problem from ``to_paper_scale``.
    components : int
        The number of surfaces.
    settings : dict
        Arguments for one of the paper's solvers, with λ in the paper's units. The keys identify
        the solver: include ``lambda_l1`` and ``map_step`` for ``L1TSV``, and ``non_negative`` for
        ``Trace``.

    Returns
    -------
    dict
        The settings with each λ converted. For ``L1TSV``, ``least_lipschitz`` is set too, so that
        its steps resolve the same angular scales as in the paper.
    """
    area = PIXELS / problem.right.shape[1]
    # The data term of the published map update grows with the number of times.
    length = len(problem.flux) / TIMES if settings.get("map_step") == "published" else 1.0
    size = volume(colour_start(problem, components, 32).spectrum)
    factors = {"lambda_l1": length * area, "lambda_tsv": length}
    factors["lambda_a"] = area**0.5 if "non_negative" in settings else area
    factors["lambda_x"] = START_VOLUME / max(size, 1e-100)
    scaled = {key: settings[key] * f for key, f in factors.items() if settings.get(key) is not None}
    if "lambda_l1" in settings:
        scaled["least_lipschitz"] = length * area
    return settings | scaled
