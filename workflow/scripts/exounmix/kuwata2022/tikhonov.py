"""Tikhonov regularisation (Kawahara 2020).

    ½‖D − W A X‖² + ½ λ_A ‖A‖² + ½ λ_X det(X Xᵀ),   A, X ≥ 0

``block`` is the paper's Algorithm 3, which needs some 10⁵ iterations. ``newton`` starts with a few
of those, then eliminates the maps exactly and takes Newton steps on the spectra, until a step
promises to lower the objective by less than ``tolerance`` times its value.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import nnls

from exounmix.kuwata2022.map_step import MapStep, Penalty, single_map_target
from exounmix.kuwata2022.ridge_maps import RidgeMaps
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.spectra import checked, update_spectrum, volume

WARM_UP = 20
THINNEST = 1e-5  # of the spectra's singular values: a Newton step inverts their squares


@dataclass
class Tikhonov:
    """The method for one problem. The default λ are those of Kawahara (2020)."""

    problem: Problem
    lambda_a: float = 0.1
    lambda_x: float = 100.0
    iterations: int = 200
    steps: int = 200
    algorithm: Literal["newton", "block"] = "newton"
    tolerance: float = 1e-6
    rank_tolerance: float = 4e-4

    def __post_init__(self) -> None:
        self.seeks_convergence = self.algorithm == "newton"
        self.record_every = 1 if self.seeks_convergence else 10
        self.reduced = Reduced(self.problem, self.rank_tolerance)
        self.step = MapStep(self.reduced, self.problem.tiles, self.steps, restart=True)
        self.kernel = np.ascontiguousarray(self.reduced.right.T * self.reduced.singular)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """One sweep of block descent, or one Newton step."""
        if self.algorithm == "block":
            return self._sweep(factors), False
        if iteration < WARM_UP:
            return self._balanced(self._sweep(factors)), False
        return self._newton(factors)

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """The terms of the objective."""
        return {"data_term": self.problem.misfit(model), **self._penalties(factors)}

    def _penalties(self, factors: Factors) -> dict[str, float]:
        return {
            "tikhonov_term": 0.5 * self.lambda_a * float(np.sum(factors.abundance**2)),
            "volume_term": 0.5 * self.lambda_x * volume(factors.spectrum),
        }

    def _sweep(self, factors: Factors) -> Factors:
        abundance, spectrum = factors.abundance.copy(), factors.spectrum.copy()
        gain, curves = self.reduced.gain, self.reduced.curves(abundance)
        _, data = self.reduced.data(curves, spectrum)
        for k in range(len(spectrum)):
            spectrum[k] = update_spectrum(k, spectrum, curves, data, gain, self.lambda_x)
            coloured = spectrum * gain
            abundance[k], curves[k] = self.step(
                abundance[k],
                single_map_target(k, coloured, curves, data),
                coloured[k] @ coloured[k],
                Penalty(ridge=self.lambda_a),
            )
        return checked(Factors(abundance, spectrum))

    def _balanced(self, factors: Factors) -> Factors:
        """The best trade of scale between each map and its spectrum: all penalties are equal."""
        costs = self.lambda_a * np.sum(factors.abundance**2, axis=1)
        level = np.exp(np.log([*costs, self.lambda_x * volume(factors.spectrum)]).mean())
        scale = np.sqrt(costs / level)[:, None]
        return Factors(factors.abundance / scale, factors.spectrum * scale)

    def _newton(self, factors: Factors) -> tuple[Factors, bool]:
        gain = self.reduced.gain
        curves = factors.abundance @ self.kernel
        by_time, data = self.reduced.data(curves, factors.spectrum)
        outside = 0.5 * max(np.sum(by_time**2) - np.sum(data**2), 0)
        ridge = RidgeMaps(self.kernel, self.lambda_a, len(curves))

        def value_of(point: Factors) -> float:
            residual = data - (point.abundance @ self.kernel).T @ (point.spectrum * gain)
            return outside + 0.5 * np.sum(residual**2) + sum(self._penalties(point).values())

        coloured = factors.spectrum * gain
        dual = ridge.solve(coloured, data, coloured @ (data - curves.T @ coloured).T)
        here = checked(Factors(ridge.maps(dual), factors.spectrum))
        gradient, hessian, response = self._derivatives(ridge, here, data)
        # Negative curvature is mirrored, so that the bounded step always leads downhill.
        curvature, axes = np.linalg.eigh(hessian)
        root = np.sqrt(np.maximum(np.abs(curvature), 1e-14 * curvature[-1]))
        design = root[:, None] * axes.T
        goal = design @ coloured.ravel() - axes.T @ gradient / root
        step = nnls(design, goal, maxiter=30 * len(goal))[0] - coloured.ravel()
        value, slope = value_of(here), gradient @ step
        if value_of(factors) - value - slope <= self.tolerance * value:
            return here, True
        length = min(1.0, 0.5 * float(np.linalg.norm(coloured) / np.linalg.norm(step)))
        for _ in range(20):
            moved = np.maximum(coloured + length * step.reshape(coloured.shape), 0)
            guess = dual + length * np.tensordot(step, response, 1)
            trial = Factors(ridge.maps(ridge.solve(moved, data, guess)), moved / gain)
            if value_of(trial) <= value + 1e-4 * length * slope:
                return checked(trial, THINNEST), False
            length /= 3
        return here, False

    def _derivatives(
        self, ridge: RidgeMaps, point: Factors, data: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The gradient and Hessian in X·gain with the maps eliminated, and the dual's response."""
        x, curves = point.spectrum * self.reduced.gain, point.abundance @ self.kernel
        residual = data - curves.T @ x
        inverse = np.linalg.inv(x @ x.T)
        nudges = np.eye(x.size).reshape(-1, *x.shape)
        force = inverse @ (nudges @ residual.T - x @ nudges.mT @ curves)
        response = ridge.divide(force)
        moved = force - inverse @ response
        hessian = curves @ moved.mT @ x + curves @ curves.T @ nudges - moved @ residual
        # The volume term, in X: its gradient is λ det(G) G⁻¹X, with G = X Xᵀ.
        plain, nudges = point.spectrum, nudges / self.reduced.gain
        inverse, size = np.linalg.inv(plain @ plain.T), self.lambda_x * volume(plain)
        dual_basis = inverse @ plain
        spread = inverse @ (nudges @ plain.T + plain @ nudges.mT)
        growth = np.trace(spread, axis1=1, axis2=2)[:, None, None]
        bend = growth * dual_basis - spread @ dual_basis + inverse @ nudges
        hessian = (hessian + size * bend / self.reduced.gain).reshape(x.size, -1)
        gradient = size * dual_basis / self.reduced.gain - curves @ residual
        return gradient.ravel(), (hessian + hessian.T) / 2, response
