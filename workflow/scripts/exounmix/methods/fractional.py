"""The settings of ``fractional``, the default method, whose maps are area fractions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from exounmix.declaration import IterativeMethod, NotNegative, Positive, Tolerance, Weight
from exounmix.limits import Size

if TYPE_CHECKING:
    from exounmix.declaration import Calibration, Solver
    from exounmix.solvers.problem import Problem

PURE, MIXED = 4.0, 1.0  # The two values that ``purity: auto`` chooses between.


@dataclass(frozen=True, kw_only=True)
class FractionalMethod(IterativeMethod):
    """The keys of ``methods.fractional``. Its weights are relative to χ², so need no scaling."""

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
        """Return the weights for a planet of mixed pixels, if the purity is automatic.

        An automatic λ_TSV rises as the purity falls, and λ_X rises somewhat too. Otherwise the
        spectrum of the commonest surface, or of a rare one, would move outside the data.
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
        """Whether the cloud model is used. With ``weather: false`` the noise is white."""
        return self.weather == "auto"

    @property
    def allows_mixing(self) -> bool:
        """Whether the purity is below the value presumed for a planet of pure pixels."""
        return self.purity < PURE

    def in_solver_units(
        self, problem: Problem, calibration: Calibration
    ) -> tuple[Self, Problem, float]:
        """Rescale the problem, and fix the noise level so that every fold and refit shares it."""
        from exounmix.solvers.noise import estimate_noise
        from exounmix.solvers.scaling import to_paper_scale

        problem, flux_unit, spectrum_unit = to_paper_scale(problem)
        noise = calibration.noise / flux_unit if calibration.noise else estimate_noise(problem)
        ceiling = calibration.white / spectrum_unit if calibration.white else self.ceiling
        # Long exposures weaken the fine modes. The tolerance falls to keep about as many of them.
        tolerance = self.rank_tolerance and self.rank_tolerance * calibration.sharpness
        solved = replace(self, noise=noise, ceiling=ceiling, rank_tolerance=tolerance)
        return solved, problem, spectrum_unit

    def solver(self, problem: Problem) -> Solver:
        """Return the solver, and the function that computes its starting point."""
        from exounmix.solvers.fractional import Fractional

        solver = Fractional(problem, **self.arguments_for(Fractional))
        return solver, solver.start

    def seconds(self, size: Size) -> float:
        """Estimate the time of the fit and of its cross-validation folds."""
        data = (1.0 if self.models_weather else 0.2) * size.table
        return (1 + self.folds) * self.components * (2 * size.grid + data)
