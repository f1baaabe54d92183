"""What the paper's methods share: a volume weight, their starts, and the scale of their λ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from exounmix.declaration import Calibration, Count, Flag, IterativeMethod, Positive, Weight
from exounmix.limits import Size

if TYPE_CHECKING:
    from exounmix.solvers.problem import Factors, Problem
    from exounmix.solvers.scaling import Scale

VOLUME = Weight("lambda_x", "λ_X", r"$\lambda_X$", lambda _, scale: scale.volume, automatic=True)
SEED = {"type": "integer", "minimum": 0, "maximum": 2**32 - 1}
STEP_SECONDS = 2.5e-5  # of the compiled map step, at nside 16


@dataclass(frozen=True, kw_only=True)
class PaperMethod(IterativeMethod):
    """A penalty on the maps, beside ½ λ_X det(X Xᵀ)."""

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
        """With ``scale_to_data``, λ keep the paper's units whatever the data's."""
        from exounmix.solvers.scaling import scale_of, to_paper_scale

        if not self.scale_to_data:
            return self, problem, 1.0
        problem, _, spectrum_unit = to_paper_scale(problem)
        return self.scaled(scale_of(problem, self.components)), problem, spectrum_unit

    def scaled(self, scale: Scale) -> Self:
        """The settings for a problem of this scale."""
        given = [weight for weight in self.weights if weight.key in self.settings]
        return replace(
            self, **{w.key: self.settings[w.key] * w.scaling(self, scale) for w in given}
        )

    def first(self, problem: Problem) -> Factors:
        """The start."""
        from exounmix.solvers.starts import colour_start, random_start

        if self.start == "colours":
            return colour_start(problem, self.components, self.start_number)
        return random_start(problem, self.components, self.start_number, self.start == "paper")

    def seconds(self, size: Size) -> float:
        """Block descent: for each component, its map's steps and a pass over the data."""
        steps = self.steps * STEP_SECONDS * size.grid
        return self.iterations * self.components * (steps + 2e-4 * size.table)
