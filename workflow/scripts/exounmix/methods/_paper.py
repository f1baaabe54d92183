"""The settings that the paper's three methods share: the volume weight, the start and the scale."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from exounmix.declaration import Calibration, Count, Flag, IterativeMethod, Positive, Weight
from exounmix.limits import Size

if TYPE_CHECKING:
    from exounmix.declaration import Solver
    from exounmix.solvers.problem import Problem

VOLUME = Weight("lambda_x", "λ_X", r"$\lambda_X$", automatic=True)
SEED = {"type": "integer", "minimum": 0, "maximum": 2**32 - 1}
STEP_SECONDS = 2.5e-5  # The time that one step of the map update takes at nside 16.


@dataclass(frozen=True, kw_only=True)
class PaperMethod(IterativeMethod):
    """A method that adds a penalty on the maps to the volume penalty ½ λ_X det(X Xᵀ)."""

    planned: ClassVar[dict[str, Any]] = {
        "starts": {"type": "array", "minItems": 1, "uniqueItems": True, "items": SEED}
    }

    lambda_x: Positive
    scale_to_data: Flag
    start: Annotated[str, {"enum": ["paper", "random", "colours"]}]
    stop: Annotated[str, {"enum": ["last", "least_residual"]}]
    steps: Count
    start_number: int

    def in_solver_units(
        self, problem: Problem, calibration: Calibration
    ) -> tuple[Self, Problem, float]:
        """Convert the problem and λ to the paper's scale, if ``scale_to_data`` is set."""
        from exounmix.solvers.scaling import to_paper_scale

        if not self.scale_to_data:
            return self, problem, 1.0
        problem, _, spectrum_unit = to_paper_scale(problem)
        return self.scaled(problem), problem, spectrum_unit

    def scaled(self, problem: Problem) -> Self:
        """Convert the paper's λ for this problem. A method with a new weight extends this."""
        from exounmix.solvers.scaling import scaled_settings

        return replace(self, **scaled_settings(problem, self.components, vars(self)))

    def solver_class(self) -> type:
        """Import and return the solver's dataclass, whose fields are named as the settings are."""
        raise NotImplementedError

    def solver(self, problem: Problem) -> Solver:
        """Return the solver, and a function that computes its starting point."""
        from exounmix.solvers.starts import colour_start, random_start

        kind, given = self.solver_class(), (problem, self.components, self.start_number)
        solver = kind(problem, **self.arguments_for(kind))
        if self.start == "colours":
            return solver, lambda: colour_start(*given)
        return solver, lambda: random_start(*given, after_noise=self.start == "paper")

    def seconds(self, size: Size) -> float:
        """Estimate the time of block descent, from its map updates and passes over the data."""
        steps = self.steps * STEP_SECONDS * size.grid
        return self.iterations * self.components * (steps + 2e-4 * size.table)
