"""The base classes with which a method declares its settings, weights, solver and cost.

Each module of ``exounmix.methods`` defines one subclass. The plan builds the config's schema and
the jobs from it, and a fit's job asks it for the solver.

Snakemake's own process imports the declarations, and may have only Snakemake's dependencies. They
therefore import NumPy and the solvers only inside the functions that run in a job.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args

from exounmix.limits import Size

if TYPE_CHECKING:
    import exounmix.solvers.descent as descent
    from exounmix.solvers.problem import Factors, Problem

    Solver = tuple[descent.Method, Callable[[], Factors]]

# A field annotated with a JSON schema is a config key, which that schema checks.
Count = Annotated[int, {"type": "integer", "minimum": 1}]
Flag = Annotated[bool, {"type": "boolean"}]
NotNegative = Annotated[float, {"type": "number", "minimum": 0}]
Positive = Annotated[float, {"type": "number", "exclusiveMinimum": 0}]
Tolerance = Annotated[float, {"type": "number", "exclusiveMinimum": 0, "maximum": 0.1}]
Residual = Literal["mean_residual", "held_out_residual"]


class Calibration(NamedTuple):
    """What a light curve states about its noise, its flux scale and its exposures.

    Attributes
    ----------
    noise : float or None
        The uncertainty of a measurement of weight one, in the unit of the flux.
    white : float or None
        The value that a fitted spectrum has for an albedo of one.
    sharpness : float
        About the fraction of a map's detail that survives the rotation during an exposure.
    """

    noise: float | None
    white: float | None
    sharpness: float = 1.0


@dataclass(frozen=True)
class Weight:
    """A regularisation weight, which can be swept and appears in the name of each fit's file.

    Attributes
    ----------
    key, symbol, mathtext : str
        Its name in the config, in messages and on figures.
    automatic : bool
        Whether the config may set it to ``auto``, to have it chosen from its sweep.
    presumed : float, optional
        The value that an automatic weight has while another one is chosen. It is kept unless one of
        the method's ``rivals`` predicts the data markedly better.
    """

    key: str
    symbol: str
    mathtext: str
    automatic: bool = False
    presumed: float | None = None


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """The settings of any method. The name of the subclass's module is the method's name."""

    label: ClassVar[str]
    weights: ClassVar[tuple[Weight, ...]] = ()
    # The residual that chooses an automatic weight. The held-out one needs the field ``folds``.
    chosen_by: ClassVar[Residual] = "mean_residual"
    gives_fractions: ClassVar[bool] = False
    sampled: ClassVar[bool] = False
    # Config keys that say which jobs to run, such as ``starts`` or ``chains``, with their schemas.
    planned: ClassVar[dict[str, Any]] = {}

    components: int

    def __init_subclass__(cls) -> None:
        if cls.chosen_by not in get_args(Residual):
            raise TypeError(
                f"{cls.__name__}.chosen_by is {cls.chosen_by!r}. A choice may not see the truth, "
                f"so use one of {get_args(Residual)}."
            )

    @classmethod
    def name(cls) -> str:
        """Return the method's name in the config and in paths."""
        return cls.__module__.rpartition(".")[2]

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """Build the settings from a section of the config. The solver fills in missing keys."""
        absent = {f.name: None if f.default is MISSING else f.default for f in fields(cls)}
        given: dict[str, Any] = {key: settings.get(key, value) for key, value in absent.items()}
        return cls(**given | cls.presumed_in(given))

    @classmethod
    def presumed_in(cls, settings: Mapping[str, Any]) -> dict[str, float]:
        """Return the values that stand for ``auto`` until the final choice among fits."""
        return {w.key: w.presumed for w in cls.weights if w.presumed and settings[w.key] == "auto"}

    @classmethod
    def rivals(cls, settings: Mapping[str, Any]) -> list[dict[str, float]]:
        """Return the alternative sets of weights that are to be tried against the presumed ones."""
        return []

    @classmethod
    def automatic_in(cls, settings: Mapping[str, Any]) -> list[str]:
        """Return the keys of the weights that are ``auto`` in these settings."""
        return [weight.key for weight in cls.weights if settings.get(weight.key) == "auto"]

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that have a value, as ``of`` takes them."""
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def models_weather(self) -> bool:
        """Whether the fit uses the Gaussian-process cloud model, which an earlier job fits."""
        return False

    def seconds(self, size: Size) -> float:
        """Estimate how long one job takes on one core."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class IterativeMethod(Declaration):
    """The settings of one fit by a solver that ``solvers.descent`` iterates."""

    iterations: Count
    rank_tolerance: Tolerance
    replicate: int | None = None

    @property
    def allows_mixing(self) -> bool:
        """Whether the fit assumes that pixels are mixtures of surfaces."""
        return True

    def arguments_for(self, kind: Any) -> dict[str, Any]:
        """Select the settings that are fields of the solver's dataclass ``kind``."""
        return {f.name: self.settings[f.name] for f in fields(kind) if f.name in self.settings}

    def in_solver_units(
        self, problem: Problem, calibration: Calibration
    ) -> tuple[Self, Problem, float]:
        """Return the rescaled settings and problem, and the unit of the solver's spectra."""
        raise NotImplementedError

    def solver(self, problem: Problem) -> Solver:
        """Return the solver, and a function that computes its starting point."""
        raise NotImplementedError
