"""The posterior of area fractions and spectra, which is sampled and has no weights."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from exounmix.declaration import Declaration
from exounmix.limits import Size

Draws = Annotated[int, {"type": "integer", "minimum": 20, "maximum": 100_000}]


@dataclass(frozen=True, kw_only=True)
class PosteriorMethod(Declaration):
    """One chain's settings. See ``sampling``."""

    label = "Posterior"
    gives_fractions = True
    sampled = True
    planned: ClassVar[dict[str, Any]] = {
        "chains": {"type": "integer", "minimum": 2, "maximum": 100}
    }

    warmup: Draws
    draws: Draws
    seed: Annotated[int, {"type": "integer", "minimum": 0}]

    @property
    def models_weather(self) -> bool:
        """Always."""
        return True

    def seconds(self, size: Size) -> float:
        """For a bright clear planet, whose draws take the most steps."""
        return (self.warmup + self.draws) * self.components * 0.02
