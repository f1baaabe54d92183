"""Area fractions: maps that are non-negative and sum to one in each pixel, which fixes the scale.

    ½ χ² + λ_TSV Σ_k (TSV(a_k) + purity · h Σ_j a_kj (1 − a_kj)) + ½ λ_X n log det(I + C Cᵀ / δ²)

C holds the spectra less their mean, so the last term is the log volume of their simplex. n is the
number of map modes that the data resolve: each of them would gain from a larger simplex. The purity
term prefers pixels of one surface. Without it, smoothing pushes the commonest surface's spectrum
far outside the data. h = 3072 / pixels keeps its meaning at every resolution.

χ² allows each pixel a small scatter about its mixture, within the plane of the planet's colours.
That caps the weight of the kernel's strongest modes, which are otherwise known absurdly well and
make the problem stiff.

The maps take FISTA steps with restarts, and the spectra are re-solved at every step. It has
converged when the projected gradient's root mean square is under ``tolerance`` × λ_TSV h.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from exounmix.solvers.fraction_step import step_fractions
from exounmix.solvers.laplacian import LARGEST_EIGENVALUE, make_stencil, total_squared_variation
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.starts import Colours

STEPS = 400  # in one iteration
SCATTER = 0.13  # of the contrast, in one pixel at nside 16
THINNEST = 0.1  # δ, as a share of the contrast
START_MODES = (16, 32, 64)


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

    record_every = 1
    seeks_convergence = True

    def __post_init__(self) -> None:
        self.sigma = self.noise or estimate_noise(self.problem)
        self.top = self.ceiling or 10 * self.problem.mean_spectrum.max()
        self.reduced = reduced = Reduced(self.problem, self.rank_tolerance)
        self.stencil = make_stencil(self.problem.tiles)
        self.right = np.ascontiguousarray(reduced.right[:, self.stencil.order], dtype=np.float32)
        self.area = 3072 / reduced.right.shape[1]
        self.colours = Colours(self.problem, reduced, self.components, self.sigma)
        spread = np.sqrt(np.sum(self.colours.coarse_map(32).var(axis=0)))
        self.contrast = max(spread, 1e-3 * np.linalg.norm(self.colours.mean))
        signal = (self.contrast * reduced.singular / self.sigma) ** 2
        rough = np.array([total_squared_variation(self.stencil, v[None]) for v in reduced.right])
        self.volume_weight = self.lambda_x * np.sum(signal / (signal + self.lambda_tsv * rough))
        # Each mode's weight and each projection of the bands: within the plane, and across it.
        capped = 1 / (1 + SCATTER**2 / self.area * signal)
        self.weights = np.stack([capped, np.ones_like(capped)]) / self.sigma**2
        within = self.colours.plane.T @ self.colours.plane
        self.parts = np.stack([within, np.eye(len(within)) - within])
        self.centring = np.eye(self.components) - 1 / self.components

    def start(self) -> Factors:
        """The best, after one iteration, of the extreme colours of three maps of unlike detail."""
        tries = [self.advance(self.colours.extreme_start(modes), 0)[0] for modes in START_MODES]
        return min(tries, key=lambda f: sum(self.terms(f, self.problem.model(f)).values()))

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """A fixed number of steps, or fewer on convergence."""
        singular, order = self.reduced.singular, self.stencil.order
        maps = np.ascontiguousarray(factors.abundance[:, order])
        x = factors.spectrum * self.reduced.gain
        curves = self.reduced.curves(factors.abundance)
        data = self.reduced.data(curves, factors.spectrum)[1] @ self.parts
        change, moved = np.zeros(maps.shape, dtype=np.float32), np.zeros_like(curves)
        limit = self.tolerance * self.lambda_tsv * self.area * np.sqrt(maps.size)
        t, momentum, converged = 1.0, 0.0, False
        for number in range(STEPS):
            ahead = curves + momentum * moved
            x = self._colours(x, ahead, data)
            split = x @ self.parts
            if number % 10 == 0:
                step = 1 / self._lipschitz(split)
            force = np.sum(split @ (data - ahead.T @ split).mT * self.weights[:, None], axis=0)
            # Only differences between components move a pixel within the simplex.
            force = (step * self.centring[1:] @ force * singular).astype(np.float32)
            pull = [row @ self.right for row in force]
            length, agreement = step_fractions(
                self.stencil,
                maps,
                np.float32(momentum) * change,
                np.stack([-sum(pull), *pull]),
                step * self.lambda_tsv,
                step * self.lambda_tsv * self.purity * self.area,
                change,
            )
            # Projecting the change keeps float32's rounding in proportion to it.
            moved[1:] = singular * [self.right @ row for row in change[1:]]
            moved[0] = -moved[1:].sum(axis=0)
            curves += moved
            if np.sqrt(length) <= step * limit:
                # The filled-in data are renewed only between iterations, so a fresh one confirms.
                converged = number < 10
                break
            t = 1.0 if agreement < 0 else t
            t_next = (1 + np.sqrt(1 + 4 * t * t)) / 2
            t, momentum = t_next, (t - 1) / t_next
        spectrum = np.clip(x / self.reduced.gain, 0, self.top)
        return Factors(maps[:, np.argsort(order)], spectrum), converged

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """The terms of the objective."""
        maps, x = factors.abundance, factors.spectrum * self.reduced.gain
        curves = self.reduced.curves(maps)
        data = self.reduced.data(curves, factors.spectrum)[1]
        within = np.sum(((data - curves.T @ x) @ self.parts[0]) ** 2, axis=1)
        scatter = 0.5 * (self.weights[1] - self.weights[0]) @ within
        impurity = self.purity * self.area * np.sum(maps * (1 - maps))
        thickened = self._spread(x) / (THINNEST * self.contrast) ** 2
        return {
            "data_term": self.problem.misfit(model) / self.sigma**2 - scatter,
            "tsv_term": self.lambda_tsv * total_squared_variation(self.stencil, maps),
            "purity_term": self.lambda_tsv * impurity,
            "volume_term": 0.5 * self.volume_weight * np.linalg.slogdet(thickened)[1],
        }

    def _spread(self, x: np.ndarray) -> np.ndarray:
        centred = self.centring @ x
        return centred @ centred.T + (THINNEST * self.contrast) ** 2 * np.eye(len(x))

    def _lipschitz(self, split: np.ndarray) -> float:
        centred = self.centring @ split
        stiffness = np.tensordot(self.weights[:, 0], centred @ centred.mT, 1)
        data = self.reduced.singular[0] ** 2 * np.linalg.eigvalsh(stiffness)[-1]
        return 1.1 * data + 2 * LARGEST_EIGENVALUE * self.lambda_tsv

    def _colours(self, x: np.ndarray, curves: np.ndarray, data: np.ndarray) -> np.ndarray:
        """The best bounded colours, with the concave log determinant replaced by its tangent."""
        tangent = self.centring @ np.linalg.inv(self._spread(x)) @ self.centring
        weighted = curves * self.weights[:, None]
        inverse = np.linalg.inv(weighted @ curves.T + self.volume_weight * tangent)
        free = x = np.sum(inverse @ weighted @ data, axis=0)
        # Entries that would cross a bound are held by multipliers ≥ 0, found from the small dual.
        side, top = np.zeros(x.shape), self.top * self.reduced.gain
        while (crossed := ((x < 0) * 1.0 - (x > top)) * (side == 0)).any():
            side += crossed
            k, band = np.nonzero(side)
            sign = side[k, band]
            response = np.einsum("pnk,pnl,n->nkl", inverse[:, k], self.parts[:, band], sign)
            root = np.linalg.cholesky(response[:, k, band] * sign)
            slack = np.where(sign > 0, free[k, band], top[band] - free[k, band])
            push = nnls(root.T, -np.linalg.solve(root, slack), maxiter=30 * len(k))[0]
            x = free + np.tensordot(push, response, 1)
        return x
