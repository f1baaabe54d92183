"""ℓ1 + total squared variation, by block descent (the paper's Algorithm 1).

    ½‖D − W A X‖² + Σ_k (λ_ℓ1 ‖a_k‖₁ + λ_TSV TSV(a_k)) + ½ λ_X det(X Xᵀ),   A, X ≥ 0

The ``printed`` map step descends this objective, from the previous map. The ``published`` step,
which made the paper's figures, divides the data term by the variance of its target, leaves the
penalties unscaled, and starts from a map of ones each time. That start and the fixed number of
steps regularise the map, so the iteration descends no single objective.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from exounmix.kuwata2022.map_step import MapStep, Penalty, single_map_target
from exounmix.solvers.laplacian import total_squared_variation
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.spectra import DegenerateError, checked, update_spectrum, volume


@dataclass
class L1TSV:
    """The method for one problem. The defaults are the paper's."""

    problem: Problem
    lambda_l1: float = 10**-3.5
    lambda_tsv: float = 1e-4
    lambda_x: float = 100.0
    iterations: int = 1000
    steps: int = 200
    map_step: Literal["published", "printed"] = "published"
    rank_tolerance: float = 5e-3
    least_lipschitz: float = 1.0  # the published step's backtracking starts here

    record_every = 10
    seeks_convergence = False

    def __post_init__(self) -> None:
        self.reduced = Reduced(self.problem, self.rank_tolerance)
        self.step = MapStep(self.reduced, self.problem.tiles, self.steps, restart=False)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """Update each component's spectrum, then its map."""
        abundance, spectrum = factors.abundance.copy(), factors.spectrum.copy()
        reduced, penalty = self.reduced, Penalty(tsv=self.lambda_tsv, linear=self.lambda_l1)
        curves = reduced.curves(abundance)
        by_time, data = reduced.data(curves, spectrum)
        for k in range(len(spectrum)):
            spectrum[k] = update_spectrum(k, spectrum, curves, data, reduced.gain, self.lambda_x)
            coloured = spectrum * reduced.gain
            target = single_map_target(k, coloured, curves, data)
            if self.map_step == "printed":
                precision = coloured[k] @ coloured[k]
                abundance[k], curves[k] = self.step(abundance[k], target, precision, penalty)
                continue
            variance = single_map_target(k, coloured, curves @ reduced.left.T, by_time).var()
            if variance == 0:
                raise DegenerateError("collapsed")
            abundance[k], curves[k] = self.step(
                np.ones_like(abundance[k]), target, 1 / variance, penalty, self.least_lipschitz
            )
        return checked(Factors(abundance, spectrum)), False

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """The terms of the printed objective."""
        roughness = total_squared_variation(self.step.stencil, factors.abundance)
        return {
            "data_term": self.problem.misfit(model),
            "l1_term": self.lambda_l1 * factors.abundance.sum(),
            "tsv_term": self.lambda_tsv * roughness,
            "volume_term": 0.5 * self.lambda_x * volume(factors.spectrum),
        }
