"""Putting any light curve on the scale of the paper's, so that the paper's λ mean the same."""

from dataclasses import replace

import numpy as np

from exounmix.solvers.problem import Problem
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


def scaled_settings(problem: Problem, components: int, settings: dict) -> dict:
    """A method's arguments for a problem from ``to_paper_scale``, given λ in the paper's units.

    Sums over pixels grow with their number, the trace norm with its root, and TSV not at all. The
    volume is measured against that of the data's extreme colours.
    """
    area = PIXELS / problem.right.shape[1]
    start = colour_start(problem, components, 32)
    size = np.prod(np.linalg.svd(start.spectrum, compute_uv=False) ** 2)
    scaled = settings | {"lambda_x": settings["lambda_x"] * START_VOLUME / max(size, 1e-100)}
    if "lambda_a" in settings:
        scaled["lambda_a"] *= np.sqrt(area) if "non_negative" in settings else area
    if "lambda_l1" in settings:
        # The published step's data term is a sum over times, whatever the flux's scale.
        length = len(problem.flux) / TIMES if settings["map_step"] == "published" else 1
        scaled["lambda_l1"] *= length * area
        scaled["lambda_tsv"] *= length
        scaled["least_lipschitz"] = length * area
    return scaled
