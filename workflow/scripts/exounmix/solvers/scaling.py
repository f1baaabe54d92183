"""Putting any light curve on the scale of the paper's, so that the paper's λ mean the same."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exounmix.lazy import released
from exounmix.solvers.problem import Problem
from exounmix.solvers.spectra import volume
from exounmix.solvers.starts import colour_start

# Measured on the paper's cloudless experiment.
PIXELS, TIMES = 3072, 512
UNIFORM_NORM = 5083  # of the light curve of a map of ones
SPECTRUM_NORM = 1.848  # of the mean spectrum
START_VOLUME = 20.99  # det(X Xᵀ) of the extreme colours


class Scale(NamedTuple):
    """A problem against the paper's: a pixel's area, the number of times, 1 / colours' volume."""

    area: float
    length: float
    volume: float


def to_paper_scale(problem: Problem) -> tuple[Problem, float, float]:
    """The rescaled problem, and the factors by which its flux and its spectra were divided."""
    kernel = np.sqrt(problem.weight.mean(axis=1) @ problem.uniform_curve**2) / UNIFORM_NORM
    spectra = np.linalg.norm(problem.mean_spectrum) / SPECTRUM_NORM
    flux = kernel * spectra
    scaled = replace(problem, flux=problem.flux / flux, singular=problem.singular / kernel)
    return scaled, float(flux), float(spectra)


def scale_of(problem: Problem, components: int) -> Scale:
    """How a problem from ``to_paper_scale`` differs from the paper's.

    The volume is measured against that of the data's extreme colours.
    """
    size = volume(colour_start(problem, components, 32).spectrum)
    area, length = PIXELS / problem.right.shape[1], len(problem.flux) / TIMES
    return Scale(area, length, START_VOLUME / max(size, 1e-100))


__getattr__ = released(__name__, "solvers", "scaled_settings")
