"""The stages from a light curve to its intervals: what each result is made from, and by what.

This is the one place that holds their order. The rules ask it for their inputs and parameters, and
``unmix`` walks it in memory.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from exounmix.plan.datasets import Dataset
from exounmix.plan.points import Point
from exounmix.registry import POSTERIOR

LAND, LIBRARY = "results/inputs/modis-2019.nc", "results/inputs/library.nc"
# The classes that run a fit. Naming them here keeps the extensions out of the paper's jobs.
FIT = "exounmix.fitting.run:FitRun"
WEATHER_FIT = "exounmix.extensions.weather_run:WeatherRun"
REFIT = "exounmix.extensions.replicate:Refit"


@dataclass(frozen=True)
class Step:
    """The result at ``path`` is ``function(**inputs, **settings)``.

    ``function`` is written ``module:name``. A source has none: it is read or simulated. An input
    that is None is left out.
    """

    path: str
    function: str = ""
    inputs: dict[str, "Step | list[Step] | None"] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def files(self) -> dict[str, str | list[str]]:
        """The inputs' paths."""
        return {
            role: [step.path for step in given] if isinstance(given, list) else given.path
            for role, given in self.inputs.items()
            if given is not None
        }

    def steps(self) -> Iterator["Step"]:
        """Itself and all that it is made from, some more than once."""
        yield self
        for given in self.inputs.values():
            for step in given if isinstance(given, list) else filter(None, [given]):
                yield from step.steps()


