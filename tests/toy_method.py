"""A toy regulariser, as it would be added to exounmix/methods: a ridge penalty and nothing else."""

from dataclasses import dataclass, replace

import numpy as np

from exounmix.declaration import Positive, Weight
from exounmix.methods._paper import VOLUME, PaperMethod
from exounmix.solvers.problem import Factors, Problem, Reduced
from exounmix.solvers.scaling import PIXELS
from exounmix.solvers.spectra import checked, update_spectrum


@dataclass(frozen=True, kw_only=True)
class Toy(PaperMethod):
    label = "Toy ridge"
    weights = (Weight("lambda_toy", "λ_toy", r"$\lambda_T$", automatic=True), VOLUME)

    lambda_toy: Positive

    def scaled(self, problem):
        """Scale the new weight by the pixel area, because the penalty is a sum over pixels."""
        area = PIXELS / problem.right.shape[1]
        return replace(super().scaled(problem), lambda_toy=self.lambda_toy * area)

    def solver_class(self):
        return Ridge


@dataclass
class Ridge:
    problem: Problem
    lambda_toy: float
    lambda_x: float
    iterations: int
    rank_tolerance: float

    record_every = 1
    seeks_convergence = False

    def advance(self, factors, iteration):
        reduced, spectrum = Reduced(self.problem, self.rank_tolerance), factors.spectrum.copy()
        _, data = reduced.data(reduced.curves(factors.abundance), spectrum)
        coloured, singular = spectrum * reduced.gain, reduced.singular[:, None, None]
        matrix = singular**2 * (coloured @ coloured.T) + self.lambda_toy * np.eye(len(spectrum))
        modes = np.linalg.solve(matrix, singular * (data @ coloured.T)[:, :, None])
        maps = modes[:, :, 0].T @ reduced.right
        for k in range(len(spectrum)):
            given = spectrum, reduced.curves(maps), data, reduced.gain, self.lambda_x
            spectrum[k] = update_spectrum(k, *given)
        return checked(Factors(maps, spectrum)), False

    def terms(self, factors, model):
        ridge = 0.5 * self.lambda_toy * np.sum(factors.abundance**2)
        return {"data_term": self.problem.misfit(model), "toy_term": ridge}
