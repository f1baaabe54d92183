"""The settings of Tikhonov regularisation, the paper's baseline from Kawahara (2020)."""

from dataclasses import dataclass
from typing import Annotated

from exounmix.declaration import Positive, Tolerance, Weight
from exounmix.limits import Size
from exounmix.methods._paper import VOLUME, PaperMethod


@dataclass(frozen=True, kw_only=True)
class TikhonovMethod(PaperMethod):
    """The keys of ``methods.tikhonov``, which ``kuwata2022.tikhonov.Tikhonov`` describes."""

    label = "Tikhonov"
    weights = (Weight("lambda_a", "λ_A", r"$\lambda_A$"), VOLUME)

    lambda_a: Positive
    algorithm: Annotated[str, {"enum": ["newton", "block"]}]
    tolerance: Tolerance

    def solver_class(self) -> type:
        """Return the solver of Algorithm 3."""
        from exounmix.kuwata2022.tikhonov import Tikhonov

        return Tikhonov

    def seconds(self, size: Size) -> float:
        """Estimate the time. Newton's method converges long before its limit of iterations."""
        if self.algorithm == "newton":
            return self.components**2 * (size.grid + 0.1 * size.table)
        return super().seconds(size)
