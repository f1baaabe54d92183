"""The ``fractional`` method, whose maps are area fractions. It is not in Kuwata et al. (2022).

The maps are non-negative and sum to one in each pixel, which removes the freedom of scale between a
map and its spectrum. The objective is

    ½ χ² + λ_TSV Σ_k (TSV(a_k) + purity · h Σ_j a_kj (1 − a_kj)) + ½ λ_X n log det(I + C Cᵀ / δ²).

TSV is the total squared variation. The purity term prefers pixels of one surface. Without it,
smoothing pushes the commonest surface's spectrum far outside the data. The pixel area h = 3072 /
n_pixels keeps that term's meaning at every resolution. C holds the spectra minus their mean, so the
last term is the log volume of their simplex. n is the number of map modes that the data resolve,
because each of those would gain from a larger simplex.

χ² allows each pixel a small scatter about its mixture, within the plane of the planet's colours.
That limits the weight of the kernel's strongest modes, which would make the problem
ill-conditioned. χ² is exact for any gaps and uncertainties.

Each iteration solves for the spectra exactly. It then fixes the subspace that they span, and takes
FISTA (fast iterative shrinkage-thresholding) steps on the maps, with restarts:

    ahead = maps + momentum · change
    spectra = the best in that subspace, for ``ahead``
    maps, change = the projection onto the simplex of ahead − gradient / Lipschitz constant

Some patterns of gaps couple that subspace closely to the maps. After the first iterations it
therefore includes the previous spectra too, so that the steps can continue along their change. If
momentum raises the objective, the iteration is repeated without it.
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
from exounmix.solvers.scaling import PIXELS
from exounmix.solvers.simd import to_blocks
from exounmix.solvers.simplex import add_volume_tangent, bounded_mixture, log_volume
from exounmix.solvers.starts import Colours

STEPS = 400  # The number of FISTA steps in one iteration.
NARROW_ITERATIONS = 2  # After these, the subspace of the spectra includes the previous spectra.
# The contrast is the standard deviation of the pixels' spectra, measured with CONTRAST_MODES modes.
CONTRAST_MODES = 32
SCATTER = 0.13  # The scatter of one pixel at nside 16, as a fraction of the contrast.
THINNEST = 0.1  # δ, as a fraction of the contrast.
START_MODES = (16, 32, 64)  # The numbers of modes in the coarse maps that give the trial starts.
PURITY_STAGES = (0, 0.25, 0.5, 1)  # The fractions of the purity in the staged start.
LOOSE_MODES = 1250  # The least n / λ_TSV where the data constrain the simplex only weakly.


@dataclass
class Fractional:
    """The solver for area fractions. Run it with ``descent.solve(solver, solver.start())``.

    Parameters
    ----------
    problem : Problem
        The light curve, shape (n_times, n_bands), and the kernel, shape (n_times, n_pixels).
    components : int
        The number of surfaces.
    lambda_tsv, lambda_x, purity : float
        The dimensionless weights in the module's objective.
    noise : float, optional
        The standard deviation of a measurement of weight one, in the unit of the flux. By default
        it is estimated from the data.
    ceiling : float, optional
        The upper bound on the spectra, in the unit of the flux over that of the kernel. By default
        it is ten times the peak of the mean spectrum.
    iterations : int
        The largest number of outer iterations.
    tolerance : float
        The fit has converged when the root mean square of the projected gradient is below
        ``tolerance`` × λ_TSV h, just after an exact solution for the spectra.
    rank_tolerance : float
        Modes of the kernel whose singular value is below this fraction of the largest are left out.
    trial_steps : int
        The number of steps after which ``start`` compares its trial starts.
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
        self.area = PIXELS / problem.right.shape[1]
        self.centring = np.eye(self.components) - 1 / self.components
        gap_free = completed(problem, self.components, self.sigma)
        self.reduced = Reduced(gap_free, self.rank_tolerance)
        self.colours = Colours(gap_free, self.reduced, self.components, self.sigma)
        self.contrast, resolved = self._contrast()
        self.volume_weight = self.lambda_x * self._volume_modes(resolved)
        rank = problem.rank(self.rank_tolerance)
        self.curves = problem.left[:, :rank] * problem.singular[:rank]
        self.blocks = to_blocks(problem.right[:rank, self.stencil.order], pairs=0)
        scatter = SCATTER * self.contrast / np.sqrt(self.area) * self.colours.plane
        basis = Basis(scatter / self.reduced.gain, self.curves)
        self.covariance = LowRankCovariance(problem.covariance(self.sigma), basis)
        self.weighted = self.covariance.solve(problem.flux)

    def start(self) -> Factors:
        """Choose the starting point, without random numbers.

        Coarse maps of three resolutions each give a start from their extreme colours, and the one
        with the least objective after ``trial_steps`` is kept. Under clouds many pure maps fit
        equally well, so that start is also tried with the purity raised in stages.

        Returns
        -------
        Factors
            Area fractions, shape (n_components, n_pixels), and spectra, shape (n_components,
            n_bands).
        """
        starts = [self.colours.extreme_start(modes) for modes in START_MODES]
        trials = [self._iterate(start, self.trial_steps)[0] for start in starts]
        best = int(np.argmin([self._objective(trial) for trial in trials]))
        if self.problem.weather is None:
            return trials[best]
        staged = starts[best]
        for fraction in PURITY_STAGES:
            stage = copy(self)
            stage.purity *= fraction
            staged = stage._iterate(staged, self.trial_steps, fraction > 0)[0]
        return min(trials[best], staged, key=self._objective)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """Take one iteration of at most ``STEPS`` steps. See ``descent.Method.advance``."""
        return self._iterate(factors, STEPS, wide=iteration >= NARROW_ITERATIONS)

    def terms(self, factors: Factors, model: np.ndarray | None = None) -> dict[str, float]:
        """Return the objective's terms. χ² uses the truncated kernel, so ``model`` is ignored."""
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
        """Return the value of the objective."""
        return sum(self.terms(factors).values())

    def _contrast(self) -> tuple[float, float]:
        """Estimate the spread of the pixels' spectra, and the number of modes that are resolved."""
        reduced = self.reduced
        spread = np.sqrt(np.sum(self.colours.coarse_map(CONTRAST_MODES).var(axis=0)))
        contrast = max(spread, 1e-3 * np.linalg.norm(self.colours.mean))
        signal = (contrast * reduced.singular / self.sigma) ** 2
        rough = roughness_of(self.problem.tiles, reduced.right)
        resolved = np.sum(signal / (signal + self.lambda_tsv * rough))
        return contrast / _resolved_fraction(resolved), resolved

    def _volume_modes(self, resolved: float) -> float:
        """Return the objective's n.

        Data that resolve few modes, and cloudy data, constrain the simplex only weakly, while the
        maps' penalties gain from a larger one in proportion to λ_TSV. n is then raised, or a rare
        surface would drift to an extreme spectrum.
        """
        fraction = _resolved_fraction(resolved)
        looseness = 1 - fraction if self.problem.weather is None else 1
        return max(resolved / fraction, looseness * LOOSE_MODES * self.lambda_tsv)

    def _modes(self, maps: np.ndarray) -> np.ndarray:
        """Project maps onto the kernel's leading modes."""
        return maps @ self.problem.right[: self.curves.shape[1]].T

    def _mixture(
        self, hessian: np.ndarray, pull: np.ndarray, near: np.ndarray, space: np.ndarray
    ) -> np.ndarray:
        """Solve χ²'s normal equations for bounded spectra in the orthonormal basis ``space``.

        The concave log determinant is replaced by its tangent at the coefficients ``near``.
        """
        near = np.ascontiguousarray(near)
        add_volume_tangent(hessian, near, THINNEST * self.contrast, self.volume_weight)
        return bounded_mixture(hessian, pull, space, self.top * self.reduced.gain)

    def _best_colours(self, factors: Factors) -> np.ndarray:
        """Solve for the spectra, multiplied by the gain, that fit best with these maps."""
        gain, count = self.reduced.gain, self.components
        free = Basis(np.diag(1 / gain), self.curves @ self._modes(factors.abundance).T)
        order = np.arange(len(gain) * count).reshape(-1, count).T.ravel()  # component by component
        hessian = self.covariance.gram(free, free)[np.ix_(order, order)]
        pull = free.overlaps(self.weighted)[order]
        return self._mixture(hessian, pull, factors.spectrum * gain, np.eye(len(gain)))

    def _iterate(self, factors: Factors, steps: int, wide: bool = False) -> tuple[Factors, bool]:
        """Solve for the spectra, and then take ``steps`` steps in the subspace that they span."""
        colours = self._best_colours(factors)
        # The differences come first, so that float32 keeps their small weights apart.
        spanned = [colours[1:] - colours[0], colours[0]]
        if wide:
            spanned.append(factors.spectrum * self.reduced.gain)
        space = np.linalg.qr(np.vstack(spanned).T)[0].T
        basis = Basis(space / self.reduced.gain, self.curves)
        data = DataTerm(self.covariance, basis, self.weighted)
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
        """Run the module's recursion.

        The maps and their last change are each held in three forms: in pixels, in the kernel's
        modes, and as the response of χ². Only changes are converted between the forms, so float32's
        rounding errors shrink with them.
        """
        maps, modes = np.ascontiguousarray(abundance[:, self.stencil.order]), self._modes(abundance)
        response = data.response(modes)
        change, pull = np.zeros((2, *maps.shape), dtype=np.float32)
        modes_change, response_change = np.zeros_like(modes), np.zeros_like(response)
        limit = self.tolerance * self.lambda_tsv * self.area * np.sqrt(maps.size)
        t, momentum, converged = 1.0, 0.0, False
        for number in range(steps):
            modes_ahead = modes + momentum * modes_change
            response_ahead = response + momentum * response_change
            equations = data.normal_equations(modes_ahead, response_ahead)
            mixture = self._mixture(*equations, mixture, space)
            if number % 10 == 0 or not accelerate:
                lipschitz = 1.1 * data.curvature(self.centring @ mixture)
                step = 1 / (lipschitz + 2 * LARGEST_EIGENVALUE * self.lambda_tsv)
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
            t = t if accelerate and agreement >= 0 else 1.0
            t_next = (1 + np.sqrt(1 + 4 * t**2)) / 2
            t, momentum = t_next, float((t - 1) / t_next)
        mixture = self._mixture(*data.normal_equations(modes, response), mixture, space)
        spectrum = np.clip(mixture @ space / self.reduced.gain, 0, self.top)
        return Factors(maps[:, np.argsort(self.stencil.order)], spectrum), converged


def _resolved_fraction(resolved: float) -> float:
    """Return the fraction of the contrast that shows when this many modes are resolved."""
    return float(np.clip(resolved / CONTRAST_MODES, 1 / CONTRAST_MODES, 1))
