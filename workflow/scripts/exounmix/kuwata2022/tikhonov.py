"""Spin-orbit unmixing with Tikhonov regularisation: the paper's baseline, from Kawahara (2020)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import nnls

from exounmix.kuwata2022.map_step import MapStep, Penalty, single_map_target
from exounmix.kuwata2022.ridge_maps import RidgeMaps
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.spectra import checked, update_spectrum, volume

WARM_UP = 20  # The number of iterations of Algorithm 3 that precede the Newton steps.
# The smallest singular value that the normalised spectra may have: Newton steps invert its square.
THINNEST = 1e-5


@dataclass
class Tikhonov:
    """The solver of Kuwata et al. (2022), Appendix D and Algorithm 3.

    It minimises the objective of equations 14, D1 and D2,

        ½‖D − W A X‖² + ½ λ_A ‖A‖² + ½ λ_X det(X Xᵀ),   A, X ≥ 0.

    Run the solver with ``solvers.descent.solve``.

    Parameters
    ----------
    problem : Problem
        The light curve D, shape (n_times, n_bands), and the kernel W, shape (n_times, n_pixels).
    lambda_a, lambda_x : float
        λ_A and λ_X, whose units follow from those of D and W. The paper gives no values, so the
        defaults are those of Kawahara (2020).
    iterations : int
        The largest number of outer iterations.
    steps : int
        The number of accelerated gradient steps in each map update of Algorithm 3.
    algorithm : {"newton", "block"}
        ``block`` is Algorithm 3, which needs some 10⁵ iterations to converge.
    tolerance : float
        ``newton`` has converged when a step promises to lower the objective by less than this
        fraction.
    rank_tolerance : float
        Modes of W whose singular value is below this fraction of the largest are left out.

    Notes
    -----
    The code departs from the paper's text in three ways:

    - The default algorithm, ``newton``, is not in the paper. After twenty iterations of Algorithm
      3, it solves for the maps exactly and takes Newton steps on the spectra.
    - The spectrum update (equations D6 and D8) is solved exactly, instead of by equation D11.
    - The updates use only the leading modes of W.
    """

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
        """Take one iteration of Algorithm 3 or one Newton step. See ``descent.Method.advance``."""
        if self.algorithm == "block":
            return self._sweep(factors), False
        if iteration < WARM_UP:
            return self._balanced(self._sweep(factors)), False
        return self._newton(factors)

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """Return the three terms of equation D2, where ``model`` is W A X."""
        return {"data_term": self.problem.misfit(model), **self._penalties(factors)}

    def _penalties(self, factors: Factors) -> dict[str, float]:
        """Return the two penalty terms of equation D2."""
        return {
            "tikhonov_term": 0.5 * self.lambda_a * float(np.sum(factors.abundance**2)),
            "volume_term": 0.5 * self.lambda_x * volume(factors.spectrum),
        }

    def _sweep(self, factors: Factors) -> Factors:
        """Take one iteration of Algorithm 3: update each x_k (equation D6), then its a_k (D5)."""
        abundance, spectrum = factors.abundance.copy(), factors.spectrum.copy()
        gain, curves = self.reduced.gain, self.reduced.curves(abundance)
        _, data = self.reduced.data(curves, spectrum)
        for k in range(len(spectrum)):
            spectrum[k] = update_spectrum(k, spectrum, curves, data, gain, self.lambda_x)
            coloured = spectrum * gain
            target = single_map_target(k, coloured, curves, data)
            precision, penalty = coloured[k] @ coloured[k], Penalty(ridge=self.lambda_a)
            abundance[k], curves[k] = self.step(abundance[k], target, precision, penalty)
        return checked(Factors(abundance, spectrum))

    def _balanced(self, factors: Factors) -> Factors:
        """Rescale each map against its spectrum (equation 50) to minimise the penalties."""
        costs = self.lambda_a * np.sum(factors.abundance**2, axis=1)
        level = np.exp(np.log([*costs, self.lambda_x * volume(factors.spectrum)]).mean())
        scale = np.sqrt(costs / level)[:, None]
        return Factors(factors.abundance / scale, factors.spectrum * scale)

    def _newton(self, factors: Factors) -> tuple[Factors, bool]:
        """Take one bounded Newton step on the spectra, with a backtracking line search."""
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
        """Return the gradient and Hessian in X·gain with the maps eliminated, and dZ/d(X·gain)."""
        x, curves = point.spectrum * self.reduced.gain, point.abundance @ self.kernel
        residual = data - curves.T @ x
        inverse = np.linalg.inv(x @ x.T)
        units = np.eye(x.size).reshape(-1, *x.shape)
        force = inverse @ (units @ residual.T - x @ units.mT @ curves)
        response = ridge.divide(force)
        moved = force - inverse @ response
        hessian = curves @ moved.mT @ x + curves @ curves.T @ units - moved @ residual
        # Add the volume term, whose gradient in X is λ det(G) G⁻¹X, with G = X Xᵀ.
        plain, units = point.spectrum, units / self.reduced.gain
        inverse, size = np.linalg.inv(plain @ plain.T), self.lambda_x * volume(plain)
        dual_basis = inverse @ plain
        spread = inverse @ (units @ plain.T + plain @ units.mT)
        growth = np.trace(spread, axis1=1, axis2=2)[:, None, None]
        bend = growth * dual_basis - spread @ dual_basis + inverse @ units
        hessian = (hessian + size * bend / self.reduced.gain).reshape(x.size, -1)
        gradient = size * dual_basis / self.reduced.gain - curves @ residual
        return gradient.ravel(), (hessian + hessian.T) / 2, response
