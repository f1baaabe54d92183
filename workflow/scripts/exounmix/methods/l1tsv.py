"""The settings of the paper's method, the ℓ1 norm with total squared variation (TSV)."""

from dataclasses import dataclass
from typing import Annotated

from exounmix.declaration import Positive, Weight
from exounmix.methods._paper import VOLUME, PaperMethod


@dataclass(frozen=True, kw_only=True)
class L1TSVMethod(PaperMethod):
    """The keys of ``methods.l1tsv``, which ``kuwata2022.l1tsv.L1TSV`` describes."""

    label = "ℓ1+TSV"
    weights = (
        Weight("lambda_l1", "λ_ℓ1", r"$\lambda_{\ell_1}$"),
        Weight("lambda_tsv", "λ_TSV", r"$\lambda_\mathrm{TSV}$"),
        VOLUME,
    )

    lambda_l1: Positive
    lambda_tsv: Positive
    map_step: Annotated[str, {"enum": ["published", "printed"]}]
    least_lipschitz: float | None = None

    def solver_class(self) -> type:
        """Return the solver of Algorithm 1."""
        from exounmix.kuwata2022.l1tsv import L1TSV

        return L1TSV
