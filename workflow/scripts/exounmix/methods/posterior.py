"""The settings of the posterior over area fractions and spectra, which is sampled."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from exounmix.declaration import Declaration
from exounmix.limits import Size

COUNT = {"type": "integer", "minimum": 20, "maximum": 100_000}
OR_AUTO = {"type": ["integer", "string"], "pattern": "^auto$", "description": "20 or more, or auto"}
FIRST_DRAWS, MOST_DRAWS = 1000, 6000  # With `draws: auto`, a chain grows from one to the other.


def draws_range(settings: Mapping[str, Any]) -> tuple[int, int]:
    """Return the number of draws that each chain starts with, and the most that it may reach."""
    return (FIRST_DRAWS, MOST_DRAWS) if settings["draws"] == "auto" else (settings["draws"],) * 2


@dataclass(frozen=True, kw_only=True)
class PosteriorMethod(Declaration):
    """The keys of ``methods.posterior``, for one Markov chain. See ``exounmix.sampling``."""

    label = "Posterior"
    gives_fractions = True
    sampled = True
    planned: ClassVar[dict[str, Any]] = {
        "chains": {"type": "integer", "minimum": 2, "maximum": 100}
    }

    warmup: Annotated[int, COUNT]
    draws: Annotated[int | str, COUNT | OR_AUTO]
    seed: Annotated[int, {"type": "integer", "minimum": 0}]

    @property
    def models_weather(self) -> bool:
        """The posterior always uses the Gaussian-process cloud model."""
        return True

    def seconds(self, size: Size) -> float:
        """Estimate the time for a bright, cloudless planet, whose draws take the most steps."""
        return (self.warmup + draws_range(self.settings)[0]) * self.components * 0.02
