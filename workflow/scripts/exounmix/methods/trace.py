"""The trace norm of the maps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from exounmix.declaration import Flag, Positive, Weight
from exounmix.limits import Size
from exounmix.methods._paper import VOLUME, PaperMethod

if TYPE_CHECKING:
    from exounmix.declaration import Solver
    from exounmix.solvers.problem import Problem


@dataclass(frozen=True, kw_only=True)
class TraceMethod(PaperMethod):
    """The norm grows as the root of the number of pixels."""

    label = "Trace norm"
    weights = (Weight("lambda_a", "λ_A", r"$\lambda_A$", lambda _, s: s.area**0.5), VOLUME)

    lambda_a: Positive
    non_negative: Flag

    def solver(self, problem: Problem) -> Solver:
        """See ``solvers.trace``."""
        from exounmix.kuwata2022.trace import Trace

        return Trace(problem, **self.arguments_for(Trace)), lambda: self.first(problem)

    def seconds(self, size: Size) -> float:
        """Free maps take their steps in the kernel's modes, not in pixels."""
        if self.non_negative:
            return super().seconds(size)
        steps = self.steps * 4e-6 + 1e-3 * size.grid
        return self.iterations * self.components * (steps + 2e-4 * size.table)
