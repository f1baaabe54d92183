"""Spin-orbit unmixing with the trace norm, which favours a map matrix of low rank."""

from dataclasses import dataclass

import numpy as np

from exounmix.kuwata2022.map_step import MapStep, Penalty, single_map_target
from exounmix.solvers.compiled import compiled
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.spectra import checked, update_spectrum, volume


@dataclass
class Trace:
    """The solver of Kuwata et al. (2022), section 3.2 and Algorithm 2.

    Block coordinate descent is applied to the objective of equations 38 and 39,

        ½‖D − W A X‖² + λ_A ‖A‖_Tr + ½ λ_X det(X Xᵀ),   X ≥ 0,

    where ‖A‖_Tr is the sum of the singular values of A. The defaults are those of section 4.3. Run
    the solver with ``solvers.descent.solve``.

    Parameters
    ----------
    problem : Problem
        The light curve D, shape (n_times, n_bands), and the kernel W, shape (n_times, n_pixels).
    lambda_a, lambda_x : float
        λ_A and λ_X. They are used as given, so their units follow from those of D and W.
    iterations : int
        The number of outer iterations, N_try.
    steps : int
        The number of FISTA (fast iterative shrinkage-thresholding) steps in each update of the
        maps.
    non_negative : bool
        Whether to require A ≥ 0, which the paper leaves to future work.
    rank_tolerance : float
        Modes of W whose singular value is below this fraction of the largest are left out.

    Notes
    -----
    The code departs from the paper's text, or fills in what it omits, in four ways:

    - The update of the maps starts from the previous maps, with the step size γ = 1 / (‖W‖₂²
      ‖X‖₂²).
    - Equation 44 never leaves the span of W's right singular vectors and the previous maps. It is
      evaluated in that basis, where W is diagonal, and with only the leading modes of W.
    - The spectrum update (equation 41) is solved exactly, instead of by equation 37.
    - With ``non_negative``, each iteration replaces the trace norm by its upper bound ½ tr(A M⁻¹
      Aᵀ) + ½ tr M, which touches it at M = (AᵀA)^½, and each map descends that bound.
    """

    problem: Problem
    lambda_a: float = 10**2.1
    lambda_x: float = 10**3.3
    iterations: int = 500
    steps: int = 1000
    non_negative: bool = False
    rank_tolerance: float = 1e-4

    record_every = 10
    seeks_convergence = False

    def __post_init__(self) -> None:
        self.reduced = Reduced(self.problem, self.rank_tolerance)
        if self.non_negative:
            self.step = MapStep(self.reduced, self.problem.tiles, self.steps, restart=True)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """Take one iteration of Algorithm 2: update each spectrum, and then all the maps.

        The arguments and the results are those of ``solvers.descent.Method.advance``.
        """
        spectrum, gain = factors.spectrum.copy(), self.reduced.gain
        curves = self.reduced.curves(factors.abundance)
        _, data = self.reduced.data(curves, spectrum)
        for k in range(len(spectrum)):
            spectrum[k] = update_spectrum(k, spectrum, curves, data, gain, self.lambda_x)
        update = self._non_negative_maps if self.non_negative else self._free_maps
        abundance = update(factors.abundance, spectrum * gain, curves, data)
        return checked(Factors(abundance, spectrum)), False

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """Return the three terms of equation 39, where ``model`` is W A X."""
        return {
            "data_term": self.problem.misfit(model),
            "trace_term": self.lambda_a * float(np.linalg.norm(factors.abundance, "nuc")),
            "volume_term": 0.5 * self.lambda_x * volume(factors.spectrum),
        }

    def _free_maps(
        self, abundance: np.ndarray, coloured: np.ndarray, curves: np.ndarray, data: np.ndarray
    ) -> np.ndarray:
        """Update all the maps (equation 40), in the basis where W is diagonal."""
        singular, right = self.reduced.singular, self.reduced.right
        seen = curves / singular
        basis, unseen = np.linalg.qr((abundance - seen @ right).T)
        overlap = coloured @ coloured.T
        step = 1 / (singular[0] ** 2 * np.linalg.eigvalsh(overlap)[-1])
        found = _fista(
            np.ascontiguousarray(np.hstack([seen, unseen.T])),
            np.pad(step * singular**2, (0, len(unseen))),
            overlap,
            np.pad(step * coloured @ data.T * singular, ((0, 0), (0, len(unseen)))),
            step * self.lambda_a,
            self.steps,
        )
        return found[:, : len(right)] @ right + found[:, len(right) :] @ basis.T

    def _non_negative_maps(
        self, abundance: np.ndarray, coloured: np.ndarray, curves: np.ndarray, data: np.ndarray
    ) -> np.ndarray:
        """Update each map in turn, subject to A ≥ 0, on the upper bound of the trace norm."""
        abundance = abundance.copy()
        axes, sigma, _ = np.linalg.svd(abundance, full_matrices=False)
        bound = self.lambda_a * (axes / np.maximum(sigma, 1e-6 * sigma[0])) @ axes.T
        for k in range(len(abundance)):
            ridge = bound[k, k]
            penalty = Penalty(ridge=ridge, linear=bound[k] @ abundance - ridge * abundance[k])
            target = single_map_target(k, coloured, curves, data)
            precision = coloured[k] @ coloured[k]
            abundance[k], curves[k] = self.step(abundance[k], target, precision, penalty)
        return abundance