@dataclass(frozen=True)
class Stages:
    """One dataset's steps. ``factoring`` is the config's ``kernel``."""

    dataset: Dataset
    factoring: dict[str, Any]
    seeks_spin: bool
    has_truth: bool

    def measured(self) -> Step:
        """The source of the fluxes."""
        return self.photometry() if self.seeks_spin else Step(self._path("light_curve"))

    def photometry(self) -> Step:
        """That source in the orbit's frame, which DSCOVR has too."""
        return Step(self._path("photometry"))

    def simulated(self) -> Step:
        """The source of the truth."""
        return Step(self._path("hidden_truth" if self.seeks_spin else "truth"))

    def spin(self) -> Step:
        """The search for the spin."""
        inputs: dict = {"photometry": self.photometry()}
        return Step(self._path("spin"), "exounmix.extensions.spin:spin_dataset", inputs)

    def curve(self) -> Step:
        """The light curve in the planet's frame."""
        if not self.seeks_spin:
            return self.measured()
        inputs: dict = {"photometry": self.photometry(), "found": self.spin()}
        return Step(self._path("light_curve"), "exounmix.placing:placed", inputs)

    def truth(self) -> Step:
        """The truth, with the longitudes that the maps will have."""
        if not self.seeks_spin:
            return self.simulated()
        inputs: dict = {"truth": self.simulated(), "found": self.spin()}
        return Step(self._path("truth"), "exounmix.evaluate.spin:aligned_truth", inputs)

    def kernel(self) -> Step:
        """The factored kernel."""
        return Step(
            self._path("kernel"),
            "exounmix.fitting.kernel:kernel_dataset",
            {"curve": self.curve()},
            {"nside": self.dataset.size.nside, "settings": self.factoring},
        )

    def weather(self) -> Step:
        """The weather, and the count of surfaces."""
        inputs: dict = {"curve": self.curve(), "kernel": self.kernel()}
        return Step(self._path("weather"), "exounmix.extensions.weather:weather_dataset", inputs)

    def point(self, method: str, point: Point) -> Step:
        """One fit, or a refit of the adopted one."""
        plan = self.dataset.methods[method]
        inputs: dict = {"curve": self.curve(), "kernel": self.kernel()}
        inputs["weather"] = self.weather() if plan.needs_weather else None
        if "replicate" in point:
            kind, inputs["chosen"] = REFIT, self.fit(method)
        else:
            kind = WEATHER_FIT if plan.models_weather else FIT
            inputs["truth"] = self.truth() if self.has_truth else None
            inputs["chosen"] = self.chosen(method) if plan.method.automatic_in(point) else None
        settings = {"name": method, "settings": plan.solver_settings | point, "kind": kind}
        return Step(plan.file(point), "exounmix.fitting.point:fit_at", inputs, settings)

    def chosen(self, method: str) -> Step:
        """The choice of an automatic λ."""
        plan = self.dataset.methods[method]
        key = str(plan.automatic)
        inputs: dict = {"fits": [self.point(method, point) for point in plan.sweep_points(key)]}
        return Step(plan.path(), "exounmix.fitting.selection:choose_lambda", inputs, {"key": key})

    def fit(self, method: str) -> Step:
        """The adopted fit."""
        plan = self.dataset.methods[method]
        if plan.method.sampled:
            return self.posterior()
        fits = [
            self.chosen(method) if plan.is_chosen(point) else self.point(method, point)
            for point in plan.candidate_points()
        ]
        inputs: dict = {"fits": fits, "truth": self.truth() if self.has_truth else None}
        inputs["land"] = self._land()
        return Step(self._path(method), "exounmix.fitting.selection:adopted", inputs)

    def uncertainty(self, method: str) -> Step:
        """The intervals."""
        points = self.dataset.methods[method].replicate_points()
        return Step(
            self._path(f"{method}_uncertainty"),
            "exounmix.evaluate.uncertainty:combine_replicates",
            {"fit": self.fit(method), "replicates": [self.point(method, one) for one in points]},
        )

    def full_weather(self) -> Step:
        """The weather for the posterior, which keeps it however faint it is."""
        weather = self.weather()
        return replace(weather, path=self._part("weather"), settings={"always": True})

    def weather_for(self, method: str) -> Step:
        """The one of the two that this method uses."""
        return self.full_weather() if method == POSTERIOR else self.weather()

    def likelihood(self, number: int) -> Step:
        """The reduced light curve. Chains share the first, unless each has a spin of its own."""
        number = number if self.seeks_spin else 1
        function = "exounmix.extensions.likelihood:likelihood_dataset"
        return Step(
            self._part(f"likelihood_{number}"), function, self._observed(), {"number": number}
        )

    def chain(self, number: int) -> Step:
        """One of the posterior's chains."""
        plan = self.dataset.methods[POSTERIOR]
        return Step(
            self._part(f"chain_{number}"),
            "exounmix.extensions.chain:chain_dataset",
            {"likelihood": self.likelihood(number)},
            {"settings": plan.solver_settings | plan.centre, "number": number},
        )

    def draws(self) -> Step:
        """All of the chains."""
        numbers = range(1, 1 + self.dataset.methods[POSTERIOR].settings["chains"])
        inputs: dict = {"chains": list(map(self.chain, numbers))}
        inputs["truth"] = self.truth() if self.has_truth else None
        function, settings = (
            "exounmix.extensions.draws:draws_dataset",
            {"earth": bool(self._land())},
        )
        return Step(self._path(f"{POSTERIOR}_draws"), function, inputs, settings)

    def posterior(self) -> Step:
        """What they say."""
        inputs: dict = {"draws": self.draws(), **self._observed(), "library": Step(LIBRARY)}
        inputs |= {"truth": self.truth() if self.has_truth else None, "land": self._land()}
        return Step(
            self._path(POSTERIOR), "exounmix.extensions.posterior:posterior_dataset", inputs
        )

    def _observed(self) -> dict:
        return {"curve": self.curve(), "kernel": self.kernel(), "weather": self.full_weather()}

    def _land(self) -> Step | None:
        return Step(LAND) if self.dataset.kind.startswith("epic") else None

    def _part(self, name: str) -> str:
        return self._path(f"fits/{POSTERIOR}/{name}")

    def _path(self, name: str) -> str:
        return f"results/{self.dataset.name}/{name}.nc"
