"""Spin-orbit unmixing with the ℓ1 norm and total squared variation (TSV): the paper's method."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from exounmix.kuwata2022.map_step import MapStep, Penalty, single_map_target
from exounmix.solvers.laplacian import total_squared_variation
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.spectra import DegenerateError, checked, update_spectrum, volume


@dataclass
class L1TSV:
    """The solver of Kuwata et al. (2022), section 3.1 and Algorithm 1.

    Block coordinate descent is applied to the objective of equations 21 and 22,

        ½‖D − W A X‖² + Σ_k (λ_ℓ1 ‖a_k‖₁ + λ_TSV TSV(a_k)) + ½ λ_X det(X Xᵀ),   A, X ≥ 0.

    The defaults are those of section 4.2. Run the solver with ``solvers.descent.solve``.

    Parameters
    ----------
    problem : Problem
        The light curve D, shape (n_times, n_bands), and the kernel W, shape (n_times, n_pixels).
    lambda_l1, lambda_tsv, lambda_x : float
        λ_ℓ1, λ_TSV and λ_X. They are used as given, so their units follow from those of D and W.
        ``solvers.scaling`` converts the paper's values for other data.
    iterations : int
        The number of outer iterations, N_try.
    steps : int
        The number of MFISTA (monotone fast iterative shrinkage-thresholding) steps in each map
        update.
    map_step : {"published", "printed"}
        The map update of the authors' released code, which made the paper's figures, or that of the
        paper's text.
    rank_tolerance : float
        Modes of W whose singular value is below this fraction of the largest are left out.
    least_lipschitz : float
        The ``published`` update's step size γ is at most the inverse of this.

    Notes
    -----
    The code departs from the paper's text in four ways:

    - The ``published`` map update divides the data term of equation 25 by the variance of p_A, uses
      λ in place of λ′ = λ / ‖x_k‖², and starts from a map of ones every time. That start and the
      fixed number of steps regularise the map, so the iteration descends no single objective. The
      ``printed`` update descends equation 22, from the previous map.
    - The spectrum update (equations 34 and 35) is solved exactly, instead of by equation 37.
    - TSV uses the graph Laplacian in place of 8I − N (equation C11), because 24 HEALPix pixels have
      only seven neighbours.
    - The updates use only the leading modes of W.
    """

    problem: Problem
    lambda_l1: float = 10**-3.5
    lambda_tsv: float = 1e-4
    lambda_x: float = 100.0
    iterations: int = 1000
    steps: int = 200
    map_step: Literal["published", "printed"] = "published"
    rank_tolerance: float = 5e-3
    least_lipschitz: float = 1.0

    record_every = 10
    seeks_convergence = False

    def __post_init__(self) -> None:
        self.reduced = Reduced(self.problem, self.rank_tolerance)
        self.step = MapStep(self.reduced, self.problem.tiles, self.steps, restart=False)

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """Take one iteration of Algorithm 1: for each component, update x_k and then a_k.

        Parameters
        ----------
        factors : Factors
            The maps, shape (n_components, n_pixels), and spectra, shape (n_components, n_bands).
        iteration : int
            The number of iterations already taken, which this solver does not need.

        Returns
        -------
        factors : Factors
            The updated maps and spectra.
        converged : bool
            Always false, because the paper runs a fixed number of iterations.
        """
        abundance, spectrum = factors.abundance.copy(), factors.spectrum.copy()
        reduced, penalty = self.reduced, Penalty(tsv=self.lambda_tsv, linear=self.lambda_l1)
        curves = reduced.curves(abundance)
        by_time, data = reduced.data(curves, spectrum)
        for k in range(len(spectrum)):
            # Update the spectrum (equations 34 and 35).
            spectrum[k] = update_spectrum(k, spectrum, curves, data, reduced.gain, self.lambda_x)
            # Update the map (equations 24 to 32). The target is p_A.
            coloured = spectrum * reduced.gain
            target = single_map_target(k, coloured, curves, data)
            if self.map_step == "printed":
                start, precision, least = abundance[k], coloured[k] @ coloured[k], 0.0
            else:
                variance = single_map_target(k, coloured, curves @ reduced.left.T, by_time).var()
                if variance == 0:
                    raise DegenerateError("collapsed")
                start, precision = np.ones_like(abundance[k]), 1 / variance
                least = self.least_lipschitz
            abundance[k], curves[k] = self.step(start, target, precision, penalty, least)
        return checked(Factors(abundance, spectrum)), False

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """Return the four terms of equation 22, where ``model`` is W A X."""
        roughness = total_squared_variation(self.step.stencil, factors.abundance)
        return {
            "data_term": self.problem.misfit(model),
            "l1_term": self.lambda_l1 * factors.abundance.sum(),
            "tsv_term": self.lambda_tsv * roughness,
            "volume_term": 0.5 * self.lambda_x * volume(factors.spectrum),
        }