@compiled
def _fista(
    maps: np.ndarray,
    curvature: np.ndarray,
    overlap: np.ndarray,
    linear: np.ndarray,
    threshold: float,
    steps: int,
) -> np.ndarray:
    """Iterate equation 44 by FISTA with restarts, on an objective scaled so that γ = 1.

    The objective is ½ Σ curvature · B ∘ (overlap B) − Σ linear ∘ B + threshold ‖B‖_Tr, for the maps
    B, shape (n_components, n_basis).
    """
    count, size = maps.shape
    y, moved, z, mixed = maps.copy(), np.empty_like(maps), np.empty_like(maps), np.empty_like(maps)
    gram, shrink = np.empty((count, count)), np.empty((count, count))
    t, value = 1.0, np.inf
    for _ in range(steps):
        _mix(overlap, y, mixed)  # The gradient step uses equation 42.
        for k in range(count):
            for i in range(size):
                moved[k, i] = y[k, i] + linear[k, i] - curvature[i] * mixed[k, i]
            for j in range(k + 1):
                total = 0.0
                for i in range(size):
                    total += moved[k, i] * moved[j, i]
                gram[k, j] = gram[j, k] = total
        # Equation 43 shrinks the singular values, which needs only the small Gram matrix.
        squares, axes = np.linalg.eigh(gram)
        shrink[:] = 0
        trial = 0.0
        for m in range(count):
            sigma = np.sqrt(max(squares[m], 0.0))
            if sigma > threshold:
                trial += threshold * (sigma - threshold)
                for k in range(count):
                    for j in range(count):
                        shrink[k, j] += (1 - threshold / sigma) * axes[k, m] * axes[j, m]
        _mix(shrink, moved, z)
        _mix(overlap, z, mixed)
        for k in range(count):
            for i in range(size):
                trial += z[k, i] * (0.5 * curvature[i] * mixed[k, i] - linear[k, i])
        t_next = (1 + np.sqrt(1 + 4 * t * t)) / 2
        momentum, t = ((t - 1) / t_next, t_next) if trial <= value else (0.0, 1.0)
        for k in range(count):
            for i in range(size):
                y[k, i] = z[k, i] + momentum * (z[k, i] - maps[k, i])
        maps, z, value = z, maps, trial
    return maps


@compiled
def _mix(matrix: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    """Compute ``out = matrix @ rows`` without the overhead of a call to BLAS."""
    out[:] = 0
    for k in range(len(rows)):
        for j in range(len(rows)):
            factor = matrix[k, j]
            for i in range(rows.shape[1]):
                out[k, i] += factor * rows[j, i]
