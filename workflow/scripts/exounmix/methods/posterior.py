"""The settings of the posterior over area fractions and spectra, which is sampled."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from exounmix.declaration import Declaration
from exounmix.limits import Size

Draws = Annotated[int, {"type": "integer", "minimum": 20, "maximum": 100_000}]


@dataclass(frozen=True, kw_only=True)
class PosteriorMethod(Declaration):
    """The keys of ``methods.posterior``, for one Markov chain. See ``exounmix.sampling``."""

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
        """The posterior always uses the Gaussian-process cloud model."""
        return True

    def seconds(self, size: Size) -> float:
        """Estimate the time for a bright, cloudless planet, whose draws take the most steps."""
        return (self.warmup + self.draws) * self.components * 0.02
