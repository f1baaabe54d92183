"""What a method declares about itself. The rest of exounmix asks, and knows no method by name.

Snakemake's own process imports the declarations, and may have nothing but Snakemake. They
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
    from exounmix.solvers.scaling import Scale

    Solver = tuple[descent.Method, Callable[[], Factors]]

# A field annotated with a JSON schema is a config key, which that schema checks.
Count = Annotated[int, {"type": "integer", "minimum": 1}]
Flag = Annotated[bool, {"type": "boolean"}]
NotNegative = Annotated[float, {"type": "number", "minimum": 0}]
Positive = Annotated[float, {"type": "number", "exclusiveMinimum": 0}]
Tolerance = Annotated[float, {"type": "number", "exclusiveMinimum": 0, "maximum": 0.1}]
Residual = Literal["mean_residual", "held_out_residual"]


class Calibration(NamedTuple):
    """What a light curve says of itself, if anything.

    ``noise`` is the uncertainty of a cell of weight one, and ``white`` the spectrum of an albedo
    of one. ``sharpness`` is about what the exposures leave of a map's detail.
    """

    noise: float | None
    white: float | None
    sharpness: float = 1.0


@dataclass(frozen=True)
class Weight:
    """A field that can be swept, and that stands in the name of each fit's file.

    ``scaling`` gives the factor that carries it from the paper's problem to another. An
    ``automatic`` weight may be ``auto`` in the config, and is then chosen from its sweep. One
    with a ``presumed`` value keeps that while the other is chosen, and afterwards too, unless one
    of the method's ``rivals`` predicts markedly better.
    """

    key: str
    symbol: str
    mathtext: str
    scaling: Callable[[Any, Scale], float] = lambda method, scale: 1.0
    automatic: bool = False
    presumed: float | None = None


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """What the plan asks of any method. A module of ``exounmix.methods`` gives it its name."""

    label: ClassVar[str]
    weights: ClassVar[tuple[Weight, ...]] = ()
    # What an automatic weight is chosen by. The second needs the field ``folds``.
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
        """Its key in the config, and its name in paths."""
        return cls.__module__.rpartition(".")[2]

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """From a slice of the config. A key that it lacks is None, and left to the solver."""
        absent = {f.name: None if f.default is MISSING else f.default for f in fields(cls)}
        given: dict[str, Any] = {key: settings.get(key, value) for key, value in absent.items()}
        return cls(**given | cls.presumed_in(given))

    @classmethod
    def presumed_in(cls, settings: Mapping[str, Any]) -> dict[str, float]:
        """The values that stand for ``auto`` until the last choice among fits."""
        return {w.key: w.presumed for w in cls.weights if w.presumed and settings[w.key] == "auto"}

    @classmethod
    def rivals(cls, settings: Mapping[str, Any]) -> list[dict[str, float]]:
        """For its slice of the config, the changes of weights to try against the presumed ones."""
        return []

    @classmethod
    def automatic_in(cls, settings: Mapping[str, Any]) -> list[str]:
        """The weights that these settings leave to be chosen."""
        return [weight.key for weight in cls.weights if settings.get(weight.key) == "auto"]

    @property
    def settings(self) -> dict[str, Any]:
        """The inverse of ``of``."""
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def models_weather(self) -> bool:
        """Whether its problem is to carry the light curve's weather, which a job finds first."""
        return False

    def seconds(self, size: Size) -> float:
        """About how long one job takes on one core."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class IterativeMethod(Declaration):
    """The settings of one fit, which a solver makes by descent."""

    iterations: Count
    rank_tolerance: Tolerance
    replicate: int | None = None

    @property
    def allows_mixing(self) -> bool:
        """Whether it takes the planet's pixels to be mixtures rather than pure."""
        return True

    def arguments_for(self, kind: Any) -> dict[str, Any]:
        """The settings that a solver's dataclass has fields for."""
        return {f.name: self.settings[f.name] for f in fields(kind) if f.name in self.settings}

    def in_solver_units(
        self, problem: Problem, calibration: Calibration
    ) -> tuple[Self, Problem, float]:
        """The settings and the problem as they are solved, and the unit of a solved spectrum."""
        raise NotImplementedError

    def solver(self, problem: Problem) -> Solver:
        """The solver, and the function that gives its start."""
        raise NotImplementedError
