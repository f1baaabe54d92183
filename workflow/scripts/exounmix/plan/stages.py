"""The graph of stages from a light curve to its maps: each result's inputs and function.

This is the only place that holds the order of the stages. The rules ask it for their inputs and
parameters, and ``exounmix.unmix`` walks the same graph in memory.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from exounmix.plan.datasets import Dataset
from exounmix.plan.points import Point
from exounmix.registry import POSTERIOR

LAND, LIBRARY = "results/inputs/modis-2019.nc", "results/inputs/library.nc"
SPARES = ".spares"  # This folder in a study's runs holds copies of them while the study runs.
# The classes that run a fit. Naming them here keeps the extensions out of the paper's jobs.
FIT = "exounmix.fitting.run:FitRun"
WEATHER_FIT = "exounmix.extensions.weather_run:WeatherRun"
REFIT = "exounmix.extensions.replicate:Refit"


@dataclass(frozen=True)
class Step:
    """One node of the graph: the result at ``path`` is ``function(**inputs, **settings)``.

    ``function`` is written as ``module:name``. A result that is read or simulated has none. An
    input that is None is left out.
    """

    path: str
    function: str = ""
    inputs: Mapping[str, "Step | list[Step] | None"] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def files(self) -> dict[str, str | list[str]]:
        """The paths of the inputs, by role."""
        return {
            role: [step.path for step in given] if isinstance(given, list) else given.path
            for role, given in self.inputs.items()
            if given is not None
        }

    def steps(self) -> Iterator["Step"]:
        """Yield this step and all that it depends on. A step may appear more than once."""
        yield self
        for given in self.inputs.values():
            for step in given if isinstance(given, list) else filter(None, [given]):
                yield from step.steps()


@dataclass(frozen=True)
class Stages:
    """The steps of one dataset. ``factoring`` is the config's ``kernel`` section."""

    dataset: Dataset
    factoring: dict[str, Any]
    seeks_spin: bool
    has_truth: bool

    def measured(self) -> Step:
        """Return the step that reads or simulates the fluxes."""
        return self.photometry() if self.seeks_spin else Step(self._path("light_curve"))

    def photometry(self) -> Step:
        """Return the light curve with its orbital geometry only, before the spin is known."""
        return Step(self._path("photometry"))

    def simulated(self) -> Step:
        """Return the step that simulates the true maps and spectra."""
        return Step(self._path("hidden_truth" if self.seeks_spin else "truth"))

    def spin(self) -> Step:
        """Return the search for the rotation period and the spin axis."""
        inputs: dict = {"photometry": self.photometry()}
        return Step(self._path("spin"), "exounmix.extensions.spin:spin_dataset", inputs)

    def curve(self) -> Step:
        """Return the light curve with its sub-stellar and sub-observer points on the planet."""
        if not self.seeks_spin:
            return self.measured()
        inputs: dict = {"photometry": self.photometry(), "found": self.spin()}
        return Step(self._path("light_curve"), "exounmix.placing:placed", inputs)

    def truth(self) -> Step:
        """Return the truth, in the longitudes that the fitted maps will have."""
        if not self.seeks_spin:
            return self.simulated()
        inputs: dict = {"truth": self.simulated(), "found": self.spin()}
        return Step(self._path("truth"), "exounmix.evaluate.spin:aligned_truth", inputs)

    def kernel(self) -> Step:
        """Return the factorisation of the geometric kernel."""
        function, inputs = "exounmix.fitting.kernel:kernel_dataset", {"curve": self.curve()}
        settings = {"nside": self.dataset.size.nside, "settings": self.factoring}
        return Step(self._path("kernel"), function, inputs, settings)

    def weather(self) -> Step:
        """Return the fit of the cloud model, which also estimates the number of surfaces."""
        inputs: dict = {"curve": self.curve(), "kernel": self.kernel()}
        return Step(self._path("weather"), "exounmix.extensions.weather:weather_dataset", inputs)

    def point(self, method: str, point: Point) -> Step:
        """Return one fit, or one bootstrap refit of the adopted fit."""
        plan = self.dataset.methods[method]
        inputs: dict = {"curve": self.curve(), "kernel": self.kernel()}
        inputs["weather"] = self.weather() if plan.needs_weather else None
        if "replicate" in point:
            kind, inputs["chosen"] = REFIT, self.fit(method)
        else:
            kind = WEATHER_FIT if plan.models_weather else FIT
            inputs["truth"] = self._truth()
            inputs["chosen"] = self.chosen(method) if plan.method.automatic_in(point) else None
        settings = {"name": method, "settings": plan.solver_settings | point, "kind": kind}
        return Step(plan.file(point), "exounmix.fitting.point:fit_at", inputs, settings)

    def chosen(self, method: str) -> Step:
        """Return the choice of an automatic λ from its sweep."""
        plan = self.dataset.methods[method]
        key = str(plan.automatic)
        inputs: dict = {"fits": [self.point(method, point) for point in plan.sweep_points(key)]}
        return Step(plan.path(), "exounmix.fitting.selection:choose_lambda", inputs, {"key": key})

    def fit(self, method: str) -> Step:
        """Return the adopted fit of a method."""
        plan = self.dataset.methods[method]
        if plan.method.sampled:
            return self.posterior()
        fits = [
            self.chosen(method) if plan.is_chosen(point) else self.point(method, point)
            for point in plan.candidate_points()
        ]
        inputs: dict = {"fits": fits, "truth": self._truth(), "land": self._land()}
        return Step(self._path(method), "exounmix.fitting.selection:adopted", inputs)

    def uncertainty(self, method: str) -> Step:
        """Return the intervals from the bootstrap refits."""
        points = self.dataset.methods[method].replicate_points()
        return Step(
            self._path(f"{method}_uncertainty"),
            "exounmix.evaluate.uncertainty:combine_replicates",
            {"fit": self.fit(method), "replicates": [self.point(method, one) for one in points]},
        )

    def full_weather(self) -> Step:
        """Return the posterior's cloud model, which is kept even if it is not significant."""
        function = "exounmix.extensions.weather:posterior_weather_dataset"
        return replace(self.weather(), path=self._part("weather"), function=function)

    def weather_for(self, method: str) -> Step:
        """Return whichever of the two cloud models this method uses."""
        return self.full_weather() if method == POSTERIOR else self.weather()

    def likelihood(self, number: int = 1) -> Step:
        """Return the reduced likelihood. All the chains share the first, and the rest equal it."""
        function = "exounmix.extensions.likelihood:likelihood_dataset"
        return Step(self._part(f"likelihood_{number}"), function, self._observed())

    def chain(self, number: int) -> Step:
        """Return one Markov chain of the posterior."""
        plan = self.dataset.methods[POSTERIOR]
        return Step(
            self._part(f"chain_{number}"),
            "exounmix.extensions.chain:chain_dataset",
            {"likelihood": self.likelihood()},
            {"settings": plan.solver_settings | plan.centre, "number": number},
        )

    def draws(self) -> Step:
        """Return the posterior draws of all the chains."""
        numbers = range(1, 1 + self.dataset.methods[POSTERIOR].settings["chains"])
        inputs: dict = {"chains": list(map(self.chain, numbers)), "truth": self._truth()}
        inputs |= {"likelihood": self.likelihood(), **self._observed()}
        function = "exounmix.extensions.draws:draws_dataset"
        recipe, settings = self.dataset.recipe, dict[str, Any](earth=bool(self._land()))
        if sd := recipe.get("sd", {}).get("radius_earths"):
            settings["radius_error"] = sd / recipe["radius_earths"]
        return Step(self._path("posterior_draws"), function, inputs, settings)

    def posterior(self) -> Step:
        """Return the summary of the posterior draws."""
        inputs: dict = {"draws": self.draws(), **self._observed(), "library": Step(LIBRARY)}
        inputs |= {"truth": self._truth(), "land": self._land()}
        function = "exounmix.extensions.posterior:posterior_dataset"
        return Step(self._path(POSTERIOR), function, inputs)

    def _truth(self) -> Step | None:
        """Return the truth, if the dataset is simulated."""
        return self.truth() if self.has_truth else None

    def _observed(self) -> dict:
        """Return the inputs that define the posterior's likelihood."""
        return {"curve": self.curve(), "kernel": self.kernel(), "weather": self.full_weather()}

    def _land(self) -> Step | None:
        """Return the Earth's land-cover map, if the dataset is DSCOVR's."""
        return Step(LAND) if self.dataset.kind.startswith("epic") else None

    def _part(self, name: str) -> str:
        """Return the path of one of the posterior's intermediate files."""
        return self._path(f"fits/{POSTERIOR}/{name}")

    def _path(self, name: str) -> str:
        """Return the path of one of the dataset's results."""
        return f"results/{self.dataset.name}/{name}.nc"
