"""ℓ1 + total squared variation: the paper's method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Self

from exounmix.declaration import Positive, Weight
from exounmix.methods._paper import VOLUME, PaperMethod

if TYPE_CHECKING:
    from exounmix.declaration import Solver
    from exounmix.solvers.problem import Problem
    from exounmix.solvers.scaling import Scale


@dataclass(frozen=True, kw_only=True)
class L1TSVMethod(PaperMethod):
    """A sum over pixels grows with their number, and TSV does not."""

    label = "ℓ1+TSV"
    weights = (
        Weight("lambda_l1", "λ_ℓ1", r"$\lambda_{\ell_1}$", lambda m, s: m.length(s) * s.area),
        Weight("lambda_tsv", "λ_TSV", r"$\lambda_\mathrm{TSV}$", lambda m, s: m.length(s)),
        VOLUME,
    )

    lambda_l1: Positive
    lambda_tsv: Positive
    map_step: Annotated[str, {"enum": ["published", "printed"]}]
    least_lipschitz: float | None = None

    def length(self, scale: Scale) -> float:
        """The published step's data term is a sum over times, whatever the flux's scale."""
        return scale.length if self.map_step == "published" else 1.0

    def scaled(self, scale: Scale) -> Self:
        """The step's length is scaled too, so that its steps resolve the same angles."""
        return replace(super().scaled(scale), least_lipschitz=self.length(scale) * scale.area)

    def solver(self, problem: Problem) -> Solver:
        """See ``solvers.l1tsv``."""
        from exounmix.kuwata2022.l1tsv import L1TSV

        return L1TSV(problem, **self.arguments_for(L1TSV)), lambda: self.first(problem)
