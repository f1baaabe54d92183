"""Putting any light curve on the scale of the paper's, so that the paper's λ mean the same."""

from dataclasses import replace
from typing import Any

import numpy as np

from exounmix.declaration import Scale
from exounmix.registry import declared
from exounmix.solvers.problem import Problem
from exounmix.solvers.spectra import volume
from exounmix.solvers.starts import colour_start

# Measured on the paper's cloudless experiment.
PIXELS, TIMES = 3072, 512
UNIFORM_NORM = 5083  # of the light curve of a map of ones
SPECTRUM_NORM = 1.848  # of the mean spectrum
START_VOLUME = 20.99  # det(X Xᵀ) of the extreme colours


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


def scaled_settings(problem: Problem, components: int, settings: dict) -> dict:
    """The arguments of one of the paper's solvers, known by its keys, given λ in the paper's units.

    The problem is one from ``to_paper_scale``.
    """
    trace_or_tikhonov = "trace" if "non_negative" in settings else "tikhonov"
    method: Any = declared("l1tsv" if "lambda_l1" in settings else trace_or_tikhonov)
    return settings | method.of(settings).scaled(scale_of(problem, components)).settings
