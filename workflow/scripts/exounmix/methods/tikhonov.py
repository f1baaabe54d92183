"""Tikhonov regularisation: the baseline of Kawahara (2020)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from exounmix.declaration import Positive, Tolerance, Weight
from exounmix.limits import Size
from exounmix.methods._paper import VOLUME, PaperMethod

if TYPE_CHECKING:
    from exounmix.declaration import Solver
    from exounmix.solvers.problem import Problem


@dataclass(frozen=True, kw_only=True)
class TikhonovMethod(PaperMethod):
    """The squared norm grows with the number of pixels."""

    label = "Tikhonov"
    weights = (Weight("lambda_a", "λ_A", r"$\lambda_A$", lambda _, s: s.area), VOLUME)

    lambda_a: Positive
    algorithm: Annotated[str, {"enum": ["newton", "block"]}]
    tolerance: Tolerance

    def solver(self, problem: Problem) -> Solver:
        """See ``solvers.tikhonov``."""
        from exounmix.kuwata2022.tikhonov import Tikhonov

        return Tikhonov(problem, **self.arguments_for(Tikhonov)), lambda: self.first(problem)

    def seconds(self, size: Size) -> float:
        """Newton's method ends long before its limit of iterations."""
        if self.algorithm == "newton":
            return self.components**2 * (size.grid + 0.1 * size.table)
        return super().seconds(size)
