"""The settings of the paper's trace-norm method."""

from dataclasses import dataclass

from exounmix.declaration import Flag, Positive, Weight
from exounmix.limits import Size
from exounmix.methods._paper import VOLUME, PaperMethod


@dataclass(frozen=True, kw_only=True)
class TraceMethod(PaperMethod):
    """The keys of ``methods.trace``, which ``kuwata2022.trace.Trace`` describes."""

    label = "Trace norm"
    weights = (Weight("lambda_a", "λ_A", r"$\lambda_A$"), VOLUME)

    lambda_a: Positive
    non_negative: Flag

    def solver_class(self) -> type:
        """Return the solver of Algorithm 2."""
        from exounmix.kuwata2022.trace import Trace

        return Trace

    def seconds(self, size: Size) -> float:
        """Estimate the time. Unconstrained maps are updated in modes, not in pixels."""
        if self.non_negative:
            return super().seconds(size)
        steps = self.steps * 4e-6 + 1e-3 * size.grid
        return self.iterations * self.components * (steps + 2e-4 * size.table)
