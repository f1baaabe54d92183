"""Area fractions: maps that are non-negative and sum to one in each pixel, which fixes the scale.

    ½ χ² + λ_TSV Σ_k (TSV(a_k) + purity · h Σ_j a_kj (1 − a_kj)) + ½ λ_X n log det(I + C Cᵀ / δ²)

C holds the spectra less their mean, so the last term is the log volume of their simplex. n is the
number of map modes that the data resolve: each of them would gain from a larger simplex. The purity
term prefers pixels of one surface. Without it, smoothing pushes the commonest surface's spectrum
far outside the data. h = 3072 / pixels keeps its meaning at every resolution.

χ² allows each pixel a small scatter about its mixture, within the plane of the planet's colours.
That caps the weight of the kernel's strongest modes, which are otherwise known absurdly well and
make the problem stiff.

Each iteration solves for the spectra exactly, then holds the space that they span and takes FISTA
steps on the maps, with restarts:

    ahead = maps + momentum · change
    spectra = the best in that space, for ``ahead``
    maps, change = the projection onto the simplex of ahead − gradient / Lipschitz constant

Some gaps tie the spectra's space closely to the maps. After the first iterations, the space
therefore takes in the last spectra too, so that the steps can carry on along the change.

χ² is exact throughout, for any gaps and uncertainties. Should momentum raise the objective, the
iteration is taken again without it. The fit has converged when the projected gradient's root mean
square is under ``tolerance`` × λ_TSV h, just after an exact solution for the spectra.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from exounmix.solvers.completion import completed
from exounmix.solvers.covariance import Basis, LowRankCovariance
from exounmix.solvers.data_term import DataTerm
from exounmix.solvers.fraction_step import step_fractions, to_modes, to_pixels
from exounmix.solvers.laplacian import (
    LARGEST_EIGENVALUE,
    make_stencil,
    roughness_of,
    total_squared_variation,
)
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.simd import to_blocks
from exounmix.solvers.simplex import add_volume_tangent, bounded_mixture, log_volume
from exounmix.solvers.starts import Colours

STEPS = 400  # in one iteration
NARROW_ITERATIONS = 2
SCATTER = 0.13  # of the contrast, in one pixel at nside 16
THINNEST = 0.1  # δ, as a share of the contrast
START_MODES = (16, 32, 64)
PURITY_STAGES = (0, 0.25, 0.5, 1)
CONTRAST_MODES = 32
LOOSE_MODES = 1250  # the least n over λ_TSV, where the data hold the simplex loosely


@dataclass
class Fractional:
    """The method for one problem.

    ``noise``, the standard deviation of a cell of weight one, is estimated unless given.
    ``ceiling`` is the spectra's upper bound: an albedo of one where the flux is calibrated, and by
    default ten times the mean spectrum's peak.
    """

    problem: Problem
    components: int
    lambda_tsv: float = 0.15
    lambda_x: float = 0.3
    purity: float = 4.0
    noise: float | None = None
    ceiling: float | None = None
    iterations: int = 200
    tolerance: float = 1e-3
    rank_tolerance: float = 2e-3
    trial_steps: int = STEPS

    record_every = 1
    seeks_convergence = True

    def __post_init__(self) -> None:
        problem = self.problem
        self.sigma = self.noise or estimate_noise(problem)
        self.top = self.ceiling or 10 * problem.mean_spectrum.max()
        self.stencil = make_stencil(problem.tiles)
        self.area = 3072 / problem.right.shape[1]
        self.centring = np.eye(self.components) - 1 / self.components
        stand_in = completed(problem, self.components, self.sigma)
        self.reduced = Reduced(stand_in, self.rank_tolerance)
        self.colours = Colours(stand_in, self.reduced, self.components, self.sigma)
        self.contrast, resolved = self._contrast()
        self.volume_weight = self.lambda_x * self._volume_modes(resolved)
        rank = problem.rank(self.rank_tolerance)
        self.curves = problem.left[:, :rank] * problem.singular[:rank]
        self.blocks = to_blocks(problem.right[:rank, self.stencil.order], pairs=0)
        scatter = SCATTER * self.contrast / np.sqrt(self.area) * self.colours.plane
        self.covariance = LowRankCovariance(
            problem.covariance(self.sigma),
            Basis(scatter / self.reduced.gain, self.curves),
        )
        self.weighted = self.covariance.solve(problem.flux)

    def start(self) -> Factors:
        """The best, after ``trial_steps``, of the extreme colours of maps of unlike detail.

        Weather leaves many pure maps that fit alike. That start is then tried again, with purity
        brought in by stages.
        """
        starts = [self.colours.extreme_start(modes) for modes in START_MODES]
        trials = [self._iterate(start, self.trial_steps)[0] for start in starts]
        best = int(np.argmin([self._objective(trial) for trial in trials]))
        if self.problem.weather is None:
            return trials[best]
        staged = starts[best]
        for share in PURITY_STAGES:
            staged = self._with_purity(share)._iterate(staged, self.trial_steps, share > 0)[0]
        return min(trials[best], staged, key=self._objective)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """A fixed number of steps, or fewer on convergence."""
        return self._iterate(factors, STEPS, wide=iteration >= NARROW_ITERATIONS)

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """The terms of the objective. Its χ² has only the kernel's modes that the fit uses."""
        return self._terms(factors)

    def _with_purity(self, share: float) -> "Fractional":
        other = copy(self)
        other.purity *= share
        return other

    def _terms(self, factors: Factors) -> dict[str, float]:
        maps, colours = factors.abundance, factors.spectrum * self.reduced.gain
        residual = self.problem.flux - self.curves @ self._modes(maps).T @ factors.spectrum
        impurity = self.purity * self.area * np.sum(maps * (1 - maps))
        return {
            "data_term": 0.5 * float(np.vdot(residual, self.covariance.solve(residual))),
            "tsv_term": self.lambda_tsv * total_squared_variation(self.stencil, maps),
            "purity_term": self.lambda_tsv * impurity,
            "volume_term": self.volume_weight * log_volume(colours, THINNEST * self.contrast),
        }

    def _objective(self, factors: Factors) -> float:
        return sum(self._terms(factors).values())

    def _contrast(self) -> tuple[float, float]:
        """The spread of the pixels' colours, and the number of modes that the data resolve.

        Data that resolve few modes show only a part of the spread.
        """
        reduced = self.reduced
        spread = np.sqrt(np.sum(self.colours.coarse_map(CONTRAST_MODES).var(axis=0)))
        contrast = max(spread, 1e-3 * np.linalg.norm(self.colours.mean))
        signal = (contrast * reduced.singular / self.sigma) ** 2
        rough = roughness_of(self.problem.tiles, reduced.right)
        resolved = np.sum(signal / (signal + self.lambda_tsv * rough))
        return contrast / _shown(resolved), resolved

    def _volume_modes(self, resolved: float) -> float:
        """The objective's n.

        Data that resolve few modes, and data under weather, hold the simplex only loosely, while
        the maps' penalties gain from a larger one in proportion to λ_TSV. n is then raised, or a
        rare surface would run off to an extreme colour.
        """
        looseness = 1 - _shown(resolved) if self.problem.weather is None else 1
        return max(resolved / _shown(resolved), looseness * LOOSE_MODES * self.lambda_tsv)

    def _modes(self, maps: np.ndarray) -> np.ndarray:
        return maps @ self.problem.right[: self.curves.shape[1]].T

    def _mixture(
        self, hessian: np.ndarray, pull: np.ndarray, near: np.ndarray, space: np.ndarray
    ) -> np.ndarray:
        """The best bounded mixture of the orthonormal colours ``space``, given χ²'s equations.

        The concave log determinant is replaced by its tangent at the mixture ``near``.
        """
        near = np.ascontiguousarray(near)
        add_volume_tangent(hessian, near, THINNEST * self.contrast, self.volume_weight)
        return bounded_mixture(hessian, pull, space, self.top * self.reduced.gain)

    def _best_colours(self, factors: Factors) -> np.ndarray:
        """The spectra, times the gain, that suit these maps best."""
        gain, count = self.reduced.gain, self.components
        free = Basis(np.diag(1 / gain), self.curves @ self._modes(factors.abundance).T)
        order = np.arange(len(gain) * count).reshape(-1, count).T.ravel()  # component by component
        hessian = self.covariance.gram(free, free)[np.ix_(order, order)]
        pull = free.overlaps(self.weighted)[order]
        return self._mixture(hessian, pull, factors.spectrum * gain, np.eye(len(gain)))

    def _iterate(self, factors: Factors, steps: int, wide: bool = False) -> tuple[Factors, bool]:
        colours = self._best_colours(factors)
        # The differences come first, so that float32 keeps their small weights apart.
        spanned = [colours[1:] - colours[0], colours[0]]
        if wide:
            spanned.append(factors.spectrum * self.reduced.gain)
        space = np.linalg.qr(np.vstack(spanned).T)[0].T
        patterns = Basis(space / self.reduced.gain, self.curves)
        data = DataTerm(self.covariance, patterns, self.weighted)
        given = factors.abundance, colours @ space.T, space, data, steps
        found, converged = self._steps(*given, accelerate=True)
        if self._objective(found) > self._objective(factors):
            found, converged = self._steps(*given, accelerate=False)
        return found, converged

    def _steps(
        self,
        abundance: np.ndarray,
        mixture: np.ndarray,
        space: np.ndarray,
        data: DataTerm,
        steps: int,
        accelerate: bool,
    ) -> tuple[Factors, bool]:
        """The module's recursion.

        The maps and their last change are each held three ways: in pixels, in the kernel's modes,
        and as χ²'s response. Only changes are converted, so float32's rounding shrinks with them.
        """
        maps, modes = np.ascontiguousarray(abundance[:, self.stencil.order]), self._modes(abundance)
        response = data.response(modes)
        change, pull = np.zeros((2, *maps.shape), dtype=np.float32)
        modes_change, response_change = np.zeros_like(modes), np.zeros_like(response)
        limit = self.tolerance * self.lambda_tsv * self.area * np.sqrt(maps.size)
        age, momentum, converged = 1.0, 0.0, False  # the age is FISTA's t
        for number in range(steps):
            modes_ahead = modes + momentum * modes_change
            response_ahead = response + momentum * response_change
            equations = data.normal_equations(modes_ahead, response_ahead)
            mixture = self._mixture(*equations, mixture, space)
            if number % 10 == 0 or not accelerate:
                stiffness = 1.1 * data.curvature(self.centring @ mixture)
                step = 1 / (stiffness + 2 * LARGEST_EIGENVALUE * self.lambda_tsv)
            # Only differences between components move a pixel within the simplex.
            to_pixels(self.blocks, step * self.centring @ data.force(response_ahead, mixture), pull)
            length, agreement = step_fractions(
                self.stencil,
                maps,
                np.float32(momentum) * change,
                pull,
                step * self.lambda_tsv,
                step * self.lambda_tsv * self.purity * self.area,
                change,
            )
            to_modes(self.blocks, change, modes_change)
            response_change = data.response_to_change(modes_change)
            modes += modes_change
            response += response_change
            if np.sqrt(length) <= step * limit:
                converged = number < 10
                break
            age = age if accelerate and agreement >= 0 else 1.0
            older = (1 + np.sqrt(1 + 4 * age**2)) / 2
            age, momentum = older, float((age - 1) / older)
        mixture = self._mixture(*data.normal_equations(modes, response), mixture, space)
        spectrum = np.clip(mixture @ space / self.reduced.gain, 0, self.top)
        return Factors(maps[:, np.argsort(self.stencil.order)], spectrum), converged


def _shown(resolved: float) -> float:
    return float(np.clip(resolved / CONTRAST_MODES, 1 / CONTRAST_MODES, 1))
