"""Area fractions: the default method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from exounmix.declaration import (
    Calibration,
    IterativeMethod,
    NotNegative,
    Positive,
    Tolerance,
    Weight,
)
from exounmix.limits import Size

if TYPE_CHECKING:
    from exounmix.declaration import Solver
    from exounmix.solvers.problem import Problem

PURE, MIXED = 4.0, 1.0  # the two purities that auto chooses between


@dataclass(frozen=True, kw_only=True)
class FractionalMethod(IterativeMethod):
    """Its weights are measured against χ², and so need no scaling."""

    label = "Fractional"
    weights = (
        Weight("lambda_tsv", "λ_TSV", r"$\lambda_\mathrm{TSV}$", automatic=True),
        Weight("lambda_x", "λ_X", r"$\lambda_X$"),
        Weight("purity", "purity", "Purity", automatic=True, presumed=PURE),
    )
    chosen_by = "held_out_residual"
    gives_fractions = True
    planned: ClassVar[dict[str, Any]] = {
        "replicates": {"type": "integer", "minimum": 3, "maximum": 1000}
    }

    lambda_tsv: Positive
    lambda_x: Positive
    purity: NotNegative
    folds: Annotated[int, {"type": "integer", "minimum": 2, "maximum": 12}]
    tolerance: Tolerance
    weather: Annotated[
        str | bool,
        {"type": ["string", "boolean"], "enum": ["auto", False], "description": "auto or false"},
    ]
    noise: float | None = None
    ceiling: float | None = None
    trial_steps: int | None = None

    @classmethod
    def rivals(cls, settings: Mapping[str, Any]) -> list[dict[str, float]]:
        """A mixed planet. An automatic λ_TSV rises as the purity falls, and λ_X somewhat too.

        Otherwise the commonest surface's spectrum, or a rare one's, would move outside the data.
        """
        if settings["purity"] != "auto":
            return []
        if settings["lambda_tsv"] != "auto":
            return [{"purity": MIXED}]
        least = min(settings["sweep"]["lambda_tsv"])
        raised = {"lambda_tsv": least * PURE / MIXED, "lambda_x": 1.5 * settings["lambda_x"]}
        return [{"purity": MIXED} | raised]

    @property
    def models_weather(self) -> bool:
        """With ``weather: false`` the noise is white."""
        return self.weather == "auto"

    @property
    def allows_mixing(self) -> bool:
        """With less than the presumed purity."""
        return self.purity < PURE

    def in_solver_units(
        self, problem: Problem, calibration: Calibration
    ) -> tuple[Self, Problem, float]:
        """The noise is fixed here, so that every fold and refit has the same."""
        from exounmix.solvers.noise import estimate_noise
        from exounmix.solvers.scaling import to_paper_scale

        problem, flux_unit, spectrum_unit = to_paper_scale(problem)
        noise = calibration.noise / flux_unit if calibration.noise else estimate_noise(problem)
        ceiling = calibration.white / spectrum_unit if calibration.white else self.ceiling
        # Exposures weaken the fine modes, of which the fit should keep about as many as without.
        tolerance = self.rank_tolerance and self.rank_tolerance * calibration.sharpness
        solved = replace(self, noise=noise, ceiling=ceiling, rank_tolerance=tolerance)
        return solved, problem, spectrum_unit

    def solver(self, problem: Problem) -> Solver:
        """See ``solvers.fractional``."""
        from exounmix.solvers.fractional import Fractional

        solver = Fractional(problem, **self.arguments_for(Fractional))
        return solver, solver.start

    def seconds(self, size: Size) -> float:
        """The fit, and one for each fold."""
        data = (1.0 if self.models_weather else 0.2) * size.table
        return (1 + self.folds) * self.components * (2 * size.grid + data)
